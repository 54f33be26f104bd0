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
    yield { index: windowIndexAt(timeS, windowS), timeS, size: link.sounding?.frames.length ?? 1, link };
    return;
  }
  const toWalkS = (fileS: number): number => fileS + clockOffsetS + correctionS;
  const windowOf: WindowOf = (fileS) => {
    const capturedS = fileS + clockOffsetS + ROUNDING_S;
    return capturedS >= startS && capturedS < endS ? windowIndexAt(toWalkS(fileS), windowS) : undefined;
  };
  const strands = openStrands(recording, log).map((strand) => strand(windowOf));
  for await (const parts of inStep(strands, log)) {
    const links = parts.flatMap(({ link }) => link ?? []);
    const finished = parts.flatMap((part) => part.finished ?? []);
    yield {
      index: parts[0].index,
      // A few frames for the angle count as much as many for the range.
      timeS: toWalkS(mean(parts.map(({ timesS }) => mean(timesS)))),
      size: parts.reduce((total, { timesS }) => total + timesS.length, 0),
      ...(links.length > 0 && { link: links.reduce((all, link) => ({ ...all, ...link })) }),
      ...(finished.length > 0 && { finished: finished.map((row) => ({ ...row, timeS: toWalkS(row.timeS) })) }),
    };
  }
}

/** What the strands have of each window. One that cannot be read costs only itself, unless no other gives anything. */
async function* inStep(strands: AsyncGenerator<StrandWindow>[], log: Log): AsyncGenerator<StrandWindow[]> {
  const errors: InputError[] = [];
  const nextOf = async (strand: AsyncGenerator<StrandWindow>): Promise<StrandWindow | undefined> => {
    try {
      const next = await strand.next();
      return next.done ? undefined : next.value;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return void errors.push(error);
    }
  };
  const heads: (StrandWindow | undefined)[] = [];
  for (const strand of strands) heads.push(await nextOf(strand));
  if (errors.length > 0 && !heads.some(Boolean)) throw errors[0];
  while (heads.some(Boolean)) {
    const index = Math.min(...heads.map((head) => head?.index ?? Infinity));
    yield heads.flatMap((head) => (head?.index === index ? head : []));
    for (const [i, strand] of strands.entries()) if (heads[i]?.index === index) heads[i] = await nextOf(strand);
  }
  for (const { message } of errors) log.warn(message);
}
