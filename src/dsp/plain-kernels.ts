import Radix4 from 'fft.js';
import { type ComplexArray, phasors } from './complex.js';
import { temporary, temporaryZeros } from './workspace.js';

/** The inner loops of the estimators. Matrices are row-major, and complex values are interleaved. */
export interface Kernels {
  /** out[i, j] = Σ a[i, k] · b[j, k], for real rows of `length` values. */
  dotProducts(a: Float64Array, b: Float64Array, length: number): Float64Array;
  /** out[i, j] = Σ conj(a[i, k]) · b[j, k], for complex rows of `length` values. */
  innerProducts(a: Float64Array, b: Float64Array, length: number): Float64Array;
  /** Replaces the lower triangle of a symmetric matrix by L, where L·Lᵀ is the matrix. False if it is not positive. */
  choleskyInPlace(matrix: Float64Array, size: number): boolean;
  /** Replaces each row r by L⁻¹ r. */
  solveLowerInPlace(lower: Float64Array, rows: Float64Array, size: number): void;
  /** out[i, k] = exp(j · scales[i] · rates[k]) */
  phaseRamps(scales: Float64Array, rates: Float64Array): Float64Array;
  /** Two rows for each scale: amplitudes[k] · exp(j · scale · rates[k]), then its derivative by the scale. */
  rampsWithSlopes(scales: Float64Array, rates: Float64Array, amplitudes: Float64Array): Float64Array;
  /** out[i, k] = rows[i, k] · factors[k], all complex. */
  multiplyRows(rows: Float64Array, factors: Float64Array): Float64Array;
  /** out[i] = Σ |rows[i, k]|², for complex rows of `length` values. */
  rowEnergies(rows: Float64Array, length: number): Float64Array;
  /** out[k] = Σ weights[i] · rows[i, k], for complex rows and real weights. */
  weightedSum(rows: Float64Array, weights: Float64Array): Float64Array;
  /** out[k, i] = rows[i, k], for complex rows of `length` values. */
  transpose(rows: ComplexArray, length: number): Float64Array;
  /** output[k] = Σ input[n] · exp(-j2πkn/N), where N is a power of two from 2. */
  fftOfPowerOfTwo(input: ComplexArray, output: Float64Array): Float64Array;
}

const fftPlans = new Map<number, Radix4>();

function dot(a: Float64Array, aStart: number, b: Float64Array, bStart: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[aStart + k] * b[bStart + k];
  return sum;
}

/** The first `count` unknowns of L x = r, written over r. */
function substitute(lower: Float64Array, size: number, rows: Float64Array, start: number, count: number): void {
  for (let j = 0; j < count; j++) {
    rows[start + j] = (rows[start + j] - dot(lower, j * size, rows, start, j)) / lower[j * size + j];
  }
}

export const plainKernels: Kernels = {
  dotProducts(a, b, length) {
    const out = new Float64Array((a.length / length) * (b.length / length));
    for (let i = 0, at = 0; i < a.length; i += length) {
      for (let j = 0; j < b.length; j += length) out[at++] = dot(a, i, b, j, length);
    }
    return out;
  },

  innerProducts(a, b, length) {
    const stride = 2 * length;
    const out = new Float64Array(2 * (a.length / stride) * (b.length / stride));
    for (let i = 0, at = 0; i < a.length; i += stride) {
      for (let j = 0; j < b.length; j += stride) {
        let re = 0;
        let im = 0;
        for (let k = 0; k < stride; k += 2) {
          re += a[i + k] * b[j + k] + a[i + k + 1] * b[j + k + 1];
          im += a[i + k] * b[j + k + 1] - a[i + k + 1] * b[j + k];
        }
        out[at++] = re;
        out[at++] = im;
      }
    }
    return out;
  },

  choleskyInPlace(matrix, size) {
    for (let i = 0, row = 0; i < size; i++, row += size) {
      substitute(matrix, size, matrix, row, i);
      const pivot = matrix[row + i] - dot(matrix, row, matrix, row, i);
      if (!(pivot > 0)) return false;
      matrix[row + i] = Math.sqrt(pivot);
    }
    return true;
  },

  solveLowerInPlace(lower, rows, size) {
    for (let start = 0; start < rows.length; start += size) substitute(lower, size, rows, start, size);
  },

  phaseRamps(scales, rates) {
    const phasesRad = new Float64Array(scales.length * rates.length);
    for (let i = 0, at = 0; i < scales.length; i++) {
      for (let k = 0; k < rates.length; k++) phasesRad[at++] = scales[i] * rates[k];
    }
    return phasors(phasesRad);
  },

  rampsWithSlopes(scales, rates, amplitudes) {
    const size = rates.length;
    const ramps = plainKernels.phaseRamps(scales, rates);
    const out = temporary(2 * ramps.length);
    for (let from = 0, to = 0; from < ramps.length; to += 2 * size) {
      for (let k = 0; k < size; k++, from += 2, to += 2) {
        const re = amplitudes[k] * ramps[from];
        const im = amplitudes[k] * ramps[from + 1];
        out[to] = re;
        out[to + 1] = im;
        out[to + 2 * size] = -rates[k] * im;
        out[to + 2 * size + 1] = rates[k] * re;
      }
    }
    return out;
  },

  multiplyRows(rows, factors) {
    const out = temporary(rows.length);
    for (let at = 0; at < rows.length;) {
      for (let k = 0; k < factors.length; k += 2, at += 2) {
        out[at] = rows[at] * factors[k] - rows[at + 1] * factors[k + 1];
        out[at + 1] = rows[at] * factors[k + 1] + rows[at + 1] * factors[k];
      }
    }
    return out;
  },

  rowEnergies(rows, length) {
    const stride = 2 * length;
    const out = temporary(rows.length / stride);
    for (let i = 0; i < out.length; i++) out[i] = dot(rows, i * stride, rows, i * stride, stride);
    return out;
  },

  weightedSum(rows, weights) {
    const out = temporaryZeros(rows.length / weights.length);
    for (let i = 0, at = 0; i < weights.length; i++) {
      for (let k = 0; k < out.length; k++) out[k] += weights[i] * rows[at++];
    }
    return out;
  },

  transpose(rows, length) {
    const out = temporary(rows.length);
    for (let column = 0, to = 0; column < length; column++) {
      for (let from = 2 * column; from < rows.length; from += 2 * length) {
        out[to++] = rows[from];
        out[to++] = rows[from + 1];
      }
    }
    return out;
  },

  fftOfPowerOfTwo(input, output) {
    const size = input.length / 2;
    const plan = fftPlans.get(size) ?? new Radix4(size);
    fftPlans.set(size, plan);
    // One element type keeps the library's inner loops monomorphic.
    plan.transform(output, input instanceof Float64Array ? input : Float64Array.from(input));
    return output;
  },
};
