import { planChirpZ } from './chirp-z.js';
import type { ComplexArray } from './complex.js';
import { kernels } from './kernels.js';

type Transform = (input: ComplexArray, output: Float64Array) => Float64Array;

const plans = new Map<number, Transform>();

export function nextPowerOfTwo(atLeast: number): number {
  return 2 ** Math.max(0, Math.ceil(Math.log2(atLeast)));
}

/** X[k] = Σ x[n] · exp(-j2πkn/N), for any N. A hot loop may pass an `output` to reuse, other than `input`. */
export function fft(input: ComplexArray, output: Float64Array = new Float64Array(input.length)): Float64Array {
  const size = input.length / 2;
  if (size <= 1) {
    output.set(input);
    return output;
  }
  if ((size & (size - 1)) === 0) return kernels.fftOfPowerOfTwo(input, output);
  const plan = plans.get(size) ?? planChirpZ(size, size, 1 / size);
  plans.set(size, plan);
  return plan(input, output);
}

/** x[n] = (1/N) Σ X[k] · exp(+j2πkn/N), for any N. */
export function inverseFft(input: ComplexArray): Float64Array {
  const size = input.length / 2;
  const forward = fft(input);
  const output = new Float64Array(input.length);
  for (let n = 0; n < size; n++) {
    const mirrored = n === 0 ? 0 : size - n;
    output[2 * n] = forward[2 * mirrored] / size;
    output[2 * n + 1] = forward[2 * mirrored + 1] / size;
  }
  return output;
}
