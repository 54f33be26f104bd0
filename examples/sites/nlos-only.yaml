# The medium-density testbed without the router that sees the point, as in thesis section 4.4.4.2.
name: NLOS only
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
  - { name: room2, xM: 18.4, yM: 11.5, facingDeg: -130 }
  - { name: room5, xM: 24.4, yM: 8.7, facingDeg: 180 }
  - { name: room6, xM: 24.4, yM: 0.6, facingDeg: 160 }
  - { name: corridor, xM: 0.5, yM: 4.2, facingDeg: 0 }

points: medium-density-points.csv

radios:
  - { name: ac, adapter: simulated, technology: ac }

methods: [default, ubilocate-adt, ubilocate-at, spotfi, fusic, spring]

analysis:
  nlosOnly: true
