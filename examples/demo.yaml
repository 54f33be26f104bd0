# LTE, 802.11ac and 802.11ax on one simulated office floor: an open area, and four rooms that no anchor sees into.
name: Office demo
seed: 1

floor:
  widthM: 20
  depthM: 13
  walls:
    - { fromM: [0, 9.5], toM: [20, 9.5], material: drywall }
    - { fromM: [8.5, 9.5], toM: [8.5, 13], material: drywall }
    - { fromM: [12, 9.5], toM: [12, 13], material: brick }
    - { fromM: [16, 9.5], toM: [16, 6.5], material: glass }
    - { fromM: [16, 6.5], toM: [20, 6.5], material: glass }
  randomScatterers: 20

anchors:
  - { name: south, xM: 10, yM: 0.4, facingDeg: 90 }
  - { name: west, xM: 0.5, yM: 9, facingDeg: -15 }

points:
  grid: { fromM: [3.6, 1.9], toM: [16.8, 11.8], stepM: 3.3 }

# Both anchors carry all three radios. Short captures keep the demo quick.
# The simulated 802.11ax routers range, but the public AX-CSI build cannot: it has no timestamps. For what such a bench
# gives today, which is angles alone, add --set radios.ax.exchanges=0.
radios:
  - { name: lte, adapter: simulated, technology: lte, soundings: 24, lmuSoundings: 3 }
  - { name: ac, adapter: simulated, technology: ac, streams: 2, frames: 2, exchanges: 24 }
  - { name: ax, adapter: simulated, technology: ax, streams: 2, frames: 2, exchanges: 24 }

methods: [default, thesis]
