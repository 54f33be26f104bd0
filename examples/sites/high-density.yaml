# Shaped like the high-density testbed of thesis section 4.4.1: one room of 84 m², a router in each corner, 40 points.
name: High density
seed: 1

floor:
  widthM: 12
  depthM: 7
  randomScatterers: 10

# Every direct path was kept clear.
simulation: { obstaclesPerM2: 0 }

anchors:
  - { name: ap1, xM: 0.5, yM: 0.6, facingDeg: 35 }
  - { name: ap2, xM: 11.4, yM: 0.5, facingDeg: 145 }
  - { name: ap3, xM: 11.5, yM: 6.4, facingDeg: -145 }
  - { name: ap4, xM: 0.6, yM: 6.5, facingDeg: -35 }

points:
  grid: { fromM: [1.6, 1], toM: [10.4, 6], stepM: 1.25 }

radios:
  - { name: ac, adapter: simulated, technology: ac }

methods: [default, ubilocate-adt, ubilocate-at, spotfi, fusic, spring]
