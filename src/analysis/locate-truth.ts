// Scores the fixes of `locate` against a true trajectory, or against known points.
import { distanceM, hasPosition, type Position } from '../channel/site.js';
import { defaultMaxGapS, poseAt, type Trajectory } from '../channel/trajectory.js';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { quantile } from '../dsp/statistics.js';
import { readIfTrajectory } from '../formats/trajectory.js';
import { readPoints } from '../locate/tables.js';
import type { SiteModel } from '../site/model.js';
import { fitClockOffset, type TimedFix } from '../track/clock-offset.js';
import type { LocateOptions, PointFix } from './locate-options.js';

export interface Score {
  scored: number;
  /** Fixes without a truth, as in a gap or beyond its ends, and those that the site model learned from. */
  dropped: number;
  /** How many of the dropped are of the latter kind. */
  learned: number;
  /** Null where nothing was scored. */
  medianM: number | null;
  p90M: number | null;
  maxM: number | null;
}

/** How a trajectory was laid against the table. */
export interface Alignment {
  /** Added to the truth's times. */
  clockOffsetS: number;
  /** False also where a fit was asked for and failed. */
  clockFitted: boolean;
  /** The standard deviation of a fitted offset. */
  clockSigmaS?: number;
  /** Null if no step of the truth counts as a gap. */
  maxGapS: number | null;
}

/** A learned point's name recurs on other walks. It is the same point if its truth is this near, by any clock. */
const SAME_POINT_M = 0.5;

/** Counts fixes as they come. */
export class Tally {
  readonly #errorsM: number[] = [];
  #dropped = 0;
  #learned = 0;

  add(verdict: number | 'no truth' | 'learned'): void {
    if (typeof verdict === 'number') this.#errorsM.push(verdict);
    else this.#dropped++;
    if (verdict === 'learned') this.#learned++;
  }

  get score(): Score {
    const scored = this.#errorsM.length;
    const [medianM, p90M, maxM] = [0.5, 0.9, 1].map((share) => (scored > 0 ? quantile(this.#errorsM, share) : null));
    return { scored, dropped: this.#dropped, learned: this.#learned, medianM, p90M, maxM };
  }
}

export class Truth {
  readonly #file: string;
  readonly #trajectory: Trajectory | undefined;
  readonly #points = new Map<string, Position>();
  readonly #learned: Map<string, Position>;
  readonly #maxGapS: number = Infinity;
  readonly #all = new Tally();
  #clock: Omit<Alignment, 'maxGapS'>;

  constructor(
    { truthPath, clockOffsetS, maxGapS, layouts }: LocateOptions,
    model: SiteModel | undefined,
    private readonly log: Log,
  ) {
    const file = (this.#file = truthPath!);
    this.#learned = new Map(model?.points.map((point) => [point.name, point]));
    this.#clock = { clockOffsetS: typeof clockOffsetS === 'number' ? clockOffsetS : 0, clockFitted: false };
    this.#trajectory = readIfTrajectory(file, log, layouts?.truth);
    if (this.#trajectory) {
      this.#maxGapS = maxGapS ?? defaultMaxGapS(this.#trajectory);
      return;
    }
    if ((clockOffsetS ?? maxGapS) !== undefined) {
      const fix = 'Give it a column time_s, or leave out --clock-offset-s and --max-gap-s.';
      throw new InputError('this is a table of points, which has no clock', { file, fix });
    }
    for (const point of readPoints(file, log, layouts?.truth).filter(hasPosition)) this.#points.set(point.name, point);
  }

  get needsTimes(): boolean {
    return this.#trajectory !== undefined;
  }

  /** Where the offset cannot be told, it stays zero, with a warning. */
  fitClock(fixes: readonly TimedFix[]): void {
    const fit = fitClockOffset(this.#trajectory!, fixes, this.#maxGapS);
    if ('problem' in fit)
      return this.log.warn(`${this.#file}: the clock offset cannot be told, and is left at 0: ${fit.problem}`);
    if (fit.doubt) this.log.warn(`${this.#file}: the clock offset may be wrong: ${fit.doubt}`);
    this.#clock = { clockOffsetS: fit.offsetS, clockFitted: true, clockSigmaS: fit.sigmaS };
  }

  /** The fix with its error, if it has one. It counts towards the whole, and in `tally` too. */
  judge(fix: PointFix, tally?: Tally): PointFix {
    const truth = this.#trajectory
      ? poseAt(this.#trajectory, (fix.timeS ?? NaN) - this.#clock.clockOffsetS, this.#maxGapS)
      : this.#points.get(fix.point);
    const twin = this.#learned.get(fix.point);
    const verdict = !truth
      ? 'no truth'
      : twin && distanceM(twin, truth) <= SAME_POINT_M
        ? 'learned'
        : distanceM(fix, truth);
    for (const counting of [this.#all, tally]) counting?.add(verdict);
    return typeof verdict === 'number' ? { ...fix, trueXM: truth!.xM, trueYM: truth!.yM, errorM: verdict } : fix;
  }

  /** Of all the fixes that were judged. */
  conclude(): Score & Partial<Alignment> {
    const { score } = this.#all;
    if (score.scored === 0 && score.dropped > score.learned) {
      const [firstS, lastS] = [0, -1].map((end) => this.#trajectory?.at(end)?.timeS);
      const cause = this.#trajectory
        ? `it runs from ${firstS} to ${lastS} s. If its clock is another, give --clock-offset-s, or --clock-offset-s fit`
        : "it has none of the table's points";
      this.log.warn(`${this.#file}: no fix has a truth: ${cause}`);
    }
    if (!this.#trajectory) return score;
    return { ...score, ...this.#clock, maxGapS: Number.isFinite(this.#maxGapS) ? this.#maxGapS : null };
  }
}

export function describeScore(score: Score & Partial<Alignment>): string {
  const { scored, dropped, learned, medianM, p90M, maxM, clockOffsetS, clockSigmaS } = score;
  const why =
    learned > 0 ? ` (the site model learned from ${learned} of them)` : dropped > 0 ? ' for want of a truth' : '';
  const [median, p90, max] = [medianM, p90M, maxM].map((valueM) => `${valueM?.toFixed(2)} m`);
  const fitted = clockSigmaS === undefined ? '' : `, fitted to ± ${clockSigmaS.toFixed(2)} s`;
  return [
    `${scored} scored, ${dropped} dropped${why}.`,
    scored > 0 && `Error: median ${median}, 90th percentile ${p90}, largest ${max}.`,
    clockOffsetS !== undefined && `Clock offset: ${clockOffsetS.toFixed(2)} s added to the truth's times${fitted}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
