import { type ComplexArray, energy, multiplyInPlace } from './complex.js';

/** target += (re + j·im) · values */
export function addScaledInPlace(target: Float64Array, values: ComplexArray, re: number, im: number): void {
  for (let i = 0; i < target.length; i += 2) {
    target[i] += re * values[i] - im * values[i + 1];
    target[i + 1] += re * values[i + 1] + im * values[i];
  }
}

/** Scales to the given length. A zero vector stays as it is. */
export function normalizeInPlace(values: Float64Array, length = 1): Float64Array {
  const scale = length / (Math.sqrt(energy(values)) || 1);
  for (let i = 0; i < values.length; i++) values[i] *= scale;
  return values;
}

/** Indices of the local maxima, highest first. The ends count, and are neighbours if the values are `circular`. */
export function peakIndices(values: ArrayLike<number>, circular = false): number[] {
  const last = values.length - 1;
  const peaks: number[] = [];
  for (let i = 0; i <= last; i++) {
    const before = i > 0 ? values[i - 1] : circular ? values[last] : -Infinity;
    const after = i < last ? values[i + 1] : circular ? values[0] : -Infinity;
    if (values[i] > before && values[i] >= after) peaks.push(i);
  }
  return peaks.sort((a, b) => values[b] - values[a]);
}

/** Element by element. */
export function multiplyAllInPlace<Values extends ComplexArray>(values: Values, factors: Float64Array): Values {
  for (let n = 0; n < values.length / 2; n++) multiplyInPlace(values, n, factors[2 * n], factors[2 * n + 1]);
  return values;
}
