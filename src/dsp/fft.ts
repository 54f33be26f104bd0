import Radix4 from 'fft.js';
import { planChirpZ } from './chirp-z.js';
import type { ComplexArray } from './complex.js';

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
  let plan = plans.get(size);
  if (!plan) {
    plan = size === nextPowerOfTwo(size) ? planPowerOfTwo(size) : planChirpZ(size, size, 1 / size);
    plans.set(size, plan);
  }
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

function planPowerOfTwo(size: number): Transform {
  const radix4 = new Radix4(size);
  return (input, output) => {
    // One element type keeps the library's inner loops monomorphic.
    radix4.transform(output, input instanceof Float64Array ? input : Float64Array.from(input));
    return output;
  };
}
