// Fits the error levels of a site to its own observations. It needs no true position.
import type { Observation } from '../channel/observation.js';
import { spreadEvenly } from '../channel/subset.js';
import { mean, median, sum } from '../dsp/statistics.js';
import { statesDeviation } from './arrivals.js';
import type { FusionScene, Noise } from './fusion.js';
import { likelihoodOf } from './link-model.js';
import { PRIORS, TYPICAL_ARRIVAL_SIGMA_NS, TYPICAL_NOISE } from './priors.js';
import { explore, product, QUICK } from './search.js';
import { isMeasured, measurementCount, searchRegion, type Sighting, sightingsOf, valuesOf } from './sightings.js';
import { sitePrior } from './site-prior.js';

type Level = keyof Noise;

/** Points are sampled for about this many measurements beyond the two that each position takes. */
export const SAMPLED_SPARES = 200;
const OPEN_SITE_M = 10_000;
const TYPICAL: Required<Noise> = {
  ...TYPICAL_NOISE,
  arrivalSigmaNs: TYPICAL_ARRIVAL_SIGMA_NS,
  rangeWidening: 1,
  aoaWidening: 1,
  arrivalWidening: 1,
};
const LIMITS: Record<Level, [lowest: number, highest: number]> = {
  rangeSigmaM: [0.02, 100],
  aoaSigmaDeg: [0.1, 60],
  arrivalSigmaNs: [0.05, 1000],
  lostShare: [0.02, 0.7],
  blockingRangeM: [5, OPEN_SITE_M],
  rangeWidening: [1, 100],
  aoaWidening: [1, 100],
  arrivalWidening: [1, 100],
};

export interface NoiseFit {
  noise: Noise;
  /** The log of the probability of the observations under it. */
  logEvidence: number;
}

/** Typical noise, on a site so open that a usual point's nearest anchor is not presumed to be obstructed. */
export function presumedNoise(points: readonly (readonly Sighting[])[]): Noise {
  const nearestRangesM = points
    .map((sightings) => Math.min(...sightings.map((one) => median(valuesOf(one, 'rangeM'))).filter(isMeasured)))
    .filter(isMeasured);
  const nearestM = nearestRangesM.length > 0 ? median(nearestRangesM) : 0;
  return { ...TYPICAL_NOISE, blockingRangeM: Math.max(TYPICAL_NOISE.blockingRangeM, 3 * nearestM) };
}

/**
 * The error levels under which the observations are the most probable, wherever the points were. Where the points
 * have no measurement to spare, nothing can be learnt: the levels are typical, and the site is open. `known` levels are
 * kept. There is one scene for all points, or one for each.
 */
export function fitNoise(
  points: readonly (readonly Observation[])[],
  scenes: FusionScene | readonly FusionScene[],
  known: Partial<Noise> = {},
): NoiseFit {
  const telling = points.flatMap((observations, i) => {
    const scene = 'anchors' in scenes ? scenes : scenes[i];
    const sightings = sightingsOf(observations, scene);
    return measurementCount(sightings) > 2 ? { observations, sightings, scene } : [];
  });
  if (telling.length === 0)
    return { noise: { ...TYPICAL_NOISE, blockingRangeM: OPEN_SITE_M, ...known }, logEvidence: 0 };
  const spares = mean(telling.map(({ sightings }) => measurementCount(sightings) - 2));
  const sample = spreadEvenly(telling, Math.ceil(SAMPLED_SPARES / Math.max(2, spares)));
  const fitted = sample.flatMap(({ sightings }) => sightings.filter(({ noise }) => !noise));
  const free = levelsIn(fitted.flatMap(({ observations }) => observations)).filter((level) => !(level in known));

  const fitOf = (noise: Noise): NoiseFit => {
    const independent = { ...noise, blockingRangeM: noise.blockingRangeM / PRIORS.blockingCaution };
    const logEvidences = sample.map(({ sightings, scene }) => {
      const density = product(likelihoodOf(sightings, independent), sitePrior(sightings, scene));
      return explore(density, searchRegion(sightings, scene), QUICK).logEvidence;
    });
    return { noise, logEvidence: sum(logEvidences) };
  };
  const timing = free.includes('arrivalSigmaNs') && { arrivalSigmaNs: TYPICAL_ARRIVAL_SIGMA_NS };
  let best = fitOf({ ...TYPICAL_NOISE, ...timing, ...known });
  const adopts = (change: Partial<Noise>): boolean => {
    const fit = fitOf({ ...best.noise, ...change });
    if (fit.logEvidence + logPriorOf(fit.noise) > best.logEvidence + logPriorOf(best.noise)) best = fit;
    return best === fit;
  };
  const improves = (level: Level, factor: number): boolean => {
    const value = (best.noise[level] ?? TYPICAL[level]) * factor;
    return value >= LIMITS[level][0] && value <= LIMITS[level][1] && adopts({ [level]: value });
  };
  for (const factor of [2.5, 1.5, 1.2]) {
    for (const level of free) {
      // No small step leads from an office to a site where losses do not depend on the range.
      if (level === 'blockingRangeM') for (const lostShare of [0.02, 0.2]) adopts({ lostShare, [level]: OPEN_SITE_M });
      const onward = [1 / factor, factor].find((step) => improves(level, step));
      if (onward) while (improves(level, onward));
    }
  }
  return best;
}

/** Levels are log-normal about the typical ones. An open site is nearly as likely as an office. */
function logPriorOf(noise: Noise): number {
  const logs = (Object.keys(TYPICAL) as Level[]).map((level) => {
    const log = -((Math.log((noise[level] ?? TYPICAL[level]) / TYPICAL[level]) / PRIORS.levelLogSigma) ** 2) / 2;
    return level === 'blockingRangeM' ? Math.max(log, -0.5) : log;
  });
  const widened = [noise.rangeWidening, noise.aoaWidening, noise.arrivalWidening].filter((factor = 1) => factor > 1);
  return sum(logs) - PRIORS.wideningNats * widened.length;
}

/** The levels that these observations depend on. */
function levelsIn(observations: readonly Observation[]): Level[] {
  const [stating, plain] = [true, false].map((states) => observations.filter((one) => statesDeviation(one) === states));
  const having = (some: readonly Observation[], field: 'rangeM' | 'aoaDeg' | 'arrivalNs', level: Level): Level[] =>
    some.some((one) => isMeasured(one[field])) ? [level] : [];
  return [
    ...having(
      observations.filter((one) => !isMeasured(one.aoaSigmaDeg) && !one.hypotheses),
      'aoaDeg',
      'aoaSigmaDeg',
    ),
    ...having(
      observations.filter((one) => !isMeasured(one.arrivalSigmaNs)),
      'arrivalNs',
      'arrivalSigmaNs',
    ),
    ...new Set([...having(plain, 'rangeM', 'blockingRangeM'), ...having(plain, 'arrivalNs', 'blockingRangeM')]),
    ...having(
      observations.filter((one) => !isMeasured(one.rangeSigmaM)),
      'rangeM',
      'rangeSigmaM',
    ),
    ...(plain.length > 0 ? (['lostShare'] as const) : []),
    ...having(stating, 'aoaDeg', 'aoaWidening'),
    ...having(stating, 'rangeM', 'rangeWidening'),
    ...having(stating, 'arrivalNs', 'arrivalWidening'),
  ];
}
