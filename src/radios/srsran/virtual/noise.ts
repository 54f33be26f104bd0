import type { Random } from '../../../dsp/random.js';

const TABLE_VALUES = 1 << 18;

/** Adds Gaussian noise to blocks. Fresh draws would cost more than the channel, so it reads a table from anywhere. */
export function noiseAdder(random: Random, noisePower: number): (block: Float32Array) => Float32Array {
  const table = new Float32Array(TABLE_VALUES);
  random.addNoiseInPlace(table, noisePower);
  return (block) => {
    const start = random.integer(TABLE_VALUES);
    for (let i = 0; i < block.length; i++) block[i] += table[(start + i) & (TABLE_VALUES - 1)];
    return block;
  };
}
