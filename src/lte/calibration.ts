import { z } from 'zod';
import { writeJsonAtomically } from '../core/atomic-file.js';
import { InputError } from '../core/errors.js';
import { type Log, silentLog } from '../core/log.js';
import { sawtoothCentre } from '../dsp/sawtooth.js';
import { LIGHT_M_PER_NS } from '../dsp/units.js';
import { checkJson, readJson } from '../formats/json.js';
import { receiverSchema, type ReceiverSettings } from './bursts.js';
import type { Cell } from './cell.js';
import { type ChainCalibration, measureChains } from './chains.js';
import { type MeasuredSrs, readSrs } from './read-srs.js';

/** In samples of the round trip. A swept tooth and 14 SRS get below this; a clock that stands still gives 0.29. */
const MOST_OFFSET_SIGMA = 0.1;

/** The latency of the two radios and their cables. */
export interface RangeCalibration {
  holdsFor: ReceiverSettings;
  /** Added to half the round trip. */
  offsetNs: number;
  /** From the UE's timing and the noise. Echoes and a wrong distance are not in it. */
  offsetSigmaNs?: number;
  distanceM: number;
  soundings: number;
}

export interface LteCalibration {
  chains?: ChainCalibration;
  range?: RangeCalibration;
}

const table = z.array(z.array(z.number().min(-360).max(360))).min(1);

const fileSchema = z.object({
  kind: z.literal('lte-calibration'),
  formatVersion: z.literal(1),
  chains: z
    .object({ holdsFor: receiverSchema, offsetsHz: z.array(z.number()).min(2), gainsDb: table, phasesDeg: table })
    .refine(
      ({ holdsFor, offsetsHz, gainsDb, phasesDeg }) =>
        offsetsHz.every((hz, i) => i === 0 || hz > offsetsHz[i - 1]) &&
        [gainsDb, phasesDeg].every(
          (rows) => rows.length === holdsFor.channels && rows.every((row) => row.length === offsetsHz.length),
        ),
      'It needs a gain and a phase for each channel at each ascending offset: calibrate again.',
    )
    .optional(),
  range: z
    .object({
      holdsFor: receiverSchema,
      offsetNs: z.number(),
      offsetSigmaNs: z.number().min(0).optional(),
      distanceM: z.number(),
      soundings: z.int(),
    })
    .optional(),
});

/** From the eNB's SRS with the UE in clear sight at a known distance. */
export function measureRangeOffset(
  { name, onGrid, sampleRateHz, settings, occasions }: MeasuredSrs,
  distanceM: number,
  log: Log = silentLog,
): RangeCalibration {
  if (!onGrid) throw new InputError('the recording has no subframe timing', { file: name, fix: "Use the eNB's own." });
  const roundTripsNs = Float64Array.from(occasions, ({ peakNs, advanceNs }) => peakNs + advanceNs);
  // The UE sends on whole samples of its drifting clock.
  const sampleNs = 1e9 / sampleRateHz;
  const roundTripNs = sawtoothCentre(roundTripsNs, sampleNs);
  const offsetNs = distanceM / LIGHT_M_PER_NS - roundTripNs.centre / 2;
  const offsetSigmaNs = roundTripNs.sigma / 2;
  if (roundTripNs.sigma > MOST_OFFSET_SIGMA * sampleNs) {
    log.warn(
      `The range offset is uncertain by ${(offsetSigmaNs * LIGHT_M_PER_NS).toFixed(1)} m, and so is every range. ` +
        "Calibrate again with more soundings, the UE at rest, and no common clock for it and the eNB: only the drift between them averages out the UE's whole-sample timing.",
    );
  }
  return { holdsFor: settings, offsetNs, offsetSigmaNs, distanceM, soundings: occasions.length };
}

export function writeCalibration(file: string, calibration: LteCalibration): void {
  writeJsonAtomically(file, { kind: 'lte-calibration', formatVersion: 1, ...calibration });
}

/** Reads a stored calibration, or makes one from a SigMF recording that was taken through a splitter. */
export async function readCalibration(file: string, log: Log, cell?: Cell): Promise<LteCalibration> {
  if (/\.sigmf-(meta|data|collection)$/.test(file))
    return { chains: measureChains(await readSrs(file, { cell }, log)) };
  const { chains, range } = checkJson(fileSchema, readJson(file, log), file);
  return { chains, range };
}

/** Refuses a calibration that was made with other settings. One that only one side records cannot be compared. */
export function requireSameSettings(holdsFor: ReceiverSettings, now: ReceiverSettings, file: string): void {
  const changes = Object.keys(holdsFor)
    .filter((key) => Object.hasOwn(now, key) && !isSame(holdsFor[key], now[key]))
    .map((key) => `${key} ${String(holdsFor[key])} (now ${String(now[key])})`);
  if (changes.length === 0) return;
  const fix = 'Calibrate again, or go back to those settings.';
  throw new InputError(`this calibration holds for ${changes.join(', ')}`, { file, fix });
}

/** A radio reads its frequency and rate back with rounding errors. */
function isSame(a: ReceiverSettings[string], b: ReceiverSettings[string]): boolean {
  return typeof a === 'number' && typeof b === 'number' ? Math.abs(a - b) <= 1e-8 * Math.abs(a) : a === b;
}
