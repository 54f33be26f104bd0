// Statistics of values that wrap, such as angles.
import { mean, quantile } from './statistics.js';
import { wrap } from './units.js';

export function circularMean(values: readonly number[], period: number): number {
  const phases = values.map((value) => (2 * Math.PI * value) / period);
  return (Math.atan2(mean(phases.map(Math.sin)), mean(phases.map(Math.cos))) * period) / (2 * Math.PI);
}

/** Counted from the seam opposite the values' mean, and given within half a period of zero. */
export function circularQuantile(values: readonly number[], fraction: number, period: number): number {
  const centre = circularMean(values, period);
  const offsets = values.map((value) => wrap(value - centre, period));
  return wrap(centre + quantile(offsets, fraction), period);
}
