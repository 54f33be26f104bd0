// Cuts the recordings of a walk into windows. Window i lasts from i · windowS to (i + 1) · windowS on every radio.
import type { Span } from '../channel/span.js';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { mean } from '../dsp/statistics.js';
import { decodeRecording, openStrands } from './decode.js';
import type { Recording } from './recording.js';
import type { Intake, StrandWindow, WindowOf } from './strand.js';

/** Frames outside the span belong to another piece. */
export interface Cut extends Partial<Span> {
  windowS: number;
}

export interface RecordingWindow extends Intake {
  index: number;
  /** The mean time of its frames, on the walk's clock. */
  timeS: number;
  /** How many frames, exchanges and rows it has. */
  size: number;
}

/** A time that lies on a window's edge must not fall short of it by rounding, as 0.3 / 0.1 does. */
const ROUNDING_S = 1e-6;

export function windowIndexAt(timeS: number, windowS: number): number {
  return Math.floor((timeS + ROUNDING_S) / windowS);
}

/** The windows in which a recording has frames, one at a time. A file that breaks off keeps what came before. */
export async function* windowsOf(recording: Recording, cut: Cut, log: Log): AsyncGenerator<RecordingWindow> {
  const { windowS, startS = -Infinity, endS = Infinity } = cut;
  const { clockOffsetS = 0, settings } = recording;
  const correctionS = typeof settings?.clockOffsetS === 'number' ? settings.clockOffsetS : 0;
  if (recording.timeS !== undefined) {
    const link = await decodeRecording(recording, log);
    const timeS = recording.timeS + correctionS;
    yield {
      index: windowIndexAt(timeS, windowS),
      timeS,
      size: link.sounding?.frames.length ?? 1,
      link: { ...link, isMoving: true },
    };
    return;
  }
  const toWalkS = (fileS: number): number => fileS + clockOffsetS + correctionS;
  const windowOf: WindowOf = (fileS) => {
    const capturedS = fileS + clockOffsetS + ROUNDING_S;
    return capturedS >= startS && capturedS < endS ? windowIndexAt(toWalkS(fileS), windowS) : undefined;
  };
  const strands = openStrands(recording, log).map((strand) => strand(windowOf));
  for await (const parts of readTogether(strands, log)) {
    const links = parts.flatMap(({ link }) => link ?? []);
    const finished = parts.flatMap((part) => part.finished ?? []);
    yield {
      index: parts[0].index,
      // A few frames for the angle count as much as many for the range.
      timeS: toWalkS(mean(parts.map(({ timesS }) => mean(timesS)))),
      size: parts.reduce((total, { timesS }) => total + timesS.length, 0),
      ...(links.length > 0 && { link: links.reduce((all, link) => ({ ...all, ...link }), { isMoving: true }) }),
      ...(finished.length > 0 && { finished: finished.map((row) => ({ ...row, timeS: toWalkS(row.timeS) })) }),
    };
  }
}

/** One that cannot be read costs only itself, unless no other gives anything. */
async function* readTogether(strands: AsyncGenerator<StrandWindow>[], log: Log): AsyncGenerator<StrandWindow[]> {
  const errors: InputError[] = [];
  async function* guarded(strand: AsyncGenerator<StrandWindow>): AsyncGenerator<StrandWindow> {
    try {
      yield* strand;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(error);
    }
  }
  let isEmpty = true;
  for await (const parts of inStep(strands.map(guarded))) {
    isEmpty = false;
    yield parts;
  }
  if (isEmpty && errors.length > 0) throw errors[0];
  for (const { message } of errors) log.warn(message);
}

/** What the sources have of each window, where each gives its own in the order of time. */
export async function* inStep<Part extends { index: number }>(sources: AsyncGenerator<Part>[]): AsyncGenerator<Part[]> {
  const heads: IteratorResult<Part>[] = [];
  for (const source of sources) heads.push(await source.next());
  while (heads.some(({ done }) => !done)) {
    const index = Math.min(...heads.map((head) => (head.done ? Infinity : head.value.index)));
    const parts: Part[] = [];
    for (const [i, source] of sources.entries()) {
      for (let head = heads[i]; !head.done && head.value.index === index; head = heads[i] = await source.next()) {
        parts.push(head.value);
      }
    }
    yield parts;
  }
}
