import { join, resolve } from 'node:path';
import { z } from 'zod';
import { cellSchema, DEFAULT_CELL } from '../../lte/cell.js';
import { SUBCARRIER_HZ } from '../../lte/srs.js';
import type { RadioSite } from '../adapter.js';
import { lmuSettings } from '../lmu/flowgraph.js';
import { sshSettings } from '../process/ssh.js';

/** A line break would start another option in srsRAN's file, and # a comment. */
const optionText = z.string().refine((text) => /^[^#\p{Cc}]+$/u.test(text), 'Give one line of text without #');
const frequencyHz = z.number().min(5e7).max(6e9);
const deadlineS = z.number().positive().max(86_400);
const ssh = sshSettings.optional().describe('The computer that it runs on (default: this one)');

const frontEnd = z.strictObject({
  device: z.enum(['uhd', 'bladerf', 'soapy']).optional(),
  deviceArgs: optionText.optional().describe('Which radio, in the words of its driver: type=x300,addr=…'),
  txGainDb: z.number().positive().max(100).optional(),
  rxGainDb: z.number().min(0).max(100).optional(),
  timeAdvanceSamples: z.int().optional().describe("The radio's own latency (default: srsRAN's guess for the device)"),
});

const end = frontEnd.extend({
  ssh,
  srsran: z.string().min(1).optional().describe('Its build folder (default: LOCBED_SRSRAN there, then the PATH)'),
  sudo: z.boolean().default(false).describe('Run it as root, through sudo without a password'),
  options: z
    .record(
      z.string().regex(/^\w+(\.\w+)+$/, 'Name an option as section.key'),
      z.union([z.number(), z.boolean(), optionText]),
    )
    .default({})
    .describe("More of srsRAN's options, by section.key"),
});

export const srsranSettings = z.strictObject({
  virtual: z.boolean().default(false).describe('Run on this computer, with the floor plan in place of radios'),
  transmit: z.boolean().default(false).describe('Real radios stay off unless this is true'),
  downlinkHz: frequencyHz,
  uplinkHz: frequencyHz,
  cell: cellSchema.default({ ...DEFAULT_CELL, 'srs-ConfigIndex': 7 }).describe('Default: 20 MHz, SRS every 10 ms'),
  standardRates: z.boolean().default(false).describe('30.72 Msps at 20 MHz, in place of 23.04'),
  soundings: z.int().min(1).max(5000).default(100).describe('SRS that the eNB keeps per point, for the range'),
  // srsue follows a changed downlink within 200 ms, and the eNB corrects the timing advance after that.
  settleS: z.number().min(0).max(60).default(0.5).describe("For the UE's timing to come to rest at each point"),
  calibration: z
    .string()
    .min(1)
    .optional()
    .describe('The folder that `locbed calibrate` wrote (default: at each start)'),
  checkRange: z.boolean().default(false).describe('Ask for a known distance whenever the eNB and the UE have started'),
  enb: end.prefault({}).describe('The eNB, and with it the EPC'),
  ue: end.extend({ pcap: z.boolean().default(false).describe("Keep the UE's MAC packets") }).prefault({}),
  lmu: lmuSettings
    .extend({
      ssh,
      address: z
        .string()
        .regex(/^[\w.-]+$/, 'Give an IP address or a host name')
        .optional()
        .describe('Of the X310'),
      soundings: z.int().min(1).max(1000).default(10).describe('SRS that it keeps per point, for the angle'),
      soundingsPerS: z.number().min(0.1).max(500).default(10).describe('The same on a walk'),
      rxSpacingM: z.number().positive().optional().describe('Between antennas (default: half a wavelength)'),
      checkPhases: z.boolean().default(true).describe('Ask for the splitter whenever the LMU has started'),
    })
    .optional()
    .describe('Without one there are ranges and no angles'),
  emulation: z
    .strictObject({
      clockOffsetPpm: z
        .number()
        .min(-1)
        .max(1)
        .default(0.1)
        .describe("Of the UE's samples; 0 leaves nothing to average"),
      snrDb: z.number().min(0).max(100).default(30).describe('Of the uplink, whatever the path loss'),
    })
    .prefault({})
    .describe('For the virtual testbed'),
  restarts: z.int().min(0).max(100).default(2).describe('Per point, after a crash or a lost attach'),
  deadlines: z
    .strictObject({
      startS: deadlineS.default(180).describe('For each program to come up'),
      attachS: deadlineS.default(300).describe('From the start of the UE, which at first plans its FFTs'),
      silenceS: deadlineS.default(20).describe('Between one SRS and the next'),
      lmuS: deadlineS.default(120).describe('For one capture of the LMU'),
    })
    .prefault({}),
});

export type SrsranSettings = z.infer<typeof srsranSettings>;
export type LmuSettings = NonNullable<SrsranSettings['lmu']>;
export type FrontEnd = Omit<z.infer<typeof frontEnd>, 'device'> & { device?: string };

export const ENDS = ['enb', 'ue'] as const;
export type End = (typeof ENDS)[number];

/** srsRAN's FFT sizes by resource blocks: its own, and the standard's. */
export const FFT_SIZES: Partial<Record<number, [own: number, standard: number]>> = {
  25: [384, 512],
  50: [768, 1024],
  75: [1024, 1536],
  100: [1536, 2048],
};

export const CALIBRATION_STEM = 'calibration';

/** The stored calibration, if the campaign names one. */
export function calibrationFile({ calibration }: SrsranSettings, { baseDirectory }: RadioSite): string | undefined {
  return calibration && join(resolve(baseDirectory, calibration), `${CALIBRATION_STEM}.json`);
}

export function sampleRateHz({ cell, standardRates }: SrsranSettings): number {
  return SUBCARRIER_HZ * FFT_SIZES[cell.N_RB_UL]![Number(standardRates)];
}
