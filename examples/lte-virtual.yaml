# The real srsepc, srsenb, srsue and GNU Radio on one computer, with this floor plan in place of radios.
# It needs a patched srsRAN, named by LOCBED_SRSRAN: see docs/lte-bench.md.
name: Virtual LTE testbed
seed: 1

# A yard between two buildings, with a shed in it.
floor:
  widthM: 200
  depthM: 60
  outerWalls: none
  walls:
    - { fromM: [20, 60], toM: [90, 60], material: concrete }
    - { fromM: [40, 0], toM: [120, 0], material: concrete }
    - { fromM: [30, 14], toM: [30, 20], material: drywall }
  randomScatterers: 20

anchors:
  - { name: mast, xM: 1, yM: 30, facingDeg: 0 }

points:
  - { name: near, xM: 7, yM: 33 }
  - { name: left, xM: 18, yM: 44 }
  - { name: right, xM: 22, yM: 24 }
  - { name: shed, xM: 36, yM: 14 }
  - { name: middle, xM: 60, yM: 38 }
  # The eNB changes the timing advance for this one. A step is 78 m.
  - { name: far, xM: 185, yM: 26 }

radios:
  - name: lte
    adapter: srsran
    virtual: true
    downlinkHz: 1842500000
    uplinkHz: 1747500000
    lmu: {}

methods: [default, thesis]
