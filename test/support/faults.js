// What goes wrong with real frames. Each fault changes a frame's values in place; `place` is from 0 to 1.
import { shapeOf } from '#dist/channel/sounding.js';
import { indices } from '#dist/channel/subset.js';
import { energy } from '#dist/dsp/complex.js';
import { Random } from '#dist/dsp/random.js';
import { dbToPower } from '#dist/dsp/units.js';

const powerOf = (values) => (2 * energy(values)) / values.length;

/** Adds noise to some tones, or with `replaces` leaves only that. Its level is against the frame's mean power. */
export function disturb(layout, values, tones, levelDb, random, { replaces = false } = {}) {
  const [length, power] = [values.length / shapeOf(layout).tones, powerOf(values) * dbToPower(levelDb)];
  for (const tone of tones) {
    const part = values.subarray(tone * length, (tone + 1) * length);
    random.addNoiseInPlace(replaces ? part.fill(0) : part, power);
  }
}

/** Leaves only noise on one receive antenna or stream. */
export function unplug(layout, values, end, antenna, levelDb, random) {
  const [{ rx, tx }, power] = [shapeOf(layout), powerOf(values) * dbToPower(levelDb)];
  for (let i = 0; i < values.length / 2; i++) {
    if ((end === 'rx' ? Math.floor(i / tx) % rx : i % tx) !== antenna) continue;
    random.addNoiseInPlace(values.subarray(2 * i, 2 * i + 2).fill(0), power);
  }
}

export const tonesFrom = (first, count) => indices(count).map((k) => first + k);

/** On VHT80 at 30 dB of SNR. */
export const FAULTS = {
  'empty guard tones': (layout, values, _, random) =>
    disturb(layout, values, [...tonesFrom(0, 6), ...tonesFrom(229, 5)], -30, random, { replaces: true }),
  'an empty quarter of the band': (layout, values, place, random) =>
    disturb(layout, values, tonesFrom(Math.floor(4 * place) * 58, 60), -30, random, { replaces: true }),
  'interference on six tones': (layout, values, place, random) =>
    disturb(layout, values, tonesFrom(Math.floor(228 * place), 6), 10, random),
  'an antenna of noise alone': (layout, values, place, random) =>
    unplug(layout, values, 'rx', Math.floor(4 * place), -15, random),
};

/** An estimator whose input has this fault, at a new place for each sounding. */
export function withFault(decompose, fault, seed) {
  const random = new Random('fault', seed);
  return (sounding) => {
    const place = random.uniform(0, 1);
    for (const { values } of sounding.frames) fault(sounding.layout, values, place, random);
    return decompose(sounding);
  };
}
