import { innerProduct } from '../dsp/complex.js';
import { fft, nextPowerOfTwo } from '../dsp/fft.js';
import { mixInPlace } from '../dsp/mixer.js';
import { argMax, parabolicPeakOffset } from '../dsp/statistics.js';
import { clamp, wrap } from '../dsp/units.js';
import { TONE_SPACING_HZ } from './srs.js';

/** Delays repeat after this time. */
const DELAY_PERIOD_S = 1 / TONE_SPACING_HZ;
/** The SRS of the next cyclic shift looks like ours, this much earlier. */
export const CYCLIC_SHIFT_S = DELAY_PERIOD_S / 8;
/** Ours is preferred to another UE's until it has less than this share of that one's power. */
const LEAST_SHARE_OF_NEIGHBOUR = 0.1;

/** The mean over the tones of H · exp(+j2π f · delay), with f counted from the first tone: one path's gain on each chain. */
export function gainsAt(chains: readonly Float64Array[], delayS: number): Float64Array {
  const tones = chains[0].length / 2;
  const path = ramp(tones, -TONE_SPACING_HZ * delayS);
  const gains = new Float64Array(2 * chains.length);
  chains.forEach((channel, chain) => {
    const { re, im } = innerProduct(path, channel);
    gains.set([re / tones, im / tones], 2 * chain);
  });
  return gains;
}

/** exp(j2π · cyclesPerTone · k) */
function ramp(tones: number, cyclesPerTone: number): Float64Array {
  const ones = new Float64Array(2 * tones);
  for (let i = 0; i < ones.length; i += 2) ones[i] = 1;
  return mixInPlace(ones, 0, cyclesPerTone);
}

/**
 * The delay at which the correlation of all chains together peaks (thesis eq. 3.10), to a small part of a sample.
 * A peak near `expectedS` is preferred to one that may be another UE's.
 */
export function correlationPeakS(chains: readonly Float64Array[], expectedS: number): number {
  const tones = chains[0].length / 2;
  const size = nextPowerOfTwo(1.75 * tones);
  const stepS = DELAY_PERIOD_S / size;
  const powers = new Float64Array(size);
  const padded = new Float64Array(2 * size);
  const response = new Float64Array(2 * size);
  for (const channel of chains) {
    padded.set(channel);
    addPowersReversed(powers, fft(padded, response));
  }
  const distanceS = (n: number): number => Math.abs(wrap(n * stepS - expectedS, DELAY_PERIOD_S));
  let peak = argMax(powers);
  if (distanceS(peak) > 0.75 * CYCLIC_SHIFT_S) {
    const near = argMax(powers.map((power, n) => (distanceS(n) < CYCLIC_SHIFT_S / 2 ? power : 0)));
    if (powers[near] > LEAST_SHARE_OF_NEIGHBOUR * powers[peak]) peak = near;
  }
  const [before, at, after] = [-1, 0, 1].map((step) => Math.sqrt(powers[(peak + step + size) % size]));
  const coarseS = (peak + parabolicPeakOffset(before, at, after)) * stepS;
  const delayS = coarseS + clamp(newtonStepS(chains, coarseS), -stepS / 2, stepS / 2);
  return expectedS + wrap(delayS - expectedS, DELAY_PERIOD_S);
}

/** The forward transform gives the delays in reverse. The size is a power of two. */
function addPowersReversed(powers: Float64Array, response: Float64Array): void {
  for (let n = 0; n < powers.length; n++) {
    powers[-n & (powers.length - 1)] += response[2 * n] * response[2 * n] + response[2 * n + 1] * response[2 * n + 1];
  }
}

/** Towards the maximum of P = Σ |r|², where r(τ) = Σ H[k] · exp(jωkτ), from its first two derivatives. */
function newtonStepS(chains: readonly Float64Array[], delayS: number): number {
  let slope = 0;
  let curvature = 0;
  const aligned = new Float64Array(chains[0].length);
  for (const channel of chains) {
    aligned.set(channel);
    mixInPlace(aligned, 0, TONE_SPACING_HZ * delayS);
    let [re0, im0, re1, im1, re2, im2] = [0, 0, 0, 0, 0, 0];
    for (let i = 0, k = 0.5 - aligned.length / 4; i < aligned.length; i += 2, k++) {
      re0 += aligned[i];
      im0 += aligned[i + 1];
      re1 += k * aligned[i];
      im1 += k * aligned[i + 1];
      re2 += k * k * aligned[i];
      im2 += k * k * aligned[i + 1];
    }
    slope += im0 * re1 - re0 * im1;
    curvature += re1 * re1 + im1 * im1 - re0 * re2 - im0 * im2;
  }
  return curvature < 0 ? -slope / curvature / (2 * Math.PI * TONE_SPACING_HZ) : 0;
}
