# A campaign to start from: one room with a side office, on simulated radios.
# Metres and degrees; x runs right, y up, and headings count counter-clockwise from +x.
name: My first campaign
seed: 1

# docs/floor.md has other shapes, walls from a table or a DXF drawing, and a picture of the plan.
floor:
  widthM: 12
  depthM: 8
  walls:
    - { fromM: [8, 0], toM: [8, 4], material: drywall }
    - { fromM: [8, 4], toM: [12, 4], material: drywall }
  randomScatterers: 8

# facingDeg is the broadside of the anchor's antennas. A CSV file or a workbook can stand for the list.
anchors:
  - { name: west, xM: 0.3, yM: 4, facingDeg: 0 }
  - { name: north, xM: 7, yM: 7.7, facingDeg: -90 }

# A grid, a CSV file, a workbook, or a list of { name, xM, yM }.
points:
  grid: { fromM: [3, 2], toM: [10, 6], stepM: 3.5 }

# On hardware, the adapter is srsran, ubilocate or ax-csi.
radios:
  - { name: lte, adapter: simulated, technology: lte, anchors: [west] }
  - { name: ac, adapter: simulated, technology: ac }

methods: [default, thesis]
