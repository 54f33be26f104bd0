import { defineCommand } from '../command.js';
import { numberOption } from '../options.js';
import { fixed, formatTable } from '../table.js';

export default defineCommand({
  usage: 'range <captures..>',
  summary: 'Measure the distances between Wi-Fi nodes by two-way ranging',
  examples: [
    ['$0 range node3.pcap node4.pcap --offset-ns 2872', 'The distance between two routers'],
    ['$0 range node*.pcap --json', 'Every link among several routers, before any offset'],
  ],
  positionals: {
    captures: { type: 'string', array: true, demandOption: true, describe: 'One ranging capture from each node' },
  },
  options: {
    'offset-ns': numberOption('offset-ns', 'Added to each half round trip, to take out the hardware latency'),
  },
  async run(args, log) {
    const { measureRanges } = await import('../../analysis/range.js');
    const offsetNs = args['offset-ns'];
    const links = await measureRanges(args.captures, { offsetNs }, log);
    if (offsetNs === undefined) {
      log.warn(
        "The distances still hold the routers' latency. Range once at a known distance, and give " +
          '--offset-ns as 3.3356 times that distance in metres, less the half round trip.',
      );
    }
    const header = ['from', 'to', 'pairs', 'half round trip (ns)', 'distance (m)', 'sigma (m)', 'skew (ppm)'];
    const rows = links.map(({ a, b, pairs, ...link }) => [
      a.file,
      b.file,
      pairs,
      ...[link.halfRoundTripNs, link.distanceM, link.sigmaM, link.skewPpm].map((value) => fixed(value, 2)),
    ]);
    return { json: { offsetNs: offsetNs ?? 0, links }, text: () => formatTable(header, rows) };
  },
});
