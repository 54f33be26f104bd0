// When a frame's signal begins. A moving client changes the phases of all paths from one frame to the next, so its
// frames can be neither averaged nor aligned by correlation. But the edge of their delay profile stays with the first path.
import type { Frame, SoundingLayout } from '../channel/sounding.js';
import { delayProfile, type DelayProfile, type ToneGrid, toneGridOf } from '../condition/tone-grid.js';
import { argMax, median } from '../dsp/statistics.js';
import { dbToPower } from '../dsp/units.js';
import { withWorkspace } from '../dsp/workspace.js';
import { MOTION } from './priors.js';

export interface Edge {
  /** The delay of a lone path that has this edge, from the frame's time zero. */
  delayNs: number;
  /** From there to the mean delay of the power. */
  meanExcessNs: number;
}

const OVERSAMPLING = 4;
/** Hamming's, whose side lobes are far below those that the gaps between the tones leave. */
const TAPER = 0.46;
/** Its main lobe reaches this far to each side. */
const MAIN_LOBE_CELLS = 2;
/** Noise has an exponential distribution, so its median is enough to tell its level, from this many samples. */
const NOISE_SAMPLES = 64;

/** Finds the edge in each frame of this layout. Undefined for a frame whose signal does not stand out of its noise. */
export function edgeFinder({ toneOffsetsHz }: SoundingLayout): (frame: Frame) => Edge | undefined {
  const grid = toneGridOf(toneOffsetsHz);
  if (!finders.has(grid)) finders.set(grid, finderOn(grid));
  return finders.get(grid)!;
}

const finders = new WeakMap<ToneGrid, ReturnType<typeof edgeFinder>>();

function finderOn(grid: ToneGrid): ReturnType<typeof edgeFinder> {
  const { bins, resolutionNs, rangeNs } = grid;
  const taper = Array.from(bins, (bin) => 1 - TAPER - TAPER * Math.cos((2 * Math.PI * bin) / (bins.at(-1) || 1)));
  const profileOf = (values: Float32Array): DelayProfile => {
    const chains = values.length / 2 / bins.length;
    return withWorkspace(() =>
      delayProfile(grid, chains, OVERSAMPLING, (spectrum, chain) => {
        for (let k = 0, at = 2 * chain; k < bins.length; k++, at += 2 * chains) {
          spectrum[2 * bins[k]] = taper[k] * values[at];
          spectrum[2 * bins[k] + 1] = taper[k] * values[at + 1];
        }
      }),
    );
  };
  const { powers: lone, stepNs } = profileOf(Float32Array.from({ length: 2 * bins.length }, (_, i) => 1 - (i % 2)));
  const mask = lone.length - 1;
  const lobe = Math.ceil((MAIN_LOBE_CELLS * resolutionNs) / stepNs);
  const reach = Math.min(lobe + Math.ceil(MOTION.mostLeadNs / stepNs), Math.floor(rangeNs / 2 / stepNs));
  const sideLobe = Math.max(0, ...lone.subarray(lobe, reach + 1)) / lone[0];
  const leastShare = Math.max(dbToPower(MOTION.edgeDb), sideLobe * dbToPower(MOTION.overSideLobesDb));

  /** Where the profile first rises through a share of its peak, in steps. */
  const crossing = (powers: Float64Array, peak: number, share: number): number => {
    const level = share * powers[peak & mask];
    let n = peak - reach;
    while (powers[n & mask] < level) n++;
    const [before, after] = [Math.sqrt(powers[(n - 1) & mask]), Math.sqrt(powers[n & mask])];
    return before ** 2 < level ? n - (after - Math.sqrt(level)) / (after - before) : n;
  };
  return ({ values }) => {
    const { powers } = profileOf(values);
    const top = argMax(powers);
    const peak = top > powers.length / 2 ? top - powers.length : top;
    const stride = Math.ceil(powers.length / NOISE_SAMPLES);
    const noise = median(Array.from({ length: powers.length / stride }, (_, i) => powers[i * stride]));
    const aboveNoise = (noise * dbToPower(MOTION.overNoiseDb)) / powers[top];
    // With few tones the signal fills most of the profile, whose median then tells nothing of the noise.
    if (!(aboveNoise < 1) && powers.length > 8 * lobe) return undefined;
    const share = Math.min(0.5, Math.max(leastShare, aboveNoise || 0));
    const first = crossing(powers, peak, share) - crossing(lone, 0, share);
    let [total, moment] = [0, 0];
    for (let n = peak - reach; n <= peak + reach; n++) {
      if (powers[n & mask] < share * powers[top]) continue;
      total += powers[n & mask];
      moment += powers[n & mask] * (n - first);
    }
    return total > 0 ? { delayNs: first * stepNs, meanExcessNs: Math.max(0, moment / total) * stepNs } : undefined;
  };
}
