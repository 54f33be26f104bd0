# Third-party recordings through the whole pipeline. Set LOCBED_DATA to the folder of sample captures.
# Nobody noted where the devices stood, so the floor is a stand-in and the report has estimates but no errors.
name: Replay of recorded captures
seed: 1

floor: { widthM: 20, depthM: 20, outerWalls: none }

anchors:
  - { name: enb, xM: 10, yM: 0, facingDeg: 90 }
  - { name: router4, xM: 0, yM: 10, facingDeg: 0 }

points:
  - name: cell1
  - name: cell77
  - name: cell301
  - name: broadside
  - name: multipath
  - name: ranging

radios:
  # The uplink of srsue, recorded from its ZeroMQ radio: real software, but no air.
  - name: srsue
    adapter: replay
    technology: lte
    simulated: true
    anchors: [enb]
    folder: ${LOCBED_DATA}/lte
    recordings:
      - point: cell1
        anchor: enb
        files: { enb: ul-23m04-cell1.sigmf-meta, cell: ul-23m04-cell1.json }
        settings: { firstTti: 990 }
      - point: cell77
        anchor: enb
        files: { enb: ul-23m04-cell77-ta.sigmf-meta, cell: ul-23m04-cell77-ta.json }
        settings: { firstTti: 1097, timingAdvanceTs: 48 }
      - point: cell301
        anchor: enb
        files: { enb: ul-30m72-cell301.sigmf-meta, cell: ul-30m72-cell301.json }
        settings: { firstTti: 1130 }

  # RT-AC86U captures published by the authors of UbiLocate.
  - name: ubilocate
    adapter: replay
    technology: ac
    anchors: [router4]
    folder: ${LOCBED_DATA}/ubilocate
    recordings:
      - point: broadside
        anchor: router4
        files: { csi: mat/router4_test.mat, reference: mat/router4_calibration.mat }
      - point: multipath
        anchor: router4
        files: { csi: mat/decomposition_example.mat }
      - point: ranging
        anchor: router4
        files: { anchorTrace: pcap/tof_node4.pcap, clientTrace: pcap/tof_node3.pcap }
        settings: { offsetNs: 2872.2 } # The authors' calibration of this pair of routers

methods: [default, thesis]
