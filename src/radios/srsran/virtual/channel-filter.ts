import type { Path } from '../../../channel/path.js';
import { clamp } from '../../../dsp/units.js';
import { HALF_WIDTH, sincWeight } from './sinc.js';

/**
 * A multipath channel between two sample clocks, on a stream that comes in blocks of any size. Like a radio's own
 * filters it adds a constant delay, which the range calibration removes.
 */
export class ChannelFilter {
  /** How far the receiver's clock has gained on the sender's, in samples, less the samples added to the stream. */
  #slip = 0.5;
  /** The echoes of earlier blocks that are still to be heard. */
  #tail = new Float32Array(0);

  constructor(
    private readonly sampleRateHz: number,
    /** Of the receiver's clock against the sender's. */
    private readonly clockOffsetPpm = 0,
  ) {}

  /** Gives one sample more or fewer than it takes whenever the clocks have slipped by a whole one. */
  push(block: Float32Array, paths: readonly Path[]): Float32Array {
    const count = block.length / 2;
    this.#slip += count * this.clockOffsetPpm * 1e-6;
    const added = clamp(Math.floor(this.#slip), -1, 1);
    this.#slip -= added;

    const { first, taps } = this.#taps(paths, 1 + HALF_WIDTH + added + this.#slip);
    const heard = new Float32Array(Math.max(this.#tail.length, block.length + 2 * first + taps.length + 2));
    heard.set(this.#tail);
    for (let n = 0; n < block.length; n += 2) {
      const re = block[n];
      const im = block[n + 1];
      // Most of an idle cell's symbols are exact zeros.
      if (re === 0 && im === 0) continue;
      for (let k = 0, i = n + 2 * first; k < taps.length; k += 2, i += 2) {
        heard[i] += re * taps[k] - im * taps[k + 1];
        heard[i + 1] += re * taps[k + 1] + im * taps[k];
      }
    }
    this.#tail = heard.slice(2 * (count + added));
    return heard.subarray(0, 2 * (count + added));
  }

  /** h[first + k] = Σ gain · sinc(first + k - delay) */
  #taps(paths: readonly Path[], extraSamples: number): { first: number; taps: Float64Array } {
    const delays = paths.map(({ delayNs }) => delayNs * 1e-9 * this.sampleRateHz + extraSamples);
    const firstOf = (delay: number): number => Math.max(0, Math.floor(delay) - HALF_WIDTH + 1);
    const first = firstOf(Math.min(...delays));
    const taps = new Float64Array(2 * (firstOf(Math.max(...delays)) + 2 * HALF_WIDTH - first));
    paths.forEach(({ gain }, path) => {
      for (let n = firstOf(delays[path]); n < delays[path] + HALF_WIDTH; n++) {
        const weight = sincWeight(n - delays[path]);
        taps[2 * (n - first)] += weight * gain.re;
        taps[2 * (n - first) + 1] += weight * gain.im;
      }
    });
    return { first, taps };
  }
}
