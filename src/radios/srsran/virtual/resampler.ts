import { HALF_WIDTH, sincWeight } from './sinc.js';

const WIDTH = 2 * HALF_WIDTH;
/** Sampling instants are rounded to this fraction of a sample: 0.02 ns at 23.04 Msps. */
const PHASES = 1024;
const WEIGHTS = Float64Array.from({ length: (PHASES + 1) * WIDTH }, (_, i) =>
  sincWeight((i % WIDTH) - (HALF_WIDTH - 1) - Math.floor(i / WIDTH) / PHASES),
);

/** Changes the rate of a stream that comes in blocks. Both rates must hold the signal: nothing is filtered out. */
export class Resampler {
  #held = new Float32Array(2 * WIDTH);
  /** Where in `#held` the next output's neighbours start. */
  #position = 0;

  constructor(
    private readonly fromHz: number,
    private readonly toHz: number,
  ) {}

  push(block: Float32Array): Float32Array {
    const input = new Float32Array(this.#held.length + block.length);
    input.set(this.#held);
    input.set(block, this.#held.length);
    const step = this.fromHz / this.toHz;
    const usable = input.length / 2 - WIDTH;
    const count = Math.max(0, Math.ceil((usable - this.#position) / step));
    const output = new Float32Array(2 * count);
    for (let n = 0; n < count; n++) {
      const position = this.#position + n * step;
      const start = Math.floor(position);
      const row = WIDTH * Math.round((position - start) * PHASES);
      let re = 0;
      let im = 0;
      for (let k = 0; k < WIDTH; k++) {
        re += WEIGHTS[row + k] * input[2 * (start + k)];
        im += WEIGHTS[row + k] * input[2 * (start + k) + 1];
      }
      output[2 * n] = re;
      output[2 * n + 1] = im;
    }
    this.#position = Math.max(0, this.#position + count * step - usable);
    this.#held = input.slice(2 * usable);
    return output;
  }
}
