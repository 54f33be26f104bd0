# 802.11ax against 802.11ac as in thesis section 5.5: one router on the medium-density floor, 25 points that it sees
# and 25 that it does not.
name: One router, ax against ac
seed: 1

floor:
  widthM: 25
  depthM: 12
  walls:
    # Corridor
    - { fromM: [0, 3.3], toM: [25, 3.3], material: drywall }
    - { fromM: [0, 5], toM: [25, 5], material: drywall }
    # Rooms 1, 2 and 5
    - { fromM: [12, 5], toM: [12, 12], material: brick }
    - { fromM: [19, 5], toM: [19, 12], material: drywall }
    # Rooms 3, 4 and 6
    - { fromM: [8, 0], toM: [8, 3.3], material: drywall }
    - { fromM: [16, 0], toM: [16, 3.3], material: brick }
  randomScatterers: 30

anchors:
  - { name: room1, xM: 0.6, yM: 11.4, facingDeg: -40 }

points: single-ap-points.csv

radios:
  - { name: ac, adapter: simulated, technology: ac }
  - { name: ax, adapter: simulated, technology: ax }

methods: [default, ubilocate-adt]
