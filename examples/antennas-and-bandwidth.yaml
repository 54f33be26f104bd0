# The twelve cases of figure 4.12 of the thesis, 1x1 to 4x4 antennas at 20, 40 and 80 MHz, on a simulated office.
# Each point is captured once, at 4x4 and 80 MHz; the smaller radios are cut from that capture.
name: Antennas and bandwidth
seed: 1

floor:
  widthM: 20
  depthM: 12
  walls:
    - { fromM: [0, 7], toM: [20, 7], material: drywall }
    - { fromM: [7, 7], toM: [7, 12], material: drywall }
    - { fromM: [13, 0], toM: [13, 12], material: brick }
  randomScatterers: 20

anchors:
  - { name: ap1, xM: 0.5, yM: 0.5, facingDeg: 40 }
  - { name: ap2, xM: 19.5, yM: 0.5, facingDeg: 140 }
  - { name: ap3, xM: 10, yM: 11.5, facingDeg: -90 }

points:
  grid: { fromM: [2.5, 2], toM: [18.5, 10], stepM: 4 }

radios:
  - { name: ac, adapter: simulated, technology: ac }

methods: [default, thesis]

sweep:
  grid:
    analysis.antennas: [4, 3, 2, 1]
    analysis.bandwidthMHz: [80, 40, 20]
