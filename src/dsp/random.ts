import { createHash } from 'node:crypto';
import type { ComplexArray } from './complex.js';

/**
 * Seeded random numbers (sfc32). The stream depends only on its labels, so `new Random(seed, radio, point)` gives a
 * point the same noise whatever was drawn before it, in any thread and after any resume.
 */
export class Random {
  readonly #state: Int32Array;
  #spareNormal: number | undefined;

  constructor(...labels: (string | number)[]) {
    const digest = createHash('sha256').update(JSON.stringify(labels)).digest();
    this.#state = Int32Array.from([0, 4, 8, 12], (offset) => digest.readInt32LE(offset));
  }

  /** Uniform in [lowest, highest). */
  uniform(lowest = 0, highest = 1): number {
    const state = this.#state;
    const output = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + output;
    return lowest + ((highest - lowest) * (output >>> 0)) / 2 ** 32;
  }

  /** A whole number in [0, count). */
  integer(count: number): number {
    return Math.floor(this.uniform(0, count));
  }

  /** Gaussian, by Marsaglia's polar method. */
  normal(mean = 0, sigma = 1): number {
    const spare = this.#spareNormal;
    this.#spareNormal = undefined;
    if (spare !== undefined) return mean + sigma * spare;
    for (;;) {
      const u = this.uniform(-1, 1);
      const v = this.uniform(-1, 1);
      const squared = u * u + v * v;
      if (squared >= 1 || squared === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(squared)) / squared);
      this.#spareNormal = v * scale;
      return mean + sigma * u * scale;
    }
  }

  /** Adds circular Gaussian noise of mean power `noisePower` to each complex value. */
  addNoiseInPlace(values: ComplexArray, noisePower: number): void {
    const sigma = Math.sqrt(noisePower / 2);
    for (let i = 0; i < values.length; i++) values[i] += this.normal(0, sigma);
  }
}
