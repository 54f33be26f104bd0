# Shaped like the office of thesis section 3.4: an open area with a pillar and a dividing wall, glass-fronted offices
# on both sides, one LTE station, 25 points.
name: Office
seed: 1

floor:
  widthM: 19
  depthM: 15
  walls:
    # Offices
    - { fromM: [4, 0], toM: [4, 15], material: glass }
    - { fromM: [15, 0], toM: [15, 15], material: glass }
    - { fromM: [0, 5], toM: [4, 5], material: drywall }
    - { fromM: [0, 10], toM: [4, 10], material: drywall }
    - { fromM: [15, 5], toM: [19, 5], material: drywall }
    - { fromM: [15, 10], toM: [19, 10], material: drywall }
    # Dividing wall and pillar
    - { fromM: [8.3, 10.2], toM: [10.6, 10.2], material: brick }
    - { fromM: [11.3, 6.4], toM: [12.1, 6.4], material: concrete }
  randomScatterers: 25

anchors:
  - { name: enb, xM: 9.3, yM: 0.6, facingDeg: 90 }

points: office-points.csv

radios:
  - { name: lte, adapter: simulated, technology: lte }

methods: [default, srs-music, music]
