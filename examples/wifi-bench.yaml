# Three RT-AC86U anchors and an RT-AC86U client, with the UbiLocate tools. docs/wifi-bench.md has the steps:
#   locbed doctor wifi-bench.yaml
#   locbed calibrate wifi-bench.yaml --out calibrations/ac
#   locbed run wifi-bench.yaml --out runs/first
name: Wi-Fi bench
seed: 1

floor: { widthM: 12, depthM: 8 }

# The middle of each array, and the heading in which it faces.
anchors:
  - { name: door, xM: 0.4, yM: 0.4, zM: 1.5, facingDeg: 40 }
  - { name: window, xM: 11.6, yM: 0.4, zM: 1.5, facingDeg: 140 }
  - { name: shelf, xM: 6, yM: 7.6, zM: 1.5, facingDeg: -90 }

clientHeightM: 1.5
points:
  grid: { fromM: [3, 2], toM: [9, 5], stepM: 3 }

radios:
  - name: ac
    adapter: ubilocate
    ssh: { user: admin }
    client: 192.168.2.3
    routers:
      door: 192.168.2.4
      window: 192.168.2.5
      shelf: 192.168.2.6
    calibration: calibrations/ac

  # RT-AX86U routers with AX-CSI give angles alone.
  # - name: ax
  #   adapter: ax-csi
  #   ssh: { user: admin }
  #   client: 192.168.2.13
  #   routers: { door: 192.168.2.14, window: 192.168.2.15, shelf: 192.168.2.16 }
  #   channel: 36
  #   bandwidthMHz: 160
  #   calibration: calibrations/ax

methods: [default, thesis]
