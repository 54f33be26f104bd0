import { quantile } from '../dsp/statistics.js';

/** A figure with its 95 % interval, which is absent where the sample is too small to give one. */
export interface Estimate {
  value: number;
  low?: number;
  high?: number;
}

/** The range of five values holds the median less than 95 % of the time. */
export const FEWEST_FOR_INTERVAL = 6;
const TAIL = 0.025;

/**
 * A quantile with its percentile bootstrap interval. No resampling is needed: the k-th smallest of a resample is at
 * most the sample's j-th smallest exactly when k or more of its n draws are, which is binomial. A quantile between two
 * ranks takes its lower limit from the one below and its upper limit from the one above.
 */
export function bootstrapQuantile(values: readonly number[], fraction: number): Estimate | undefined {
  const n = values.length;
  if (n === 0) return undefined;
  const sorted = Float64Array.from(values).sort();
  const value = quantile(sorted, fraction);
  if (n < FEWEST_FOR_INTERVAL) return { value };
  const rank = 1 + fraction * (n - 1);
  const limit = (k: number, probability: number): number => {
    let [first, last] = [1, n];
    while (first < last) {
      const j = (first + last) >> 1;
      if (binomialTail(n, j / n, k) >= probability) last = j;
      else first = j + 1;
    }
    return sorted[first - 1];
  };
  return { value, low: limit(Math.floor(rank), TAIL), high: limit(Math.ceil(rank), 1 - TAIL) };
}

/** The two-sided p-value of so uneven a split, were either side as likely to win. */
export function signTest(wins: number, losses: number): number {
  return Math.min(1, 2 * binomialTail(wins + losses, 0.5, Math.max(wins, losses)));
}

/** P(X ≥ k) for X ~ Binomial(n, p) and 0 < p < 1. Terms are taken relative to the largest, so none overflows. */
function binomialTail(n: number, p: number, k: number): number {
  const mode = Math.floor((n + 1) * p);
  const odds = p / (1 - p);
  let total = 0;
  let tail = 0;
  const add = (i: number, term: number): void => {
    total += term;
    if (i >= k) tail += term;
  };
  for (let i = mode, term = 1; i <= n && term > 1e-30; term *= (odds * (n - i)) / (i + 1), i++) add(i, term);
  for (let i = mode, term = 1; i > 0 && term > 1e-30; i--) add(i - 1, (term *= i / (odds * (n - i + 1))));
  return tail / total;
}
