import { type ComplexArray, phasors } from './complex.js';
import { kernels } from './kernels.js';

/**
 * y[k] = Σ x[n] · exp(-j2π · cyclesPerStep · n · k): a DFT whose bins have any spacing.
 * Bluestein: nk = (n² + k² - (k - n)²) / 2 turns it into a convolution with a chirp.
 */
export function planChirpZ(
  inputs: number,
  outputs: number,
  cyclesPerStep: number,
): (input: ComplexArray, output?: Float64Array) => Float64Array {
  const size = 2 ** Math.max(1, Math.ceil(Math.log2(inputs + outputs - 1)));
  const chirp = phasors(Array.from({ length: Math.max(inputs, outputs) }, (_, n) => -Math.PI * cyclesPerStep * n * n));
  const conjugateChirp = chirp.map((value, i) => (i % 2 === 0 ? value : -value));
  const [work, spectrum, kernel] = [0, 1, 2].map(() => new Float64Array(2 * size));
  for (let lag = 1 - inputs; lag < outputs; lag++) {
    const index = 2 * ((lag + size) % size);
    work[index] = chirp[2 * Math.abs(lag)] / size;
    work[index + 1] = -chirp[2 * Math.abs(lag) + 1] / size;
  }
  kernels.fftOfPowerOfTwo(work, kernel);

  return (input, output = new Float64Array(2 * outputs)) => {
    work.set(input);
    work.fill(0, input.length);
    multiplyInto(work, work, chirp, inputs, 1);
    kernels.fftOfPowerOfTwo(work, spectrum);
    // The inverse transform is the forward one between two conjugations.
    multiplyInto(work, spectrum, kernel, size, -1);
    kernels.fftOfPowerOfTwo(work, spectrum);
    multiplyInto(output, spectrum, conjugateChirp, outputs, -1);
    return output;
  };
}

/** target = a · b, conjugated when `imaginarySign` is -1. */
function multiplyInto(
  target: Float64Array,
  a: Float64Array,
  b: Float64Array,
  count: number,
  imaginarySign: number,
): void {
  for (let i = 0; i < 2 * count; i += 2) {
    const re = a[i] * b[i] - a[i + 1] * b[i + 1];
    target[i + 1] = imaginarySign * (a[i] * b[i + 1] + a[i + 1] * b[i]);
    target[i] = re;
  }
}
