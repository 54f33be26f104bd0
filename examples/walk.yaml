# One walk around a simulated office, heard by LTE, 802.11ac and 802.11ax at once, and the three fused.
name: Office walk
seed: 1

floor:
  widthM: 20
  depthM: 13
  walls:
    - { fromM: [0, 9.5], toM: [20, 9.5], material: drywall }
    - { fromM: [12, 9.5], toM: [12, 13], material: brick }
  randomScatterers: 20

anchors:
  - { name: south, xM: 10, yM: 0.4, facingDeg: 90 }
  - { name: west, xM: 0.5, yM: 6, facingDeg: 0 }
  - { name: east, xM: 19.5, yM: 5, facingDeg: 180 }

# 37 m at 1 m/s, stored in pieces of 5 s. Each second gives a fix.
walks:
  - name: round
    route: [[5, 3], [15, 3], [15, 8], [10, 8], [10, 11], [5, 11], [5, 3], [6, 3]]
    pieceS: 5

# Each radio has one anchor, so that only their fusion sees the client from three sides.
radios:
  - { name: lte, adapter: simulated, technology: lte, anchors: [south], soundingsPerS: 12.5, lmuSoundingsPerS: 2 }
  - { name: ac, adapter: simulated, technology: ac, anchors: [west], streams: 2 }
  - { name: ax, adapter: simulated, technology: ax, anchors: [east], streams: 2 }

fuse:
  - { name: fused, radios: [lte, ac, ax] }
