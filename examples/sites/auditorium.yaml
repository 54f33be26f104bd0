# Shaped like the auditorium of thesis section 3.4: an empty hall, one LTE station, 40 points that it all sees.
name: Auditorium
seed: 1

floor:
  widthM: 21
  depthM: 9
  randomScatterers: 4

# It had no furniture.
simulation: { obstaclesPerM2: 0 }

anchors:
  - { name: enb, xM: 0.6, yM: 4.3, facingDeg: 0 }

points:
  grid: { fromM: [2.5, 1.5], toM: [19.6, 7.2], stepM: 1.9 }

radios:
  - { name: lte, adapter: simulated, technology: lte }

methods: [default, srs-music, music]
