# LTE, 802.11ac and 802.11ax on one simulated office floor: an open area, and four rooms that no anchor sees into.
name: Office demo
seed: 1

floor:
  widthM: 20
  depthM: 13
  walls:
    - { fromM: [0, 9.5], toM: [20, 9.5], material: drywall }
    - { fromM: [7, 9.5], toM: [7, 13], material: drywall }
    - { fromM: [13, 9.5], toM: [13, 13], material: brick }
    - { fromM: [16, 9.5], toM: [16, 6.5], material: glass }
    - { fromM: [16, 6.5], toM: [20, 6.5], material: glass }
  randomScatterers: 20

anchors:
  - { name: enb, xM: 10, yM: 0.4, facingDeg: 90 }
  - { name: ap1, xM: 0.5, yM: 0.5, facingDeg: 40 }
  - { name: ap2, xM: 19.5, yM: 0.5, facingDeg: 140 }
  - { name: ap3, xM: 0.5, yM: 9, facingDeg: -15 }

points:
  grid: { fromM: [2.5, 2.3], toM: [17.5, 11.3], stepM: 3 }

radios:
  - { name: lte, adapter: simulated, technology: lte, anchors: [enb] }
  - { name: ac, adapter: simulated, technology: ac, anchors: [ap1, ap2, ap3] }
  - { name: ax, adapter: simulated, technology: ax, anchors: [ap1, ap2, ap3] }

methods: [default, thesis]
