import type { Progress } from '../../core/log.js';
import { nowS } from '../../radios/walk-time.js';
import { readMarks, writeMarks } from '../store/walks.js';
import type { WalkUnderWay } from './attendant.js';
import type { Departure } from './live-walk.js';
import type { Shift } from './shift.js';

const TICK_MS = 1000;

/** Keeps the marks, and shows how far the walk has come. */
export class Logbook implements WalkUnderWay {
  readonly name;
  readonly waypoints;
  next;
  readonly #startS = nowS();
  readonly #marks;
  readonly #progress?: Progress;
  readonly #timer;

  constructor(
    private readonly shift: Shift,
    private readonly departure: Departure,
    private readonly durationS: number | undefined,
    readonly ended: AbortSignal,
  ) {
    const { round, outset } = departure;
    ({ name: this.name, waypoints: this.waypoints, waypoint: this.next } = outset);
    this.#marks = readMarks(shift.ledger.directory, round.walkIndex, this.name);
    const leftS = durationS && Math.max(0, Math.ceil(durationS - outset.doneS));
    // A bar would overwrite an attendant's prompt.
    if (!shift.attendant?.accompany) {
      shift.log.info(`Walking ${this.name} ${leftS === undefined ? 'until hooks.walk exits' : `for ${leftS} s`}`);
      if (leftS) this.#progress = shift.log.progress('Walking (s)', leftS);
    }
    this.#announce();
    this.#timer = setInterval(() => this.#tick(), TICK_MS);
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

  close(): void {
    clearInterval(this.#timer);
    this.#progress?.finish();
  }

  #tick(): void {
    this.#progress?.advance();
    this.#announce();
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
