// The offset between the clock of a true trajectory and that of a series of fixes, from where the client was when.
import { distanceM, type Position } from '../channel/site.js';
import { spreadEvenly } from '../channel/subset.js';
import { defaultMaxGapS, poseAt, stretchesOf, type Trajectory } from '../channel/trajectory.js';
import { argMax, mean, median, parabolicPeakOffset, sum } from '../dsp/statistics.js';
import { clamp } from '../dsp/units.js';

export interface TimedFix extends Position {
  timeS: number;
  /** Fixes count by these against each other. Their common scale is fitted. */
  sigmaM?: number;
}

export interface ClockFit {
  /** Added to the truth's times, it gives those of the fixes. */
  offsetS: number;
  /** Its standard deviation, from how well the parts of the walk agree. */
  sigmaS: number;
  /** Why it may be wrong. */
  doubt?: string;
}

interface Match {
  offsetS: number;
  /** The median distance between the fixes and the truth. */
  scaleM: number;
  /** The fixes for which there is a truth. */
  covered: TimedFix[];
}

/** Bounds on the work. */
const MOST = { scannedFixes: 200, scannedOffsets: 20_000, peaks: 6, fixes: 4000, places: 200 };
/** The evidence for an offset, in all and per fix, below which the fixes do not follow the truth. */
const LEAST_NATS = { total: 8, perFix: 0.25 };
/** Another offset is a rival if it has this share of the best one's fixes, and of its evidence per fix. */
const RIVAL = { fixes: 0.5, nats: 0.85 };
/** Errors last, so the deviation comes from this many parts of the walk and not from single fixes. */
const PARTS = 10;
const DOUBTFUL_SIGMA_S = 2;
const LEAST_SCALE_M = 0.01;

/** The two clocks may have any epochs. Give fixes that do not lag: those of single points, or of a smoothed track. */
export function fitClockOffset(
  truth: Trajectory,
  allFixes: readonly TimedFix[],
  maxGapS = defaultMaxGapS(truth),
): ClockFit | { problem: string } {
  const fixes = spreadEvenly(
    allFixes.toSorted((a, b) => a.timeS - b.timeS),
    MOST.fixes,
  );
  if (fixes.length < PARTS) return { problem: `it takes ${PARTS} fixes with a time, and there are ${fixes.length}` };
  const course = new Course(truth, maxGapS);
  if (!(course.radiusM > LEAST_SCALE_M)) return { problem: 'the truth stands still' };
  const matches = course.peaks(fixes).map((offsetS) => course.refined(fixes, offsetS));
  const scaleM = course.likeliest(matches).scaleM;
  const [best, ...others] = matches
    .map((match) => ({ ...match, nats: course.evidence(match.covered, scaleM)(match.offsetS) }))
    .sort((a, b) => b.nats - a.nats);
  const perFix = ({ nats, covered }: typeof best): number => nats / covered.length;
  if (!(best.nats > LEAST_NATS.total && perFix(best) > LEAST_NATS.perFix)) {
    return {
      problem:
        'the fixes follow the truth at no offset: the client moves too little against their errors, or the truth is ' +
        "of another walk, or not in the anchors' coordinates",
    };
  }
  const rivals = others.filter(
    (one) =>
      Math.abs(one.offsetS - best.offsetS) > (2 * scaleM) / course.speedMPerS &&
      one.covered.length > RIVAL.fixes * best.covered.length &&
      perFix(one) > RIVAL.nats * perFix(best),
  );
  if (rivals.length === 0) {
    const fit = { offsetS: best.offsetS, sigmaS: course.sigmaS(best) };
    const doubt = `the parts of the walk disagree on it by ${fit.sigmaS.toFixed(1)} s: the truth may be of another walk`;
    return fit.sigmaS > DOUBTFUL_SIGMA_S ? { ...fit, doubt } : fit;
  }
  // On laps, clocks that agree to within half a lap are taken to be on the same lap.
  const [least, next] = [best, ...rivals].sort((a, b) => Math.abs(a.offsetS) - Math.abs(b.offsetS));
  const lapS = Math.min(...rivals.map(({ offsetS }) => Math.abs(offsetS - best.offsetS)));
  const chosen = Math.abs(least.offsetS) < lapS / 2 ? least : best;
  const other = chosen === least ? next : least;
  const doubt = `the route repeats, and an offset of ${other.offsetS.toFixed(2)} s fits about as well`;
  return { offsetS: chosen.offsetS, sigmaS: course.sigmaS(chosen), doubt };
}

/** Student's t in the plane, with two degrees of freedom, over its peak. Half of its mass is within `scaleM`. */
function closeness(a: Position, b: Position, scaleM: number): number {
  return 1 / (1 + ((a.xM - b.xM) ** 2 + (a.yM - b.yM) ** 2) / scaleM ** 2) ** 2;
}

class Course {
  /** The root-mean-square distance from its centre. */
  readonly radiusM: number;
  /** The mean over its stretches. */
  readonly speedMPerS: number;
  /** Where the client was, at even times. */
  readonly #places: Position[];

  constructor(
    readonly truth: Trajectory,
    readonly maxGapS: number,
  ) {
    const stretches = stretchesOf(truth, maxGapS);
    const spanS = sum(stretches.map((own) => own[own.length - 1].timeS - own[0].timeS));
    // At the truth's own rate its jitter would count as speed.
    const stepS = spanS / MOST.scannedOffsets + Math.min(0.5, spanS / MOST.places);
    const sampled = stretches.map((own) => {
      const length = 1 + (Math.floor((own[own.length - 1].timeS - own[0].timeS) / stepS) || 0);
      return Array.from({ length }, (_, i) => this.#nearest(own[0].timeS + i * stepS));
    });
    this.speedMPerS = sum(sampled.flatMap((own) => own.slice(1).map((to, i) => distanceM(own[i], to)))) / spanS;
    this.#places = spreadEvenly(sampled.flat(), MOST.places);
    const centre = { xM: mean(this.#places.map(({ xM }) => xM)), yM: mean(this.#places.map(({ yM }) => yM)) };
    this.radiusM = spanS > 0 ? Math.sqrt(mean(this.#places.map((place) => distanceM(place, centre) ** 2))) : 0;
  }

  /**
   * By offset, the log of how much likelier the fixes are near the truth of their time than near that of any time.
   * A fix without a truth says nothing, and neither does a client that never moves.
   */
  evidence(fixes: readonly TimedFix[], scaleM: number): (offsetS: number) => number {
    const anyTime = fixes.map((fix) => mean(this.#places.map((place) => closeness(fix, place, scaleM))));
    return (offsetS) => {
      let nats = 0;
      fixes.forEach((fix, i) => {
        const pose = poseAt(this.truth, fix.timeS - offsetS, this.maxGapS);
        if (pose) nats += Math.log(closeness(fix, pose, scaleM) / anyTime[i]);
      });
      return nats;
    };
  }

  /** Among all offsets at which the two overlap, the best few of a blurred scan, and the one nearest to zero. */
  peaks(fixes: readonly TimedFix[]): number[] {
    const firstS = fixes[0].timeS - this.truth[this.truth.length - 1].timeS;
    const spanS = fixes[fixes.length - 1].timeS - this.truth[0].timeS - firstS;
    const blurM = this.radiusM / 2;
    const steps = Math.ceil(clamp((4 * spanS * this.speedMPerS) / blurM, MOST.places, MOST.scannedOffsets));
    const offsetsS = Array.from({ length: steps + 1 }, (_, i) => firstS + (i * spanS) / steps);
    const nats = offsetsS.map(this.evidence(spreadEvenly(fixes, MOST.scannedFixes), blurM));
    const peaks = [...nats.keys()].filter((i) => !(nats[i - 1] >= nats[i]) && !(nats[i + 1] > nats[i]));
    peaks.sort((a, b) => nats[b] - nats[a]);
    const strong = peaks.filter((i) => nats[i] >= nats[peaks[0]] / 4).map((i) => offsetsS[i]);
    const nearest = strong.toSorted((a, b) => Math.abs(a) - Math.abs(b)).slice(0, 1);
    return [...new Set([offsetsS[peaks[0]], ...strong.slice(0, MOST.peaks), ...nearest])];
  }

  /** Climbs from a peak of the scan. Each round keeps its fixes, so that it does not gain by covering more of them. */
  refined(fixes: readonly TimedFix[], startS: number): Match {
    let match = this.#matchAt(fixes, startS);
    for (const share of [1, 1 / 4, 1 / 16]) {
      const stepS = (share * match.scaleM) / this.speedMPerS / 4;
      const fit = this.#fitOf(match);
      const nats = Array.from({ length: 17 }, (_, i) => sum(fit(match.offsetS + (i - 8) * stepS)));
      const top = argMax(nats);
      const steps = top - 8 + parabolicPeakOffset(nats[top - 1], nats[top], nats[top + 1]);
      match = this.#matchAt(fixes, match.offsetS + steps * stepS);
    }
    return match;
  }

  /** Each is judged at its own scale. */
  likeliest(matches: readonly Match[]): Match {
    return matches[argMax(matches.map(({ covered, scaleM, offsetS }) => this.evidence(covered, scaleM)(offsetS)))];
  }

  /** The scatter of the slopes of the parts' fits, over the curvature of the whole. */
  sigmaS(match: Match): number {
    const stepS = match.scaleM / this.speedMPerS / 4;
    const [before, at, after] = [-stepS, 0, stepS].map((byS) => this.#fitOf(match)(match.offsetS + byS));
    const slopes = new Array<number>(PARTS).fill(0);
    at.forEach((_, i) => (slopes[Math.floor((i * PARTS) / at.length)] += (after[i] - before[i]) / (2 * stepS)));
    const curvature = Math.abs(sum(before) - 2 * sum(at) + sum(after)) / stepS ** 2;
    return (Math.hypot(...slopes) * Math.sqrt(PARTS / (PARTS - 1))) / curvature;
  }

  #matchAt(fixes: readonly TimedFix[], offsetS: number): Match {
    const covered = fixes.filter(({ timeS }) => poseAt(this.truth, timeS - offsetS, this.maxGapS));
    const errorsM = covered.map((fix) => distanceM(fix, this.#nearest(fix.timeS - offsetS)));
    return { offsetS, covered, scaleM: Math.max(LEAST_SCALE_M, median(errorsM) || 0) };
  }

  /** By offset, the log-likelihood of each fix. */
  #fitOf({ covered, scaleM }: Match): (offsetS: number) => number[] {
    const usualM = median(covered.flatMap(({ sigmaM }) => sigmaM ?? []));
    const scalesM = covered.map(({ sigmaM = usualM }) => scaleM * (sigmaM / usualM || 1));
    return (offsetS) =>
      covered.map((fix, i) => Math.log(closeness(fix, this.#nearest(fix.timeS - offsetS), scalesM[i])));
  }

  /** For a time that is in a stretch, or just beside one. */
  #nearest(timeS: number): Position {
    const { truth } = this;
    return poseAt(truth, clamp(timeS, truth[0].timeS, truth[truth.length - 1].timeS), Infinity)!;
  }
}
