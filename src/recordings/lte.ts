import { z } from 'zod';
import type { EchoTiming, Link } from '../channel/link.js';
import type { Sounding } from '../channel/sounding.js';
import type { Log } from '../core/log.js';
import { argMax, mean } from '../dsp/statistics.js';
import { timingAdvanceSchema, ttiSchema } from '../lte/bursts.js';
import { type LteCalibration, readCalibration, requireSameSettings } from '../lte/calibration.js';
import { cellSchema, readCell } from '../lte/cell.js';
import { chainCorrector } from '../lte/chains.js';
import {
  atLeastOne,
  byBand,
  openSrs,
  readSrs,
  type RecordedOccasion,
  soundingOf,
  type SrsOptions,
  type SrsRecording,
} from '../lte/read-srs.js';
import { rangeSettings, type RecordingDecoder } from './recording.js';
import { type Intake, strandOf } from './strand.js';

const files = z
  .strictObject({
    enb: z.string().optional().describe("SigMF with the eNB's timing: gives the range"),
    lmu: z.string().optional().describe('SigMF from an array, with any timing: gives the angle'),
    cell: z.string().optional().describe('CELL.json'),
    calibration: z.string().optional().describe('A calibration file, or SigMF taken through a splitter'),
  })
  .refine(({ enb, lmu }) => (enb ?? lmu) !== undefined, 'Name an enb file, an lmu file or both.');

const settings = rangeSettings.extend({
  cell: cellSchema.optional().describe('In place of a cell file'),
  firstTti: ttiSchema.optional().describe('The subframe that the enb file starts with'),
  timingAdvanceTs: timingAdvanceSchema.optional().describe("The UE's accumulated timing advance"),
  offsetUnchecked: z
    .boolean()
    .optional()
    .describe('The eNB and the UE were restarted after the range offset was measured'),
  rxSpacingM: z.number().positive().optional().describe('Between antennas (default: half a wavelength)'),
});

type Files = z.infer<typeof files>;
type Settings = z.infer<typeof settings>;

/** SRS as the eNB and a separate array received them. An eNB with several channels is its own array. */
export const lteDecoder: RecordingDecoder<Files, Settings> = {
  files,
  settings,
  async decode(paths, given, log) {
    const { optionsOf, linkOf } = await prepare(paths, given, log);
    const link: Link = {};
    for (const role of rolesIn(paths)) {
      const recording = await readSrs(paths[role]!, optionsOf(role), log);
      Object.assign(link, linkOf(role, recording)(recording.occasions));
    }
    return link;
  },
  strands: (paths, given, log) =>
    rolesIn(paths).map((role) =>
      strandOf(paths[role]!, async () => {
        const { optionsOf, linkOf } = await prepare(paths, given, log);
        const recording = openSrs(paths[role]!, optionsOf(role), log);
        const linkOfWindow = linkOf(role, recording);
        const join = (occasions: RecordedOccasion[]): Intake => ({ link: linkOfWindow(occasions) });
        return { items: atLeastOne(recording), timeOf: ({ zeroS }) => zeroS + recording.clockOffsetS, join };
      }),
    ),
};

type Role = 'enb' | 'lmu';

const rolesIn = (paths: Files): Role[] => (['enb', 'lmu'] as const).filter((role) => paths[role] !== undefined);

/** How to open each file, and what link some of its SRS make. */
async function prepare(paths: Files, given: Settings, log: Log) {
  const { firstTti, timingAdvanceTs, offsetNs, offsetUnchecked, rxSpacingM } = given;
  const cell = given.cell ?? (paths.cell === undefined ? undefined : readCell(paths.cell, log));
  const file = paths.calibration ?? '';
  const { chains, range }: LteCalibration = file ? await readCalibration(file, log, cell) : {};

  const arrayOf = (array: SrsRecording, all: readonly RecordedOccasion[]): Sounding => {
    const occasions = inOneBand(all);
    if (chains) {
      const [{ carrierHz }] = occasions;
      requireSameSettings(chains.holdsFor, { ...array.settings, ...(carrierHz && { carrierHz }) }, file);
      occasions.forEach(chainCorrector(chains, file));
    }
    return soundingOf(occasions, rxSpacingM);
  };
  const offsetOf = (enb: SrsRecording): Offset | undefined => {
    if (!enb.onGrid) {
      if (given.rangeM === undefined) log.warn(`${enb.name} gives no range without the setting firstTti.`);
      return undefined;
    }
    if (offsetUnchecked && offsetNs === undefined) {
      log.warn(
        'The range follows an unchecked restart of the eNB and the UE, which can shift it. Set checkRange: true to measure the offset at each start.',
      );
    }
    if (!range || offsetNs !== undefined) return { offsetNs: offsetNs ?? 0 };
    requireSameSettings(range.holdsFor, enb.settings, file);
    return { offsetNs: range.offsetNs, offsetSigmaNs: range.offsetSigmaNs };
  };
  return {
    optionsOf: (role: Role): SrsOptions => (role === 'enb' ? { cell, firstTti, timingAdvanceTs } : { cell }),
    linkOf: (role: Role, recording: SrsRecording) => {
      const isArray = recording.channels > 1 && role === rolesIn(paths).at(-1);
      const offset = role === 'enb' ? offsetOf(recording) : undefined;
      // The array's calibration changes the occasions, and holds for the echo too.
      return (occasions: readonly RecordedOccasion[]): Link => ({
        ...(isArray && { sounding: arrayOf(recording, occasions) }),
        ...(offset && { timing: echoTiming(recording, occasions, offset) }),
      });
    },
  };
}

type Offset = Pick<EchoTiming, 'offsetNs' | 'offsetSigmaNs'>;

function echoTiming(enb: SrsRecording, all: readonly RecordedOccasion[], offset: Offset): EchoTiming {
  const occasions = inOneBand(all).map((occasion) => ({ ...occasion, chains: occasion.chains.slice(0, 1) }));
  return {
    kind: 'echo',
    atAnchor: soundingOf(occasions),
    advancesNs: Float64Array.from(occasions, ({ advanceNs }) => advanceNs),
    sampleRateHz: enb.sampleRateHz,
    ...offset,
  };
}

/** A link has one set of tones. Of a hopping SRS this keeps the band that came most often, then the clearest. */
function inOneBand(occasions: readonly RecordedOccasion[]): RecordedOccasion[] {
  const bands = byBand(occasions);
  const most = Math.max(...bands.map((band) => band.length));
  return bands[argMax(bands.map((band) => (band.length === most ? mean(band.map(({ snrDb }) => snrDb)) : -Infinity)))];
}
