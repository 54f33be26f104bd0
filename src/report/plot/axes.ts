import type * as Plot from '@observablehq/plot';
import { indices } from '../../channel/subset.js';
import { quantile } from '../../dsp/statistics.js';

const SMALLEST_ERROR = 1e-4;

export interface ErrorScale extends Plot.ScaleOptions {
  domain: [number, number];
  ticks: number[];
}

/**
 * Errors span decades, so their axis is logarithmic. It ends on round numbers, and the smallest `share` of
 * them may sit on its edge.
 */
export function errorScale(errors: readonly number[], label: string, share = 0.02): ErrorScale {
  const largest = Math.max(quantile(errors, 1) || 0, 10 * SMALLEST_ERROR);
  const smallest = Math.min(Math.max(quantile(errors, share) || 0, largest / 1e4, SMALLEST_ERROR), largest / 5);
  const firstDecade = Math.floor(Math.log10(smallest));
  const round = indices(7).flatMap((i) => [1, 2, 5].map((digit) => Number(`${digit}e${firstDecade + i}`)));
  const domain: [number, number] = [
    round.findLast((at) => at <= smallest) ?? smallest,
    round.find((at) => at >= largest)!,
  ];
  const inside = round.filter((at) => at >= domain[0] && at <= domain[1]);
  const ticks = inside.length <= 10 ? inside : inside.filter((at) => at.toExponential().startsWith('1'));
  // The same as a log scale this far above its constant, but Plot leaves out none of its tick labels.
  return { type: 'symlog', constant: 1e-9, label, domain, ticks, tickFormat: String, clamp: true };
}

/** At most `limit` multiples of 1, 2 or 5 times a power of ten. Plot does not export its own. */
export function roundTicks(first: number, last: number, limit: number): number[] {
  const least = (last - first) / (limit - 1);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((digit) => digit * decade >= least) ?? 10);
  const start = Math.ceil(first / step);
  return indices(Math.floor(last / step) - start + 1).map((i) => Number(((start + i) * step).toPrecision(12)));
}
