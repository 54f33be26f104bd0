// A walk that takes place now: the radios capture side by side until something ends it.
import { sum } from '../../dsp/statistics.js';
import { nowS, waitUntil } from '../../radios/walk-time.js';
import type { Walk } from '../file/walk-schema.js';
import { readableCapture } from '../store/captures.js';
import { pieceSlots, readMarks } from '../store/walks.js';
import type { Outset } from './attendant.js';
import { runWalkHook } from './hooks.js';
import { Logbook } from './logbook.js';
import type { PieceRecorder } from './piece-recorder.js';
import type { Shift } from './shift.js';
import type { Round } from './walk-rounds.js';

/** The radios are up, and the client stands ready. */
export interface Departure {
  round: Round;
  walk: Walk;
  outset: Outset;
  recorders: readonly PieceRecorder[];
}

/** Unless an operator or a hook ends it, a walk without a duration takes as long as its route would. */
export function liveDurationS({ units: [{ plan }] }: Round, isEndedByOthers: boolean): number | undefined {
  return plan.durationS ?? (isEndedByOthers ? undefined : plan.course?.at(-1)?.timeS);
}

/** How far an interrupted walk had come: its last mark, and the time that is stored of it. */
export function resumedAt({ ledger }: Shift, { units, walkIndex }: Round): Pick<Outset, 'waypoint' | 'doneS'> {
  // The analysis names a piece whose index is damaged. It must not keep the walk from going on.
  const pieces = units.map(({ slot }) => pieceSlots(slot).flatMap((piece) => readableCapture(piece) ?? []));
  const doneS = Math.max(...pieces.map((own) => sum(own.map(({ startS = 0, endS = 0 }) => endS - startS))));
  // Earlier marks belong to another round of a sweep.
  const begunS = Math.min(...pieces.map((own) => own.at(0)?.startS ?? Infinity));
  const last = readMarks(ledger.directory, walkIndex, units[0].plan.name).at(-1);
  return { waypoint: last && last.timeS >= begunS ? last.waypoint : 0, doneS };
}

/** The first of the duration, the hook and the attendant ends it. A failure ends it too, with the last pieces stored. */
export async function captureLive(shift: Shift, departure: Departure): Promise<'end' | 'quit'> {
  const { round, outset, recorders } = departure;
  const { attendant, ledger, signal } = shift;
  const hasHook = ledger.loaded.campaign.hooks?.walk !== undefined;
  const durationS = liveDurationS(round, hasHook || attendant?.accompany !== undefined);
  const ending = new AbortController();
  const ended = AbortSignal.any([ending.signal, signal]);
  const failures: unknown[] = [];
  const run = (work: Promise<unknown>): Promise<unknown> =>
    work.catch((error: unknown) => {
      failures.push(error);
      ending.abort();
    });
  let verdict: 'end' | 'quit' = 'end';

  await Promise.all(recorders.map((recorder) => run(recorder.open(ended))));
  if (failures.length === 0) {
    const logbook = new Logbook(shift, departure, durationS, ended);
    const drive = async (): Promise<void> => {
      await runWalkHook('walk', outset, { ledger, signal: ended }).catch((error: unknown) => {
        if (!ended.aborted) throw error;
      });
      if (hasHook && durationS === undefined) ending.abort();
    };
    const time = async (): Promise<void> => {
      if (durationS === undefined) return;
      await waitUntil(nowS() + durationS - outset.doneS, ended);
      ending.abort();
    };
    const attend = async (): Promise<void> => {
      if (!attendant?.accompany) return;
      verdict = await attendant.accompany(logbook);
      ending.abort();
    };
    const following = Promise.all(recorders.map((recorder) => run(recorder.follow(ended))));
    await Promise.all([following.then(() => ending.abort()), ...[drive(), time(), attend()].map(run)]);
    logbook.close();
  }
  await Promise.all(recorders.map((recorder) => run(recorder.close())));
  signal.throwIfAborted();
  if (failures.length > 0) throw failures[0];
  return verdict;
}
