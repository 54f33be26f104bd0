// How one radio's band filter departs from that of its model.
import { multiplyInPlace } from '../dsp/complex.js';
import type { Random } from '../dsp/random.js';
import { dbToAmplitude } from '../dsp/units.js';
import { FILTER_RIPPLE } from './parameters.js';

/** Of the cosine and the sine that have one period across the band, then of those with two, and so on. */
export type FilterRipple = { gainDb: [number, number]; phaseRad: [number, number] }[];

export function drawFilterRipple(random: Random): FilterRipple {
  const { periods, gainDb, phaseRad } = FILTER_RIPPLE;
  const pair = (rms: number): [number, number] => [
    random.normal(0, rms / Math.sqrt(periods)),
    random.normal(0, rms / Math.sqrt(periods)),
  ];
  return Array.from({ length: periods }, () => ({ gainDb: pair(gainDb), phaseRad: pair(phaseRad) }));
}

/** `bandShares` places each tone in the band, from -1/2 to 1/2. */
export function rippleInPlace(response: Float64Array, ripple: FilterRipple, bandShares: ArrayLike<number>): void {
  for (let tone = 0; tone < bandShares.length; tone++) {
    let [levelDb, turnRad] = [0, 0];
    for (const [index, { gainDb, phaseRad }] of ripple.entries()) {
      const cos = Math.cos(2 * Math.PI * (index + 1) * bandShares[tone]);
      const sin = Math.sin(2 * Math.PI * (index + 1) * bandShares[tone]);
      levelDb += gainDb[0] * cos + gainDb[1] * sin;
      turnRad += phaseRad[0] * cos + phaseRad[1] * sin;
    }
    const amplitude = dbToAmplitude(levelDb);
    multiplyInPlace(response, tone, amplitude * Math.cos(turnRad), amplitude * Math.sin(turnRad));
  }
}
