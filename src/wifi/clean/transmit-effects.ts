import { type Complex, fromPolar, multiply, phaseRad, phasors, power } from '../../dsp/complex.js';
import { wrap } from '../../dsp/units.js';
import { CYCLIC_SHIFTS_NS, toneRotationRad } from '../tone-plan.js';
import type { FrameKind } from './frame-kind.js';
import type { Band } from './occupancy.js';

/** How much better the tones must join up before the data overrules what the format is known to hold. */
const OVERRULING_RATIO = 4;

/** Tone `tone` of one chain of one frame. */
type ChainValues = (tone: number) => Complex;

/**
 * For each stream, the factor on each tone that undoes 802.11's tone rotation and cyclic shift. Extractors leave both
 * in, but an array from MATLAB may have lost either, so `samples` (frames `[tone, rx, tx]`) decide.
 * `isAsExtracted` says that the values are known to be a Broadcom extractor's own.
 */
export function transmitCorrections(
  kind: FrameKind,
  samples: readonly Float32Array[],
  isAsExtracted: boolean,
): Float64Array[] {
  const { band, cores, streams } = kind;
  const chains = cores.length * streams.length;
  const byStream = streams.map((_, s) =>
    samples.flatMap((values) =>
      cores.map((_, r): ChainValues => (tone) => {
        const at = 2 * (tone * chains + r * streams.length + s);
        return { re: values[at], im: values[at + 1] };
      }),
    ),
  );
  const shiftsRad = streams.map((stream) => -2 * Math.PI * band.plan.spacingHz * CYCLIC_SHIFTS_NS[stream] * 1e-9);
  const isRotated = hasRotation(band, byStream[0], isAsExtracted);
  const isShifted = streams.length === 1 || hasShifts(band.subcarriers, byStream, shiftsRad);
  return shiftsRad.map((radPerTone) =>
    phasors(
      band.subcarriers.map((k) => -(isRotated ? toneRotationRad(band.plan, k) : 0) - (isShifted ? radPerTone * k : 0)),
    ),
  );
}

/** The mean turn from one subcarrier to the next: the chain's mean delay. */
function slopeRad(subcarriers: readonly number[], chain: ChainValues): number {
  // Wider steps are rare except on the Intel 5300, where all are.
  const step = subcarriers[2] - subcarriers[1];
  const total = { re: 0, im: 0 };
  const stride = Math.ceil(subcarriers.length / 128);
  for (let tone = 1; tone < subcarriers.length; tone += stride) {
    if (subcarriers[tone] - subcarriers[tone - 1] !== step) continue;
    const [a, b] = [chain(tone - 1), chain(tone)];
    total.re += b.re * a.re + b.im * a.im;
    total.im += b.im * a.re - b.re * a.im;
  }
  return phaseRad(total) / step || 0;
}

/** Streams share their paths, so their mean delays differ by little but the shifts. */
function hasShifts(subcarriers: readonly number[], byStream: ChainValues[][], shiftsRad: number[]): boolean {
  const slopes = byStream.map((chains) => chains.map((chain) => slopeRad(subcarriers, chain)));
  let evidence = 0;
  slopes.forEach((ofStream, s) => {
    ofStream.forEach((slope, chain) => {
      const difference = slope - slopes[0][chain];
      const missRad = (expected: number): number => Math.abs(wrap(difference - expected, 2 * Math.PI));
      evidence += missRad(0) - missRad(shiftsRad[s] - shiftsRad[0]);
    });
  });
  return evidence > 0;
}

/** Extends the channel in a straight line across each step of the rotation, and sees which reading it meets. */
function hasRotation({ plan, subcarriers }: Band, chains: ChainValues[], isAsExtracted: boolean): boolean {
  const rotationsRad = subcarriers.map((k) => toneRotationRad(plan, k));
  const steps = rotationsRad.flatMap((rad, tone) =>
    tone >= 2 && tone + 1 < subcarriers.length && rad !== rotationsRad[tone - 1] ? [tone] : [],
  );
  const misses = { rotated: 0, plain: 0 };
  for (const chain of steps.length > 0 ? chains : []) {
    const slope = slopeRad(subcarriers, chain);
    const miss = (rotation: 0 | 1, far: number, near: number, across: number): number => {
      const [a, b, c] = [far, near, across].map((tone) =>
        multiply(chain(tone), fromPolar(1, -slope * subcarriers[tone] - rotation * rotationsRad[tone])),
      );
      const reach = (subcarriers[across] - subcarriers[near]) / (subcarriers[near] - subcarriers[far]);
      return power({ re: b.re + reach * (b.re - a.re) - c.re, im: b.im + reach * (b.im - a.im) - c.im });
    };
    for (const tone of steps) {
      misses.rotated += miss(1, tone - 2, tone - 1, tone) + miss(1, tone + 1, tone, tone - 1);
      misses.plain += miss(0, tone - 2, tone - 1, tone) + miss(0, tone + 1, tone, tone - 1);
    }
  }
  return misses.rotated <= misses.plain * (isAsExtracted ? OVERRULING_RATIO : 1);
}
