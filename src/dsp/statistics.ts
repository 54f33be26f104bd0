export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** The largest value less the smallest. */
export function extent(values: ArrayLike<number>): number {
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) [least, most] = [Math.min(least, values[i]), Math.max(most, values[i])];
  return most - least;
}

/** Each value less the one before it: one fewer than the values. */
export function differences(values: ArrayLike<number>): Float64Array {
  return new Float64Array(Math.max(0, values.length - 1)).map((_, i) => values[i + 1] - values[i]);
}

/** Sample standard deviation; NaN for fewer than two values. */
export function standardDeviation(values: ArrayLike<number>): number {
  if (values.length < 2) return NaN;
  const centre = mean(values);
  return Math.sqrt(sum(Array.from(values, (value) => (value - centre) ** 2)) / (values.length - 1));
}

/** Linear interpolation between order statistics, as NumPy's default; NaN for no values. */
export function quantile(values: ArrayLike<number>, fraction: number): number {
  if (values.length === 0) return NaN;
  const sorted = Float64Array.from(values).sort();
  const position = fraction * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  const above = sorted[Math.ceil(position)];
  return below === above ? below : below + (above - below) * (position % 1);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** Of Gaussian data. */
export const SIGMA_PER_MEDIAN_DEVIATION = 1.4826;

/** The median absolute deviation, scaled to equal the standard deviation of Gaussian data. */
export function robustSigma(values: ArrayLike<number>): number {
  const centre = median(values);
  return SIGMA_PER_MEDIAN_DEVIATION * median(Array.from(values, (value) => Math.abs(value - centre)));
}

const OUTLIER_SIGMAS = 4;

/** The values within four robust deviations of the median, or at most `slack` farther. */
export function withoutOutliers(values: Float64Array, slack = 0): Float64Array {
  const [centre, reach] = [median(values), OUTLIER_SIGMAS * robustSigma(values) + slack];
  return values.filter((value) => Math.abs(value - centre) <= reach);
}

/** Index of the first largest value; -1 for no values. */
export function argMax(values: ArrayLike<number>): number {
  let best = values.length > 0 ? 0 : -1;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** Where the parabola through three equally spaced values peaks, in steps from the middle one. */
export function parabolicPeakOffset(before: number, peak: number, after: number): number {
  const curvature = before - 2 * peak + after;
  return curvature < 0 ? (0.5 * (before - after)) / curvature : 0;
}
