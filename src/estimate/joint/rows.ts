import type { ComplexArray } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import type { ToneGrid } from './tone-grid.js';

/** The transpose of a complex matrix with rows of `length` values. */
export function transpose(matrix: ComplexArray, length: number): Float64Array {
  const rowCount = matrix.length / (2 * length);
  const out = new Float64Array(matrix.length);
  for (let column = 0, to = 0; column < length; column++) {
    for (let row = 0, from = 2 * column; row < rowCount; row++, from += 2 * length) {
      out[to++] = matrix[from];
      out[to++] = matrix[from + 1];
    }
  }
  return out;
}

/** Rows of tones with every path `delayNs` earlier. The phase at the mean tone stays as it is. */
export function advance(grid: ToneGrid, rows: Float64Array, delayNs: number): Float64Array {
  const ramp = kernels.phaseRamps(Float64Array.of(-delayNs), grid.ratesRadPerNs);
  const out = new Float64Array(rows.length);
  for (let at = 0; at < rows.length;) {
    for (let k = 0; k < ramp.length; k += 2, at += 2) {
      out[at] = rows[at] * ramp[k] - rows[at + 1] * ramp[k + 1];
      out[at + 1] = rows[at] * ramp[k + 1] + rows[at + 1] * ramp[k];
    }
  }
  return out;
}
