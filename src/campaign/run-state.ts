import type { MeasurementPoint } from '../channel/site.js';
import type { Ledger, Unit } from './estimation/ledger.js';
import type { RunResults } from './results.js';

/** A walk under way, or about to start. */
export interface WalkState {
  name: string;
  route?: readonly (readonly [xM: number, yM: number])[];
  /** The index in `route` of the one that the operator marks next. */
  nextWaypoint?: number;
  elapsedS?: number;
  durationS?: number;
}

/** A run under way. `results` takes time, so it is worked out only when called. */
export interface RunState {
  results: () => RunResults;
  activity: string;
  next?: MeasurementPoint;
  walking?: WalkState;
  /** The points that still lack a capture. A run that has finished with some left was quit. */
  remaining: ReadonlySet<string>;
  /** The walks that have not come to their end. In a sweep, each choice of settings counts. */
  walksLeft: number;
  /** Of the points that this process captured, the last whose results are in. */
  latest?: string;
  finished: boolean;
}

/** Keeps the state of a run, and tells `watch` of each change. */
export class RunTracker {
  state: RunState;
  readonly #remaining = new Set<string>();
  /** By point, the capture sets that it lacks. */
  readonly #missing = new Map<string, Set<number>>();
  /** Threads finish in any order, so the order of capture is kept here. */
  readonly #turns = new Map<string, number>();
  #lastTurn = 0;

  constructor(
    private readonly ledger: Ledger,
    missing: readonly Unit[],
    walksLeft: number,
    private readonly watch?: (state: RunState) => void,
  ) {
    for (const unit of missing) {
      const name = this.#nameOf(unit);
      this.#remaining.add(name);
      this.#missing.set(name, (this.#missing.get(name) ?? new Set<number>()).add(unit.setIndex));
    }
    this.state = {
      results: () => ledger.results(),
      activity: 'Starting',
      remaining: this.#remaining,
      walksLeft,
      finished: false,
    };
  }

  readonly announce = (activity: string, next?: MeasurementPoint, walking?: WalkState): void =>
    this.#change({ activity, next, walking });

  walked(): void {
    this.#change({ walksLeft: this.state.walksLeft - 1 });
  }

  stored(unit: Unit): void {
    const name = this.#nameOf(unit);
    const lacking = this.#missing.get(name)!;
    lacking.delete(unit.setIndex);
    if (lacking.size === 0) this.#remaining.delete(name);
    this.#turns.set(name, ++this.#lastTurn);
  }

  recorded(unit: Unit): void {
    const turnOf = (name = ''): number => this.#turns.get(name) ?? 0;
    const name = this.#nameOf(unit);
    this.#change(turnOf(name) > turnOf(this.state.latest) ? { latest: name } : {});
  }

  #change(changes: Partial<RunState>): void {
    this.state = { ...this.state, ...changes };
    this.watch?.(this.state);
  }

  #nameOf({ pointIndex }: Unit): string {
    return this.ledger.loaded.campaign.points[pointIndex].name;
  }
}
