// A wide legacy frame is a copy in each 20 MHz channel. Some radios give each copy a time zero of its own.
import { indices } from '../../channel/subset.js';
import { phaseRad, power } from '../../dsp/complex.js';
import { median } from '../../dsp/statistics.js';
import { wrap } from '../../dsp/units.js';
import { tonePlan } from '../tone-plan.js';
import type { FrameKind } from './frame-kind.js';
import { meanTurn, sampleChains, tonePairs } from './sampled-chains.js';

/** Fading moves the mean delay of 20 MHz by tens of nanoseconds. */
const LEAST_GAP_NS = 250;
/** Below this, noise moves it as far. */
const LEAST_TURN_POWER = 0.7;

/** How far the copies in `frames` (each `[tone, rx, tx]`) lie from the first, if too far to be one channel. */
export function gapBetweenCopiesNs(
  { band: { plan, subcarriers }, cores, streams }: FrameKind,
  frames: readonly Float32Array[],
): number | undefined {
  if (plan.phy !== 'legacy' || plan.widthMHz === 20) return undefined;
  const samples = sampleChains(frames, indices(subcarriers.length), { rx: cores.length, tx: streams.length });
  const copyOf = (tone: number): number =>
    Math.floor((subcarriers[tone] + plan.fftSize / 2) / tonePlan('legacy', 20).fftSize);
  const pairs = tonePairs(subcarriers, 1);
  const [first, ...others] = indices(plan.widthMHz / 20).map((copy) => {
    const own = pairs.filter(([tone]) => copyOf(tone) === copy);
    return samples.map(([chain]) => meanTurn(chain, own));
  });
  const gapsRad = others.map((turns) =>
    median(
      turns.map((turn, i) =>
        Math.min(power(turn), power(first[i])) < LEAST_TURN_POWER
          ? 0
          : Math.abs(wrap(phaseRad(turn) - phaseRad(first[i]), 2 * Math.PI)),
      ),
    ),
  );
  const gapNs = (1e9 * Math.max(...gapsRad)) / (2 * Math.PI * plan.spacingHz);
  return gapNs > LEAST_GAP_NS ? gapNs : undefined;
}
