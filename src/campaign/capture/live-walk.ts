// A walk that takes place now: the radios capture side by side until something ends it.
import { sum } from '../../dsp/statistics.js';
import { nowS, waitUntil } from '../../radios/walk-time.js';
import type { Walk } from '../file/walk-schema.js';
import { pieceSlots, readMarks, readPiece, writeMarks } from '../store/walks.js';
import type { Outset, WalkUnderWay } from './attendant.js';
import { runWalkHook } from './hooks.js';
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

const TICK_MS = 1000;

/** Unless an operator or a hook ends it, a walk without a duration takes as long as its route would. */
export function liveDurationS({ units: [{ plan }] }: Round, isEndedByOthers: boolean): number | undefined {
  return plan.durationS ?? (isEndedByOthers ? undefined : plan.course?.at(-1)?.timeS);
}

/** How far an interrupted walk had come: its last mark, and the time that is stored of it. */
export function resumedAt({ ledger }: Shift, { units, walkIndex }: Round): Pick<Outset, 'waypoint' | 'doneS'> {
  const pieces = units.map(({ slot }) => pieceSlots(slot).map(readPiece));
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
    const underWay = new LiveWalk(shift, departure, durationS, ended);
    const timer = setInterval(() => underWay.tick(), TICK_MS);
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
      verdict = await attendant.accompany(underWay);
      ending.abort();
    };
    const following = Promise.all(recorders.map((recorder) => run(recorder.follow(ended))));
    await Promise.all([following.then(() => ending.abort()), ...[drive(), time(), attend()].map(run)]);
    clearInterval(timer);
    underWay.finish();
  }
  await Promise.all(recorders.map((recorder) => run(recorder.close())));
  signal.throwIfAborted();
  if (failures.length > 0) throw failures[0];
  return verdict;
}

/** Keeps the marks, and shows how far the walk has come. */
class LiveWalk implements WalkUnderWay {
  readonly name;
  readonly waypoints;
  next;
  readonly #startS = nowS();
  readonly #marks;
  readonly #progress;

  constructor(
    private readonly shift: Shift,
    private readonly departure: Departure,
    private readonly durationS: number | undefined,
    readonly ended: AbortSignal,
  ) {
    const { round, outset } = departure;
    ({ name: this.name, waypoints: this.waypoints, waypoint: this.next } = outset);
    this.#marks = readMarks(shift.ledger.directory, round.walkIndex, this.name);
    // A bar would overwrite an attendant's prompt.
    if (!shift.attendant?.accompany) {
      shift.log.info(
        `Walking ${this.name} ${durationS ? `for ${Math.ceil(durationS - outset.doneS)} s` : 'until hooks.walk exits'}`,
      );
      this.#progress =
        durationS === undefined ? undefined : shift.log.progress('Walking (s)', Math.ceil(durationS - outset.doneS));
    }
    this.#announce();
  }

  get elapsedS(): number {
    return this.departure.outset.doneS + nowS() - this.#startS;
  }

  get storedS(): number {
    const { outset, recorders } = this.departure;
    return outset.doneS + Math.min(...recorders.map(({ storedS }) => storedS));
  }

  mark(): void {
    if (this.next >= this.waypoints.length) return;
    this.#marks.push({ waypoint: this.next++, timeS: nowS() });
    this.#store();
  }

  undo(): void {
    if (this.next === this.departure.outset.waypoint) return;
    this.#marks.pop();
    this.next--;
    this.#store();
  }

  tick(): void {
    this.#progress?.advance();
    this.#announce();
  }

  finish(): void {
    this.#progress?.finish();
  }

  #store(): void {
    writeMarks(this.shift.ledger.directory, this.departure.round.walkIndex, this.name, this.#marks);
    this.#announce();
  }

  #announce(): void {
    const { name, elapsedS, durationS, next, shift } = this;
    const nextWaypoint = shift.attendant?.accompany && next < this.waypoints.length ? next : undefined;
    shift.announce('Walking', undefined, { name, route: this.departure.walk.route, elapsedS, durationS, nextWaypoint });
  }
}
