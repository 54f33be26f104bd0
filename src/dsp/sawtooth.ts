import {
  differences,
  mean,
  median,
  robustSigma,
  SIGMA_PER_MEDIAN_DEVIATION,
  sum,
  withoutOutliers,
} from './statistics.js';

/** In steps. The clock that rounds may tick at another rate than the one that gives the step. */
const JUMP = { least: 0.5, most: 1.5 };
/** In steps. A jump is no outlier, however little the other readings spread. */
const OUTLIER_SLACK = 2;
/** In steps. Changes that scatter more than this pass for jumps. */
const MOST_SCATTER = 0.125;
const LEAST_SLID = { steps: 0.01, sigmas: 2 };
/** Among fewer changes, the median may be a jump. */
const LEAST_CHANGES = 5;
/** Evenly spread values span four median absolute deviations. */
const SPAN_PER_ROBUST_SIGMA = 4 / SIGMA_PER_MEDIAN_DEVIATION;

/**
 * The constant behind successive readings that a drifting clock rounds to its ticks, `step` apart. They slide and jump
 * back, so a part of a tooth biases their mean. But they are antisymmetric about each jump: the bias cancels if as many
 * are kept before the first jump as after the last. Stray readings are left out.
 */
export function sawtoothCentre(all: Float64Array, step: number): { centre: number; sigma: number } {
  const readings = withoutOutliers(all, OUTLIER_SLACK * step);
  const changes = differences(readings);
  const spread = robustSigma(readings);
  // This stands after the trimming too, as a real clock's jumps come a little early or late.
  const sigma = spread / Math.sqrt(readings.length);
  const jumps = jumpsIn(changes, step);
  if (jumps.length > 0) {
    const [first, last] = [jumps[0], jumps[jumps.length - 1]];
    const margin = Math.min(first, readings.length - last);
    return { centre: mean(readings.subarray(first - margin, last + margin)), sigma };
  }
  // Readings that sweep only a part of a tooth could lie anywhere on it. Their noise sweeps nothing.
  const noiseVariance = changes.length > 0 ? robustSigma(changes) ** 2 / 2 : 0;
  const swept = SPAN_PER_ROBUST_SIGMA * Math.sqrt(Math.max(0, spread ** 2 - noiseVariance));
  return { centre: mean(readings), sigma: Math.hypot(sigma, Math.max(0, step - swept) / Math.sqrt(12)) };
}

/** The indices of the readings that follow a jump. None unless they slide one way and all jumps go the other. */
function jumpsIn(changes: Float64Array, step: number): number[] {
  if (changes.length < LEAST_CHANGES) return [];
  const sizes = changes.map((change) => change / step);
  const [usual, scatter] = [median(sizes), robustSigma(sizes)];
  if (scatter > MOST_SCATTER) return [];
  const jumps = [...sizes.keys()].filter((i) => Math.abs(sizes[i] - usual) > JUMP.least);
  const slid = sum(sizes) - sum(jumps.map((i) => sizes[i]));
  // Between two jumps, the noise of all readings but the first and the last cancels in that sum.
  if (Math.abs(slid) < LEAST_SLID.steps + LEAST_SLID.sigmas * scatter * Math.sqrt(jumps.length + 1)) return [];
  const isSawtooth = jumps.every((i) => sizes[i] * slid < 0 && Math.abs(sizes[i] - usual) < JUMP.most);
  return isSawtooth ? jumps.map((i) => i + 1) : [];
}
