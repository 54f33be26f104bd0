// A clock in whole seconds gives several points one time, and a smoother would take them for one position.
import type { Log } from '../core/log.js';
import { differences } from '../dsp/statistics.js';
import { fitAgility, type Step } from './smoother.js';

/** The steps at the sorted times as given, or as they were before a clock rounded them if that fits clearly better. */
export function withBestTimes(given: Step[], log: Log): Step[] {
  const spread = unrounded(given.map(({ timeS }) => timeS))?.map((timeS, i) => ({ ...given[i], timeS }));
  if (!spread || fitAgility(spread).nats < fitAgility(given).nats + 1) return given;
  log.warn(
    'points that share a time fit better one after another, and were spread evenly in the order given: ' +
      'save the times with more digits',
  );
  return spread;
}

/**
 * Sorted times, with each run of equal ones spread evenly over the clock's tick, which is the least step between two.
 * Nothing if no two are equal, or all are.
 */
export function unrounded(timesS: readonly number[]): number[] | undefined {
  const stepsS = differences(timesS);
  const tickS = stepsS.reduce((least, stepS) => (stepS > 0 ? Math.min(least, stepS) : least), Infinity);
  if (tickS === Infinity || !stepsS.includes(0)) return undefined;
  const spreadS: number[] = [];
  for (let first = 0, end = 1; first < timesS.length; end++) {
    if (timesS[end] === timesS[first]) continue;
    for (let i = first; i < end; i++) spreadS.push(timesS[i] + (tickS * (i - first + 0.5)) / (end - first));
    first = end;
  }
  return spreadS;
}

/** The step between points that share a time, until a whole tick has shown the rate. */
const FIRST_STEP_S = 0.1;

/** The steps between times as they come. Points that share a time are spread as those of the tick before were. */
export class RunningClock {
  #lastS: number | undefined;
  #usualStepS = FIRST_STEP_S;
  /** The steps that were taken within this tick. */
  #spread = 0;

  /** `isRepeat`: the point measures again what the one before it did, so it cannot be of the same moment. */
  stepTo(timeS: number, isRepeat: boolean): number {
    const isFirst = this.#lastS === undefined;
    // A clock that is set back has still run on.
    const tickS = Math.abs(timeS - (this.#lastS ?? timeS));
    this.#lastS = timeS;
    if (tickS === 0) {
      if (isFirst || !isRepeat) return 0;
      this.#spread++;
      return this.#usualStepS;
    }
    const [spentS, evenS] = [this.#spread * this.#usualStepS, tickS / (this.#spread + 1)];
    if (this.#spread > 0) this.#usualStepS = Math.min(evenS, 2 * this.#usualStepS);
    this.#spread = 0;
    return Math.max(evenS, tickS - spentS);
  }
}
