// What a frame shows of itself: neighbouring tones see nearly the same channel, but other noise.
import { type Complex, energy } from '../../dsp/complex.js';
import type { ToneGrid } from './tone-grid.js';

/** Noise alone passes this many deviations once in exp(3²), about 8000, frames. */
const SIGNIFICANT_SIGMAS = 3;

/** Σ conj(H[bin]) · H[bin + gap] over the rows' pairs of tones at the usual gap. */
export function neighbourCorrelation(
  { bins, usualGapBins }: ToneGrid,
  rows: Float64Array,
): Complex & { pairs: number } {
  let re = 0;
  let im = 0;
  let pairs = 0;
  for (let start = 0; start < rows.length; start += 2 * bins.length) {
    for (let k = 1, at = start; k < bins.length; k++, at += 2) {
      if (bins[k] - bins[k - 1] !== usualGapBins) continue;
      re += rows[at] * rows[at + 2] + rows[at + 1] * rows[at + 3];
      im += rows[at] * rows[at + 3] - rows[at + 1] * rows[at + 2];
      pairs++;
    }
  }
  return { re, im, pairs };
}

/** The share of a frame's energy that is channel. Zero where noise could look so, as it always can on very few tones. */
export function signalShare(grid: ToneGrid, rows: Float64Array): number {
  const { re, im, pairs } = neighbourCorrelation(grid, rows);
  const share = Math.min(1, Math.hypot(re, im) / pairs / (energy(rows) / (rows.length / 2)));
  return share * Math.sqrt(pairs) > SIGNIFICANT_SIGMAS ? share : 0;
}
