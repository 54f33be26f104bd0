import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { packageFile } from '../../core/package-files.js';

/** The only one that an X310 allows with TwinRX. */
const MASTER_CLOCK_HZ = 200e6;

const reference = z.enum(['internal', 'external', 'gpsdo']).default('internal');

export const lmuSettings = z.strictObject({
  python: z.string().default('/usr/bin/python3').describe('The interpreter that has GNU Radio 3.10'),
  sampleRateHz: z
    .number()
    .min(1e6)
    .max(MASTER_CLOCK_HZ / 2)
    .default(25e6)
    .describe('For an X310, 200e6 over a whole number'),
  gainDb: z.int().min(0).max(93).default(60),
  clockSource: reference.describe('Of the 10 MHz reference'),
  timeSource: reference.describe('Of the pulse per second'),
});

export type LmuSettings = z.infer<typeof lmuSettings>;

/** A publisher or a file gives whole instants of four ci16_le samples, with no header. */
export type LmuSource =
  { kind: 'uhd'; address: string } | { kind: 'zmq'; endpoint: string } | { kind: 'file'; path: string };

export interface FlowgraphPlace {
  carrierHz: number;
  source: LmuSource;
  /** Both are bound on the loopback interface of the flowgraph's computer. */
  dataPort: number;
  controlPort: number;
}

/** What the flowgraph prints once it takes requests. */
export const FLOWGRAPH_READY = /^LMU ready$/m;

/** The command line that runs gnuradio/lmu.py. It holds the script itself, so it works on any computer with GNU Radio. */
export function flowgraphCommand(settings: LmuSettings, { source, ...place }: FlowgraphPlace): string[] {
  const options = {
    ...(source.kind === 'uhd' && { address: source.address }),
    ...(source.kind === 'zmq' && { zmq: source.endpoint }),
    ...(source.kind === 'file' && { file: source.path }),
    'carrier-hz': place.carrierHz,
    'sample-rate-hz': settings.sampleRateHz,
    'gain-db': settings.gainDb,
    'clock-source': settings.clockSource,
    'time-source': settings.timeSource,
    'data-port': place.dataPort,
    'control-port': place.controlPort,
  };
  const script = readFileSync(packageFile('gnuradio/lmu.py'), 'utf8');
  return [settings.python, '-c', script, ...Object.entries(options).map(([name, value]) => `--${name}=${value}`)];
}
