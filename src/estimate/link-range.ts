// The range that a link's timing gives, with the help of what its array has resolved.
import type { Timing } from '../channel/link.js';
import { meanExcessDelayNs } from '../channel/path.js';
import { shapeOf } from '../channel/sounding.js';
import { indices } from '../channel/subset.js';
import { align } from '../condition/align.js';
import { condition, type Conditioned } from '../condition/index.js';
import { advance, type Channel, rowOf } from '../condition/rows.js';
import { LEAST_TONES } from '../condition/smoothness.js';
import { toneGridOf } from '../condition/tone-grid.js';
import { energy, innerProduct, power } from '../dsp/complex.js';
import { sawtoothCentre } from '../dsp/sawtooth.js';
import { mean, robustSigma, withoutOutliers } from '../dsp/statistics.js';
import { LIGHT_M_PER_NS } from '../dsp/units.js';
import { addScaledInPlace } from '../dsp/vectors.js';
import type { Delay } from './close-echoes.js';
import type { Decomposition } from './estimator.js';
import { RANGING } from './priors.js';
import { flightTimesNs } from './range.js';
import { resolve, type Resolved } from './resolve.js';

export interface Range {
  rangeM: number;
  rangeSigmaM?: number;
  /** How the range moves with the delay of the array's direct path. */
  metresPerNs: number;
}

export function measureRange(timing: Timing, array?: Resolved): Range | undefined {
  if (timing.kind === 'reported') return { rangeM: timing.rangeM, rangeSigmaM: timing.sigmaM, metresPerNs: 0 };
  const pathSigmasNs: number[] = [];
  let metresPerNs = 0;
  const flightsNs = flightTimesNs(timing, (sounding) => {
    const conditioned = condition(sounding);
    if (!conditioned) return [];
    const { delayNs, sigmaNs, decomposition } = firstPathOf(conditioned, timing, array);
    if (decomposition === array?.decomposition) metresPerNs += LIGHT_M_PER_NS / 2;
    // The two ends of an exchange see one channel and err alike. An echo's way out has an error of its own.
    const outwardNs = RANGING.downlinkSigmaPerExcess * meanExcessDelayNs(decomposition.paths, decomposition.direct);
    pathSigmasNs.push(timing.kind === 'echo' ? Math.hypot(sigmaNs, outwardNs) / 2 : sigmaNs);
    return conditioned.shiftsNs.map((shiftNs) => delayNs + shiftNs);
  });
  if (flightsNs.length === 0) return undefined;
  const { delayNs, sigmaNs } = averageFlight(flightsNs, timing);
  const rangeSigmaM = Math.hypot(mean(pathSigmasNs), sigmaNs) * LIGHT_M_PER_NS;
  return { rangeM: delayNs * LIGHT_M_PER_NS, rangeSigmaM, metresPerNs };
}

export function averageFlight(flightsNs: Float64Array, timing: Timing): Delay {
  if (timing.kind !== 'echo') {
    const kept = withoutOutliers(flightsNs);
    return { delayNs: mean(kept), sigmaNs: robustSigma(flightsNs) / Math.sqrt(kept.length) };
  }
  // An echoing client sends on whole samples, each of which is half a sample of flight time.
  const { centre, sigma } = sawtoothCentre(flightsNs, 1e9 / timing.sampleRateHz / 2);
  return { delayNs: centre, sigmaNs: Math.hypot(sigma, timing.offsetSigmaNs ?? 0) };
}

/** The array's first path where it carries over to the ranging antenna, and otherwise that antenna's own. */
function firstPathOf(single: Conditioned, timing: Timing, array?: Resolved): Delay & { decomposition: Decomposition } {
  const aligned = array && firstPathFromArray(single.channel, array);
  const carried = aligned && { ...aligned, decomposition: array.decomposition };
  // An exchange is heard by one of the array's own chains. An echo is heard by the eNB, which may hear far better.
  if (carried && timing.kind !== 'echo') return carried;
  const { decomposition } = resolve(single);
  const { delayNs, delaySigmaNs: sigmaNs = 0 } = decomposition.direct;
  return carried && carried.sigmaNs <= RANGING.surerThanArray * sigmaNs ? carried : { delayNs, sigmaNs, decomposition };
}

/**
 * One antenna resolves paths far worse than an array. But its channel is one of the array's, in either direction, so it
 * need only be aligned with that one. Undefined when no chain of the array is like it.
 */
function firstPathFromArray(single: Channel, { channel, decomposition }: Resolved): Delay | undefined {
  const [ownHz, theirsHz] = [single, channel].map(({ layout }) => Array.from(layout.toneOffsetsHz, Math.round));
  const theirs = new Set(theirsHz);
  const shared = new Set(ownHz.filter((hz) => theirs.has(hz)));
  if (shared.size < Math.max(LEAST_TONES, ownHz.length / 2)) return undefined;
  const grid = toneGridOf(Float64Array.from(shared));
  const frame = rowOf(single.rows, 0, ownHz.length).filter((_, i) => shared.has(ownHz[i >> 1]));
  const { tones, rx, tx } = shapeOf(channel.layout);
  const matches = indices(rx * tx).map((chain) => {
    const template = rowOf(channel.rows, chain, tones).filter((_, i) => shared.has(theirsHz[i >> 1]));
    return { template, ...align(grid, template, frame) };
  });
  const { template, shiftNs, gain } = matches.reduce((a, b) => (b.mismatch < a.mismatch ? b : a));
  const difference = advance(grid, frame, shiftNs);
  addScaledInPlace(difference, template, -gain.re, -gain.im);
  // Noise hardly moves the alignment, and unlike another channel it is not alike from one tone to the next.
  const unlikeness = Math.sqrt(power(innerProduct(difference.subarray(2), difference))) / energy(frame);
  if (!(unlikeness < RANGING.mostUnlikeness)) return undefined;
  const { delayNs, delaySigmaNs = 0 } = decomposition.direct;
  const alignmentNs = RANGING.alignmentErrorCells * grid.resolutionNs * Math.sqrt(unlikeness);
  return { delayNs: delayNs + shiftNs, sigmaNs: Math.hypot(delaySigmaNs, alignmentNs) };
}
