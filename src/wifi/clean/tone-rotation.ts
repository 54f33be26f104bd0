// Whether values still have 802.11's tone rotation: which reading makes the tones at its steps like the rest of the band.
import { indices } from '../../channel/subset.js';
import { phaseRad, phasors, rampPhasors } from '../../dsp/complex.js';
import { solveHermitianInPlace } from '../../dsp/hermitian.js';
import { mean } from '../../dsp/statistics.js';
import { dbToPower } from '../../dsp/units.js';
import { multiplyAllInPlace } from '../../dsp/vectors.js';
import { type TonePlan, toneRotationRad } from '../tone-plan.js';
import { type Finding, meanTurn, type StreamChains, tonePairs, usualStep } from './sampled-chains.js';

/** How many tones on each side of a step are looked at: the most for which the band has enough like windows. */
const TONES_PER_SIDE = [4, 3, 2];
/** Windows from which a covariance is learned. */
const WINDOWS = { leastPerTone: 3, most: 500 };
/** Against the channel. Real steps are some degrees off, which a clean channel's covariance would not forgive. */
const LEAST_NOISE = dbToPower(-30);
/**
 * To be sure, the readings' misfits differ by `ofOneChain` over the root of the chains, and by more where even the better
 * one does not fit, as beside a disturbed tone.
 */
const SURE_LEAD = { ofOneChain: 3, perExcess: 5 };

/** A misfit is xᴴ·R⁻¹·x per tone, with x the tones around a step and R the covariance of like windows: 1 if x is usual. */
export function findToneRotation(
  plan: TonePlan,
  subcarriers: readonly number[],
  samples: readonly StreamChains[],
): Finding {
  const chains = samples.map(([firstStream]) => firstStream);
  const rotationsRad = subcarriers.map((k) => toneRotationRad(plan, k));
  const steps = indices(subcarriers.length).filter((tone) => tone > 0 && rotationsRad[tone] !== rotationsRad[tone - 1]);
  const untold = { isPresent: true, isSure: false };
  if (steps.length === 0 || chains.length === 0) return untold;
  const level = withoutMeanDelays(subcarriers, chains);
  const found = steps.flatMap((step) => {
    const windows = windowsLike(subcarriers, steps, step);
    if (!windows) return [];
    const covariance = covarianceOf(level, windows.elsewhere);
    const misfitOf = (share: number): number => {
      const undoing = phasors(windows.atStep.map((tone) => -share * rotationsRad[tone]));
      const around = level.map((chain) => multiplyAllInPlace(valuesAt(chain, windows.atStep), undoing));
      return mean(around.map((values) => solveHermitianInPlace(covariance.slice(), values))) / windows.atStep.length;
    };
    return { rotated: misfitOf(1), plain: misfitOf(0) };
  });
  if (found.length === 0) return untold;
  const [rotated, plain] = [mean(found.map(({ rotated }) => rotated)), mean(found.map(({ plain }) => plain))];
  const [better, worse] = [Math.max(1, Math.min(rotated, plain)), Math.max(rotated, plain)];
  const byChance = SURE_LEAD.ofOneChain / Math.sqrt(chains.length);
  return { isPresent: rotated <= plain, isSure: worse - better > byChance + SURE_LEAD.perExcess * (better - 1) };
}

/** Each frame has its own time zero, and would otherwise need its own covariance. */
function withoutMeanDelays(subcarriers: readonly number[], chains: readonly Float64Array[]): Float64Array[] {
  const step = usualStep(subcarriers);
  const pairs = tonePairs(subcarriers, step);
  return chains.map((chain) =>
    multiplyAllInPlace(rampPhasors(subcarriers, -phaseRad(meanTurn(chain, pairs)) / step), chain),
  );
}

/** The places of the tones around a step, and of those with the same gaps between them that span no step. */
function windowsLike(
  subcarriers: readonly number[],
  steps: readonly number[],
  step: number,
): { atStep: number[]; elsewhere: number[][] } | undefined {
  const placeOf = new Map(subcarriers.map((k, tone) => [k, tone]));
  for (const side of TONES_PER_SIDE) {
    if (step < side || step + side > subcarriers.length) continue;
    const atStep = indices(2 * side).map((i) => step - side + i);
    const elsewhere = subcarriers
      .map((k) => atStep.map((tone) => placeOf.get(k + subcarriers[tone] - subcarriers[atStep[0]]) ?? -1))
      .filter((window) => !window.includes(-1) && !steps.some((at) => window[0] < at && at <= window[2 * side - 1]));
    if (elsewhere.length >= WINDOWS.leastPerTone * atStep.length) return { atStep, elsewhere };
  }
  return undefined;
}

function valuesAt(chain: Float64Array, tones: readonly number[]): Float64Array {
  return new Float64Array(2 * tones.length).map((_, i) => chain[2 * tones[i >> 1] + (i & 1)]);
}

/** The lower triangle of the mean of x·xᴴ. */
function covarianceOf(chains: readonly Float64Array[], windows: readonly number[][]): Float64Array {
  const size = windows[0].length;
  const covariance = new Float64Array(2 * size * size);
  const total = chains.length * windows.length;
  const count = Math.min(total, WINDOWS.most);
  for (let i = 0; i < count; i++) {
    const pick = Math.floor((i * total) / count);
    const [chain, window] = [chains[pick % chains.length], windows[Math.floor(pick / chains.length)]];
    for (let row = 0; row < size; row++) {
      const a = 2 * window[row];
      for (let column = 0, at = 2 * row * size; column <= row; column++, at += 2) {
        const b = 2 * window[column];
        covariance[at] += (chain[a] * chain[b] + chain[a + 1] * chain[b + 1]) / count;
        covariance[at + 1] += (chain[a + 1] * chain[b] - chain[a] * chain[b + 1]) / count;
      }
    }
  }
  for (let row = 0; row < size; row++) covariance[2 * row * (size + 1)] += LEAST_NOISE;
  return covariance;
}
