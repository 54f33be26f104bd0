# A radio and a method from outside the package. One square array in the middle of the room sees all around.
name: Outside modules
seed: 1

floor: { widthM: 10, depthM: 10, outerWalls: none }

anchors:
  - { name: middle, xM: 5, yM: 5, facingDeg: 20 }

points:
  grid: { fromM: [2, 2], toM: [8, 8], stepM: 6 }

radios:
  - { name: square, adapter: ./square-array.js, sideM: 0.05 }

methods: [default, ./strongest-path.js]
