import { type Frame, lineLayout, type Sounding } from '../channel/sounding.js';
import { indices } from '../channel/subset.js';
import { InputError } from '../core/errors.js';
import { groupsOf } from '../core/group-by.js';
import type { Log, Progress } from '../core/log.js';
import type { IqSource } from '../formats/iq.js';
import { checkJson } from '../formats/json.js';
import { openSigmfArray } from '../formats/sigmf-collection.js';
import type { SigmfRecording } from '../formats/sigmf.js';
import { burstFieldsSchema, type ReceiverSettings } from './bursts.js';
import type { Cell } from './cell.js';
import { CYCLIC_SHIFT_S } from './correlation-peak.js';
import { findSrs, type SrsOccasion } from './find.js';
import { datatypeWithSrs } from './other-datatype.js';
import { SUBFRAME_S, SYMBOL_S, TS_S } from './srs.js';

/** Each replaces what the recording says of itself. */
export interface SrsOptions {
  cell?: Cell;
  /** The subframe that the file's first sample starts. */
  firstTti?: number;
  timingAdvanceTs?: number;
}

export interface RecordedOccasion extends SrsOccasion {
  carrierHz?: number;
  /** How early the UE was told to send. */
  advanceNs: number;
  /** Whether the responses of the receiver's channels have been divided out. */
  isCalibrated?: boolean;
}

export interface SrsRecording {
  name: string;
  channels: number;
  sampleRateHz: number;
  /** Whether delays count from the eNB's subframe grid, and so are round trips. */
  onGrid: boolean;
  /** Added to an occasion's `zeroS`, it gives Unix time if the file is dated, or else the time in the receiver's stream. */
  clockOffsetS: number;
  /** What a calibration must have been made with. */
  settings: ReceiverSettings;
}

/** Opens a SigMF recording, whose SRS are then measured as they are asked for. */
export function openSrs(
  path: string,
  options: SrsOptions,
  log: Log,
): SrsRecording & { occasions: AsyncGenerator<RecordedOccasion> } {
  const recording = openSigmfArray(path, log);
  const { name, channels, sampleRateHz, meta } = recording;
  const { global } = checkJson(burstFieldsSchema, meta, name);
  const cell = options.cell ?? global['locbed:cell'];
  if (!cell) throw new InputError('the recording does not name its cell', { file: name, fix: 'Give a CELL.json.' });
  if (recording.end < SYMBOL_S * sampleRateHz) {
    const problem = `the data file is too short: its ${recording.end} samples are less than one LTE symbol`;
    throw new InputError(problem, { file: name, fix: 'Record or copy it again.' });
  }
  const firstTti = options.firstTti ?? global['locbed:first_tti'];
  // Bursts keep their places in the eNB's stream, whose start is not in the file.
  const firstSample = meta.captures.at(0)?.['core:global_index'] ?? 0;
  const origin = global['locbed:first_tti'] === undefined ? 0 : firstSample;
  const carrierAt = (sample: number): number | undefined => {
    const carrierHz = recording.captureAt(sample)['core:frequency'] ?? 0;
    return carrierHz > 0 ? carrierHz : undefined;
  };

  async function* occasions(cell: Cell): AsyncGenerator<RecordedOccasion> {
    const progress = log.progress('Finding SRS (ms)', Math.ceil(recording.end / (SUBFRAME_S * sampleRateHz)));
    let [isFar, isEmpty] = [false, true];
    try {
      for await (const occasion of findSrs(asStream(recording, origin, progress), cell, firstTti)) {
        const sample = Math.round(occasion.zeroS * sampleRateHz) - origin;
        const storedTs = recording.captureAt(sample)['locbed:timing_advance_ts'] as number | undefined;
        const advanceNs = (options.timingAdvanceTs ?? storedTs ?? 0) * TS_S * 1e9;
        isFar ||= firstTti !== undefined && Math.abs(occasion.peakNs) * 1e-9 > CYCLIC_SHIFT_S / 2;
        isEmpty = false;
        yield { ...occasion, carrierHz: carrierAt(sample), advanceNs };
      }
    } finally {
      progress.finish();
    }
    if (isEmpty) await refuseWrongDatatype(recording, cell);
    if (isFar) log.warn(`${name}: an SRS is over 2 µs off the grid. A cyclicShift that is wrong by one adds 4.17 µs.`);
  }

  const carrierHz = carrierAt(0);
  const settings = { ...global['locbed:receiver'], ...(carrierHz && { carrierHz }), sampleRateHz, channels };
  const { 'core:datetime': date = '', 'core:sample_start': datedSample = 0 } = meta.captures.at(0) ?? {};
  const startS = Date.parse(date) / 1000 - datedSample / sampleRateHz;
  const clockOffsetS = (Number.isNaN(startS) ? firstSample / sampleRateHz : startS) - origin / sampleRateHz;
  return {
    name,
    channels,
    sampleRateHz,
    onGrid: firstTti !== undefined,
    clockOffsetS,
    settings,
    occasions: occasions(cell),
  };
}

async function refuseWrongDatatype(recording: SigmfRecording, cell: Cell): Promise<void> {
  const datatype = await datatypeWithSrs(recording, cell);
  if (datatype === undefined) return;
  const problem = `its samples hold no SRS as the data type ${recording.datatype} that it names, but they do as ${datatype}`;
  throw new InputError(problem, { file: recording.name, fix: `Set core:datatype to "${datatype}".` });
}

/** The recording with its first sample at `origin`. Reading it advances `progress`, in milliseconds. */
function asStream(recording: SigmfRecording, origin: number, progress: Progress): IqSource {
  let reachedMs = 0;
  return {
    ...recording,
    async read(first, count) {
      const stretch = await recording.read(first - origin, count);
      if (!stretch) return undefined;
      const stepMs = Math.max(0, Math.floor(stretch.first / (SUBFRAME_S * recording.sampleRateHz)) - reachedMs);
      progress.advance(stepMs);
      reachedMs += stepMs;
      return { ...stretch, first: stretch.first + origin };
    },
  };
}

export type MeasuredSrs = SrsRecording & { occasions: RecordedOccasion[] };

export const NO_SRS_FIX =
  'Check that the UE was attached, the parameters of the cell, the sample rate and channels, and the first TTI if one is given.';

/** Every SRS of a recording. One that has none is refused. */
export async function readSrs(path: string, options: SrsOptions, log: Log): Promise<MeasuredSrs> {
  const recording = openSrs(path, options, log);
  const occasions: RecordedOccasion[] = [];
  for await (const occasion of atLeastOne(recording)) occasions.push(occasion);
  return { ...recording, occasions };
}

/** The same, as they are found. */
export async function* atLeastOne({ name, occasions }: ReturnType<typeof openSrs>): AsyncGenerator<RecordedOccasion> {
  let isEmpty = true;
  for await (const occasion of occasions) {
    isEmpty = false;
    yield occasion;
  }
  if (isEmpty) throw new InputError('no SRS was found', { file: name, fix: NO_SRS_FIX });
}

/** Groups that can each be one sounding: hops share no tones, and no phase. */
export function byBand(occasions: readonly RecordedOccasion[]): RecordedOccasion[][] {
  return groupsOf(occasions, ({ carrierHz, symbol }) => [carrierHz, symbol.firstSubcarrier]);
}

/** Stands in where a recording has no frequency: one antenna, or a half-wavelength line, is the same at any. */
const NOMINAL_CARRIER_HZ = 1.8e9;

/** Occasions that have the same tones and carrier, as the frames of a line of antennas. */
export function soundingOf(occasions: readonly RecordedOccasion[], rxSpacingM?: number): Sounding {
  const [{ carrierHz, symbol, chains, isCalibrated }] = occasions;
  if (carrierHz === undefined && rxSpacingM !== undefined) {
    throw new InputError('an antenna spacing needs the carrier frequency', {
      fix: 'Add core:frequency to the recording.',
    });
  }
  const line = { toneOffsetsHz: symbol.toneOffsetsHz, rx: chains.length, rxSpacingM };
  const layout = lineLayout({ ...line, carrierHz: carrierHz ?? NOMINAL_CARRIER_HZ });
  // An SDR's filters are flat over an SRS, so only its channels' phases need a calibration.
  if (chains.length > 1 && !isCalibrated) layout.uncalibrated = { rx: indices(chains.length), filter: false };
  return { layout, frames: occasions.map(frameOf) };
}

function frameOf({ chains, zeroS }: RecordedOccasion): Frame {
  const values = new Float32Array(chains.length * chains[0].length);
  chains.forEach((channel, chain) => {
    for (let i = 0, at = 2 * chain; i < channel.length; i += 2, at += 2 * chains.length) {
      values[at] = channel[i];
      values[at + 1] = channel[i + 1];
    }
  });
  return { timeS: zeroS, values };
}
