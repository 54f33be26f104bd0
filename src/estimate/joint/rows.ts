import type { SoundingLayout } from '../../channel/sounding.js';
import type { ComplexArray } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import { temporary, temporaryCopy } from '../../dsp/workspace.js';

/** One channel, as a row of tones for each chain: `[rx, tx, tone]`. */
export interface Channel {
  layout: SoundingLayout;
  rows: Float64Array;
}

/** The transpose of a complex matrix with rows of `length` values. */
export function transpose(matrix: ComplexArray, length: number): Float64Array {
  const rowCount = matrix.length / (2 * length);
  const out = temporary(matrix.length);
  for (let column = 0, to = 0; column < length; column++) {
    for (let row = 0, from = 2 * column; row < rowCount; row++, from += 2 * length) {
      out[to++] = matrix[from];
      out[to++] = matrix[from + 1];
    }
  }
  return out;
}

/** Rows of tones with every path `delayNs` earlier. The phase at the mean tone stays as it is. */
export function advance(tones: { ratesRadPerNs: Float64Array }, rows: Float64Array, delayNs: number): Float64Array {
  const ramp = kernels.phaseRamps(Float64Array.of(-delayNs), tones.ratesRadPerNs);
  const out = temporary(rows.length);
  for (let at = 0; at < rows.length;) {
    for (let k = 0; k < ramp.length; k += 2, at += 2) {
      out[at] = rows[at] * ramp[k] - rows[at + 1] * ramp[k + 1];
      out[at + 1] = rows[at] * ramp[k + 1] + rows[at + 1] * ramp[k];
    }
  }
  return out;
}

export function conjugate(values: Float64Array): Float64Array {
  const out = temporaryCopy(values);
  for (let i = 1; i < out.length; i += 2) out[i] = -out[i];
  return out;
}

/** Σ |value|² of each row of `length` complex values. */
export function rowEnergies(rows: Float64Array, length: number): Float64Array {
  const energies = temporary(rows.length / (2 * length));
  for (let row = 0, at = 0; row < energies.length; row++) {
    let sum = 0;
    for (const end = at + 2 * length; at < end; at += 2) sum += rows[at] * rows[at] + rows[at + 1] * rows[at + 1];
    energies[row] = sum;
  }
  return energies;
}
