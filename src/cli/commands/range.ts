import { defineCommand } from '../command.js';
import { numberOption } from '../options.js';
import { fixed, formatTable } from '../table.js';

const HEADER = ['a', 'b', 'pairs', 'half round trip (ns)', 'offset (ns)', 'distance (m)', 'sigma (m)'];

export default defineCommand({
  usage: 'range <captures..>',
  summary: 'Measure the distances between Wi-Fi nodes by two-way ranging',
  examples: [
    ['$0 range node3.pcap node4.pcap --distance-m 2', 'Find the offset of two routers'],
    ['$0 range node3.pcap node4.pcap --offset-ns 2872', 'Measure their distance'],
    ['$0 range node*.pcap --offsets offsets.csv', 'Measure every link among several'],
  ],
  positionals: {
    captures: { type: 'string', array: true, demandOption: true, describe: 'One ranging capture from each node' },
  },
  options: {
    'offset-ns': numberOption('offset-ns', 'Added to each half round trip, to take out the hardware latency'),
    offsets: { type: 'string', requiresArg: true, describe: 'Table of a,b,offset_ns: an offset per pair of addresses' },
    'distance-m': {
      ...numberOption('distance-m', 'The known distance of two nodes: find their offset', { min: 0, max: 1e5 }),
      conflicts: ['offset-ns', 'offsets'],
    },
    calibration: { type: 'string', requiresArg: true, describe: 'Cabled capture between two first antenna ports' },
  },
  async run({ captures, offsets, calibration, 'offset-ns': offsetNs, 'distance-m': distanceM }, log) {
    const { measureRanges } = await import('../../analysis/range.js');
    const links = await measureRanges(captures, { offsetNs, offsets, distanceM, calibration }, log);
    const rows = links.map(({ a, b, pairs, ...link }) => [
      a.mac,
      b.mac,
      pairs,
      ...[link.halfRoundTripNs, link.offsetNs, link.distanceM, link.sigmaM].map((value) => fixed(value, 2)),
    ]);
    return { json: { links }, text: () => formatTable(HEADER, rows) };
  },
});
