// A few chains of a capture, from which to tell what its values hold.
import type { Frame, SoundingLayout } from '../../channel/sounding.js';
import { indices } from '../../channel/subset.js';
import { type Complex, energy } from '../../dsp/complex.js';
import { differences, median } from '../../dsp/statistics.js';
import { normalizeInPlace } from '../../dsp/vectors.js';
import { firstOf } from './clean-sounding.js';

/** Whether the values more likely hold an effect than not, and whether that is beyond doubt. */
export interface Finding {
  isPresent: boolean;
  isSure: boolean;
}

/** The values of each stream at one antenna in one frame. Each has a mean power of 1, or is zero. */
export type StreamChains = Float64Array[];

/** Enough to tell what a file holds. */
const MOST = { frames: 8, chainsPerStream: 16 };
const MOST_PAIRS = 128;
/** Of a subcarrier's spacing: tones may have been rounded, or stored in single precision. */
const ROUNDING = 0.01;

/** Undefined unless every tone lies on a subcarrier of this spacing. */
export function subcarriersOn(spacingHz: number, { toneOffsetsHz }: SoundingLayout): number[] | undefined {
  const places = Array.from(toneOffsetsHz, (offsetHz) => offsetHz / spacingHz);
  return places.every((k) => Math.abs(k - Math.round(k)) < ROUNDING) ? places.map(Math.round) : undefined;
}

/** The values of the first few. */
export function sampleFrames(frames: Iterable<Frame>, rx: number): Float32Array[] {
  return firstOf(frames, Math.min(MOST.frames, Math.ceil(MOST.chainsPerStream / rx))).map(({ values }) => values);
}

/** From frames `[tone, rx, tx]`, on the tones at these places. Antennas of zeros are passed over. */
export function sampleChains(
  frames: readonly Float32Array[],
  tones: readonly number[],
  { rx, tx }: { rx: number; tx: number },
): StreamChains[] {
  const chainOf = (values: Float32Array, chain: number): Float64Array => {
    const picked = new Float64Array(2 * tones.length);
    for (let i = 0; i < tones.length; i++) {
      const at = 2 * (tones[i] * rx * tx + chain);
      picked[2 * i] = values[at];
      picked[2 * i + 1] = values[at + 1];
    }
    return normalizeInPlace(picked, Math.sqrt(tones.length));
  };
  return indices(Math.min(frames.length * rx, MOST.chainsPerStream))
    .map((i) => indices(tx).map((s) => chainOf(frames[Math.floor(i / rx)], (i % rx) * tx + s)))
    .filter(([firstStream]) => energy(firstStream) > 0);
}

/** The median step between subcarriers: 1, except on the Intel 5300 and in files that keep every few tones. */
export function usualStep(subcarriers: readonly number[]): number {
  return Math.floor(median(differences(subcarriers)));
}

/** The places of tones that lie `lag` subcarriers apart, spread over the band. */
export function tonePairs(subcarriers: readonly number[], lag: number): [lower: number, upper: number][] {
  const placeOf = new Map(subcarriers.map((k, tone) => [k, tone]));
  const lower = indices(subcarriers.length).filter((tone) => placeOf.has(subcarriers[tone] + lag));
  const stride = Math.ceil(lower.length / MOST_PAIRS);
  return lower.filter((_, i) => i % stride === 0).map((tone) => [tone, placeOf.get(subcarriers[tone] + lag)!]);
}

/** Σ upper · conj(lower) over their power. Its phase is the turn of the mean delay, and its size 1 for one clean path. */
export function meanTurn(chain: Float64Array, pairs: readonly [number, number][]): Complex {
  let [re, im, power] = [0, 0, 0];
  for (const [lower, upper] of pairs) {
    const [a, b] = [2 * lower, 2 * upper];
    re += chain[b] * chain[a] + chain[b + 1] * chain[a + 1];
    im += chain[b + 1] * chain[a] - chain[b] * chain[a + 1];
    power += (chain[a] ** 2 + chain[a + 1] ** 2 + chain[b] ** 2 + chain[b + 1] ** 2) / 2;
  }
  return { re: re / (power || 1), im: im / (power || 1) };
}
