# An L-shaped floor from a picture and a workbook, on a simulated radio. docs/floor.md explains it.
name: L-shaped floor
seed: 1

floor:
  outlineM: [[0, 0], [20, 0], [20, 7], [9, 7], [9, 14], [0, 14]]
  walls: survey.xlsx
  picture:
    file: plan.png
    marks:
      - { pixel: [40, 600], atM: [0, 0] }
      - { pixel: [840, 320], atM: [20, 7] }

anchors:
  file: survey.xlsx
  columns: { anchor: AP, x_m: East, y_m: North, facing_deg: Heading }

points:
  file: survey.xlsx
  columns: { point: Mark, x_m: East, y_m: North, tags: Room }

radios:
  - { name: ac, adapter: simulated, technology: ac }
