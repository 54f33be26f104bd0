# Two methods in Python beside the built-in one that they copy, with LTE and Wi-Fi in one simulated room.
name: Methods in Python
seed: 1

floor: { widthM: 12, depthM: 8 }

anchors:
  - { name: south, xM: 6, yM: 0.4, facingDeg: 90 }
  - { name: west, xM: 0.4, yM: 4, facingDeg: 0 }

points:
  grid: { fromM: [3, 2.5], toM: [9, 5.5], stepM: 3 }

radios:
  - { name: lte, adapter: simulated, technology: lte, anchors: [south], soundings: 12, lmuSoundings: 3 }
  - { name: ac, adapter: simulated, technology: ac, streams: 2, frames: 2, exchanges: 12 }

methods: [beamformer, ./beamformer.py, ./mean_of_anchors.py]
