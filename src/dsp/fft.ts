import Radix4 from 'fft.js';
import { type ComplexArray, multiplyInPlace, phasors } from './complex.js';

type Transform = (input: ComplexArray) => Float64Array;

const plans = new Map<number, Transform>();

export function nextPowerOfTwo(atLeast: number): number {
  return 2 ** Math.max(0, Math.ceil(Math.log2(atLeast)));
}

/** X[k] = Σ x[n] · exp(-j2πkn/N), for any N. */
export function fft(input: ComplexArray): Float64Array {
  const size = input.length / 2;
  if (size <= 1) return Float64Array.from(input);
  let plan = plans.get(size);
  if (!plan) plans.set(size, (plan = size === nextPowerOfTwo(size) ? planPowerOfTwo(size) : planChirpZ(size)));
  return plan(input);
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
  return (input) => {
    const output = new Float64Array(2 * size);
    // One element type keeps the library's inner loops monomorphic.
    radix4.transform(output, input instanceof Float64Array ? input : Float64Array.from(input));
    return output;
  };
}

/** Bluestein: kn = (k² + n² - (k - n)²) / 2 turns the transform into a convolution with a chirp. */
function planChirpZ(size: number): Transform {
  const padded = nextPowerOfTwo(2 * size - 1);
  const chirp = phasors(Array.from({ length: size }, (_, n) => (-Math.PI * ((n * n) % (2 * size))) / size));
  const kernel = new Float64Array(2 * padded);
  for (let n = 0; n < size; n++) {
    for (const index of [n, (padded - n) % padded]) kernel.set([chirp[2 * n], -chirp[2 * n + 1]], 2 * index);
  }
  const kernelSpectrum = fft(kernel);
  return (input) => {
    const modulated = new Float64Array(2 * padded);
    modulated.set(input);
    for (let n = 0; n < size; n++) multiplyInPlace(modulated, n, chirp[2 * n], chirp[2 * n + 1]);
    const spectrum = fft(modulated);
    for (let k = 0; k < padded; k++) multiplyInPlace(spectrum, k, kernelSpectrum[2 * k], kernelSpectrum[2 * k + 1]);
    const output = inverseFft(spectrum).slice(0, 2 * size);
    for (let k = 0; k < size; k++) multiplyInPlace(output, k, chirp[2 * k], chirp[2 * k + 1]);
    return output;
  };
}
