import { energy, innerProduct, power } from '../../dsp/complex.js';
import { addScaledInPlace } from '../../dsp/vectors.js';
import { align } from './align.js';
import type { Delay } from './beam-delay.js';
import type { Resolved } from './resolve.js';
import { advance, type Channel } from './rows.js';
import { toneGridOf } from './tone-grid.js';

const LEAST_SHARED_TONES = 16;
/** The share of the energy in which two chains can differ by their filters alone. */
const MOST_UNLIKENESS = 0.05;
/** The error of an alignment, per unit of the two chains' difference in amplitude. */
const ERROR_CELLS = 0.3;

/**
 * Ranging uses one antenna, which resolves paths far worse than an array. But its channel is one of the array's, in
 * either direction, so it need only be aligned with that one. Undefined when no chain of the array is like it.
 */
export function firstPathFromArray(single: Channel, array: Resolved): Delay | undefined {
  const { layout, rows } = array.channel;
  const { delayNs, delaySigmaNs = 0 } = array.decomposition.direct;
  const tones = layout.toneOffsetsHz.length;
  const placeOf = new Map(Array.from(layout.toneOffsetsHz, (hz, tone) => [Math.round(hz), tone]));
  const shared = Array.from(single.layout.toneOffsetsHz, (hz, own) => ({
    hz,
    own,
    theirs: placeOf.get(Math.round(hz)) ?? -1,
  })).filter(({ theirs }) => theirs >= 0);
  if (shared.length < Math.max(LEAST_SHARED_TONES, single.layout.toneOffsetsHz.length / 2)) return undefined;
  const grid = toneGridOf(Float64Array.from(shared, ({ hz }) => hz));
  const frame = gather(
    single.rows,
    shared.map(({ own }) => own),
  );
  const theirTones = shared.map(({ theirs }) => theirs);
  const matches = Array.from({ length: rows.length / (2 * tones) }, (_, chain) => {
    const template = gather(rows.subarray(2 * tones * chain), theirTones);
    return { template, ...align(grid, template, frame) };
  });
  const { template, shiftNs, gain } = matches.reduce((a, b) => (b.mismatch < a.mismatch ? b : a));
  const difference = advance(grid, frame, shiftNs);
  addScaledInPlace(difference, template, -gain.re, -gain.im);
  // Noise hardly moves the alignment, and unlike another channel it is not alike from one tone to the next.
  const unlikeness = Math.sqrt(power(innerProduct(difference.subarray(2), difference))) / energy(frame);
  if (!(unlikeness < MOST_UNLIKENESS)) return undefined;
  return {
    delayNs: delayNs + shiftNs,
    sigmaNs: Math.hypot(delaySigmaNs, ERROR_CELLS * grid.resolutionNs * Math.sqrt(unlikeness)),
  };
}

function gather(row: Float64Array, tones: readonly number[]): Float64Array {
  const values = new Float64Array(2 * tones.length);
  tones.forEach((tone, k) => {
    values[2 * k] = row[2 * tone];
    values[2 * k + 1] = row[2 * tone + 1];
  });
  return values;
}
