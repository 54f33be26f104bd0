// IEEE 802.11-2020 clauses 17, 19 and 21, and 802.11ax-2021 clause 27.
import { phasors } from '../dsp/complex.js';
import type { WidthMHz } from './chanspec.js';

/** 802.11a/g, n, ac and ax. */
export type Phy = 'legacy' | 'ht' | 'vht' | 'he';

/** Subcarriers are signed indices, ascending; subcarrier k lies k · spacingHz from the carrier. */
export interface TonePlan {
  phy: Phy;
  widthMHz: WidthMHz;
  fftSize: number;
  spacingHz: number;
  /** All that carry power. */
  used: readonly number[];
  pilots: readonly number[];
  /** Used and no pilot: in a frame of several streams, only these measure each stream's channel. */
  data: readonly number[];
}

/** The upper half; the lower one mirrors it. */
interface HalfPlan {
  runs: [first: number, last: number][];
  pilots: number[];
}

const LEGACY: HalfPlan = { runs: [[1, 26]], pilots: [7, 21] };
const HE80_PILOTS = [24, 92, 158, 226, 266, 334, 400, 468];

// prettier-ignore
const HALF_PLANS: Record<'vht' | 'he', Record<WidthMHz, HalfPlan>> = {
  vht: {
    20: { runs: [[1, 28]], pilots: [7, 21] },
    40: { runs: [[2, 58]], pilots: [11, 25, 53] },
    80: { runs: [[2, 122]], pilots: [11, 39, 75, 103] },
    160: { runs: [[6, 126], [130, 250]], pilots: [25, 53, 89, 117, 139, 167, 203, 231] },
  },
  he: {
    20: { runs: [[2, 122]], pilots: [22, 48, 90, 116] },
    40: { runs: [[3, 244]], pilots: [10, 36, 78, 104, 144, 170, 212, 238] },
    80: { runs: [[3, 500]], pilots: HE80_PILOTS },
    160: { runs: [[12, 509], [515, 1012]], pilots: HE80_PILOTS.flatMap((k) => [512 - k, 512 + k]) },
  },
};

/** How early each stream is sent, so that streams form no accidental beam: H · exp(-j2π f shift). */
export const CYCLIC_SHIFTS_NS: readonly number[] = [0, -400, -200, -600, -350, -650, -100, -750];

const plans = new Map<string, TonePlan>();

/** A legacy frame wider than 20 MHz is a copy in each 20 MHz channel. */
export function tonePlan(phy: Phy, widthMHz: WidthMHz): TonePlan {
  const key = `${phy}${widthMHz}`;
  let plan = plans.get(key);
  if (!plan) plans.set(key, (plan = buildPlan(phy, widthMHz)));
  return plan;
}

function buildPlan(phy: Phy, widthMHz: WidthMHz): TonePlan {
  const spacingHz = phy === 'he' ? 78_125 : 312_500;
  const fftSize = (widthMHz * 1e6) / spacingHz;
  const half = phy === 'legacy' ? LEGACY : HALF_PLANS[phy === 'he' ? 'he' : 'vht'][widthMHz];
  const centres = phy === 'legacy' ? span(0, widthMHz / 20 - 1).map((copy) => 64 * copy + 32 - fftSize / 2) : [0];
  const mirrored = (upper: number[]): number[] =>
    centres.flatMap((centre) => upper.flatMap((k) => [centre - k, centre + k])).sort((a, b) => a - b);
  const used = mirrored(half.runs.flatMap(([first, last]) => span(first, last)));
  const pilots = mirrored(half.pilots);
  return { phy, widthMHz, fftSize, spacingHz, used, pilots, data: used.filter((k) => !pilots.includes(k)) };
}

function span(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** The phase that the transmitter gives subcarrier k to lower the peak power (802.11-2020, 21.3.7.5). HE has none. */
export function toneRotationRad({ phy, widthMHz }: TonePlan, k: number): number {
  if (phy === 'he' || widthMHz === 20) return 0;
  if (widthMHz === 40) return k < 0 ? 0 : Math.PI / 2;
  const inSegment = widthMHz === 80 ? k : k < 0 ? k + 128 : k - 128;
  return inSegment < -64 ? 0 : Math.PI;
}

export function cyclicShiftRad(stream: number, offsetHz: number): number {
  return -2e-9 * Math.PI * offsetHz * CYCLIC_SHIFTS_NS[stream];
}

/** Tone rotation and cyclic shift together: what a stream's channel is multiplied by on each of `subcarriers`. */
export function transmitPhasors(plan: TonePlan, subcarriers: readonly number[], stream: number): Float64Array {
  return phasors(subcarriers.map((k) => toneRotationRad(plan, k) + cyclicShiftRad(stream, k * plan.spacingHz)));
}
