import { z } from 'zod';
import { type Cell, cellSchema, DEFAULT_CELL } from '../../lte/cell.js';
import { widestBandwidthConfig } from '../../lte/bandwidths.js';

/** Resource blocks (TS 36.101 table 5.6-1), and the rate at which srsRAN runs them by default. */
const CHANNELS = {
  1.4: { prb: 6, sampleRateHz: 1.92e6 },
  3: { prb: 15, sampleRateHz: 3.84e6 },
  5: { prb: 25, sampleRateHz: 5.76e6 },
  10: { prb: 50, sampleRateHz: 11.52e6 },
  15: { prb: 75, sampleRateHz: 15.36e6 },
  20: { prb: 100, sampleRateHz: 23.04e6 },
};

const rate = z.number().min(1e6).max(200e6);

export const lteSimulationSchema = z.strictObject({
  bandwidthMHz: z
    .literal([1.4, 3, 5, 10, 15, 20])
    .default(20)
    .describe('Of the cell, which gets its widest SRS, every 40 ms'),
  cell: cellSchema.optional().describe('A whole cell as in CELL.json, in place of bandwidthMHz'),
  carrierHz: z.number().min(4e8).max(6e9).default(1.75e9).describe('Of the uplink (default: in band 3)'),
  duplexHz: z.number().min(-2e8).max(5e8).default(95e6).describe('How far the downlink lies above it'),
  antennas: z.int().min(1).max(16).default(4).describe('Of the LMU; 1 for ranges alone'),
  soundings: z.int().min(1).max(5000).default(32).describe('SRS that the eNB keeps per point, for the range'),
  lmuSoundings: z.int().min(1).max(1000).default(6).describe('SRS that the LMU keeps per point, for the angle'),
  sampleRateHz: rate.optional().describe("Of the eNB and the UE (default: srsRAN's, 23.04e6 at 20 MHz)"),
  lmuSampleRateHz: rate.default(25e6),
  txPowerDbm: z.number().min(-60).max(40).default(10),
  noiseFigureDb: z.number().min(0).max(60).default(7),
  snrDb: z.number().min(-30).max(100).optional().describe('Per tone and chain on every link, whatever its path loss'),
  frequencyOffsetHz: z.number().min(-1e4).max(1e4).default(1000).describe('Of the UE, as the LMU sees it'),
  clockDriftPpm: z.number().min(0).max(10).default(0.1).describe("Of the UE's samples; 0 leaves nothing to average"),
  ueTracks: z
    .enum(['cell', 'pss'])
    .default('cell')
    .describe('The UE times itself on the whole downlink, or on its central 0.93 MHz'),
  antennaErrorDeg: z.number().min(0).max(45).default(2).describe('Phase error per antenna that no splitter can see'),
});

export type LteSimulation = z.infer<typeof lteSimulationSchema>;

export function simulatedCell({ cell, bandwidthMHz }: LteSimulation): Cell {
  const { prb } = CHANNELS[bandwidthMHz];
  return cell ?? { ...DEFAULT_CELL, N_RB_UL: prb, 'srs-BandwidthConfig': widestBandwidthConfig(prb) };
}

export function cellRateHz(settings: LteSimulation): number {
  const { N_RB_UL } = simulatedCell(settings);
  const fitting = Object.values(CHANNELS).filter(({ prb }) => prb >= N_RB_UL);
  return settings.sampleRateHz ?? Math.min(30.72e6, ...fitting.map(({ sampleRateHz }) => sampleRateHz));
}
