# Shaped like the low-density testbed of thesis section 4.4.1: two wings and a central area on 576 m², five routers
# and 70 points, most of them behind a wall from every router.
name: Low density
seed: 1

floor:
  widthM: 48
  depthM: 12
  walls:
    # West wing: offices on both sides of an open area
    - { fromM: [0, 3.2], toM: [20, 3.2], material: glass }
    - { fromM: [0, 8.8], toM: [20, 8.8], material: drywall }
    - { fromM: [7, 0], toM: [7, 3.2], material: drywall }
    - { fromM: [7, 8.8], toM: [7, 12], material: drywall }
    - { fromM: [14, 0], toM: [14, 3.2], material: drywall }
    - { fromM: [14, 8.8], toM: [14, 12], material: drywall }
    # Central area, with a doorway to each wing
    - { fromM: [20, 0], toM: [20, 5.2], material: concrete }
    - { fromM: [20, 6.8], toM: [20, 12], material: concrete }
    - { fromM: [28, 0], toM: [28, 5.2], material: concrete }
    - { fromM: [28, 6.8], toM: [28, 12], material: concrete }
    # East wing
    - { fromM: [28, 3.2], toM: [48, 3.2], material: glass }
    - { fromM: [28, 8.8], toM: [48, 8.8], material: drywall }
    - { fromM: [34, 0], toM: [34, 3.2], material: drywall }
    - { fromM: [34, 8.8], toM: [34, 12], material: drywall }
    - { fromM: [41, 0], toM: [41, 3.2], material: drywall }
    - { fromM: [41, 8.8], toM: [41, 12], material: drywall }
  randomScatterers: 60

anchors:
  - { name: west1, xM: 0.6, yM: 7.9, zM: 2.4, facingDeg: -10 }
  - { name: west2, xM: 19.4, yM: 3.9, zM: 2.4, facingDeg: 170 }
  - { name: centre, xM: 24.2, yM: 0.6, zM: 2.4, facingDeg: 90 }
  - { name: east1, xM: 28.6, yM: 8.1, zM: 2.4, facingDeg: -10 }
  - { name: east2, xM: 47.4, yM: 4.1, zM: 2.4, facingDeg: 170 }

clientHeightM: 1.2
points: low-density-points.csv

radios:
  # At this power most points reach only two or three routers, as in the thesis. The run warns of the others.
  - { name: ac, adapter: simulated, technology: ac, txPowerDbm: 0 }

methods: [default, ubilocate-adt, ubilocate-at, spotfi, fusic, spring]
