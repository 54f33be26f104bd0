import type { Observation } from '../channel/observation.js';
import { sum } from '../dsp/statistics.js';
import type { FusionScene } from './fusion.js';
import { likelihoodOf } from './likelihood.js';
import { type Noise, TYPICAL_NOISE } from './link-model.js';
import { explore, product, type SearchEffort } from './search.js';
import { isMeasured, measurementCount, searchRegion, type Sighting, sightingsOf } from './sightings.js';
import { sitePrior } from './site-prior.js';

const SAMPLED_POINTS = 100;
const QUICK: SearchEffort = { firstCells: 100, beam: 20 };
/** The deviation of the log of each level from the typical one, before any data. */
const PRIOR_LOG_SIGMA = 1.5;
/**
 * The links of a point are obstructed together, by the same walls, and then agree on a wrong position. The likelihood
 * takes them as independent, so it is given this fraction of the blocking range that fits.
 */
const CAUTION = 0.6;
const FACTORS = [3, 1.6, 1.2];
const OPEN_SITE_M = 10_000;

const LIMITS: Record<keyof Noise, [lowest: number, highest: number]> = {
  rangeSigmaM: [0.02, 100],
  aoaSigmaDeg: [0.1, 30],
  lostShare: [0.02, 0.7],
  blockingRangeM: [5, OPEN_SITE_M],
};

export interface NoiseFit {
  noise: Noise;
  /** The log of the probability of the observations under it. */
  logEvidence: number;
}

/**
 * The error levels under which the observations are the most probable, wherever the points were. Where the points
 * have no measurement to spare, nothing can be learnt: the levels are typical, and the site is open. `known` levels are kept.
 */
export function fitNoise(
  points: readonly (readonly Observation[])[],
  scene: FusionScene,
  known: Partial<Noise> = {},
): NoiseFit {
  const sample = sampleOf(points, scene);
  if (sample.length === 0)
    return { noise: { ...TYPICAL_NOISE, blockingRangeM: OPEN_SITE_M, ...known }, logEvidence: 0 };
  const prior = sitePrior(scene);
  const free = unstatedLevels(sample).filter((level) => known[level] === undefined);
  const fitOf = (noise: Noise): NoiseFit => {
    const plain = { ...noise, blockingRangeM: noise.blockingRangeM / CAUTION };
    const logEvidences = sample.map((sightings) => {
      const density = product(likelihoodOf(sightings, scene, plain), prior);
      return explore(density, searchRegion(sightings, scene), QUICK).logEvidence;
    });
    return { noise, logEvidence: sum(logEvidences) };
  };
  const scoreOf = ({ noise, logEvidence }: NoiseFit): number => logEvidence + logPriorOf(noise);

  let best = fitOf({ ...TYPICAL_NOISE, ...known });
  const adopts = (change: Partial<Noise>): boolean => {
    const fit = fitOf({ ...best.noise, ...change });
    if (scoreOf(fit) > scoreOf(best)) best = fit;
    return best === fit;
  };
  const improves = (level: keyof Noise, factor: number): boolean => {
    const value = best.noise[level] * factor;
    return value >= LIMITS[level][0] && value <= LIMITS[level][1] && adopts({ [level]: value });
  };
  for (const factor of FACTORS) {
    // No small step leads from an office to a site where losses do not depend on the range.
    if (free.includes('lostShare'))
      for (const lostShare of [0.02, 0.2]) adopts({ lostShare, blockingRangeM: OPEN_SITE_M });
    for (const level of free) {
      const onward = [1 / factor, factor].find((step) => improves(level, step));
      if (onward) while (improves(level, onward));
    }
  }
  return best;
}

/** Levels are log-normal about the typical ones. An open site is nearly as likely as an office. */
function logPriorOf(noise: Noise): number {
  const logNormal = (level: keyof Noise): number =>
    -((Math.log(noise[level] / TYPICAL_NOISE[level]) / PRIOR_LOG_SIGMA) ** 2) / 2;
  return (
    logNormal('rangeSigmaM') +
    logNormal('aoaSigmaDeg') +
    logNormal('lostShare') +
    Math.max(logNormal('blockingRangeM'), -0.5)
  );
}

/** Points spread evenly over the table, of those that have more than the two measurements that a position takes. */
function sampleOf(points: readonly (readonly Observation[])[], scene: FusionScene): Sighting[][] {
  const telling = points.map((point) => sightingsOf(point, scene)).filter((own) => measurementCount(own) > 2);
  const count = Math.min(SAMPLED_POINTS, telling.length);
  return Array.from({ length: count }, (_, i) => telling[Math.floor(((i + 0.5) * telling.length) / count)]);
}

function unstatedLevels(sample: readonly Sighting[][]): (keyof Noise)[] {
  const observations = sample.flat().flatMap((sighting) => sighting.observations);
  const levels: (keyof Noise)[] = [];
  if (observations.some((one) => isMeasured(one.rangeM) && !isMeasured(one.rangeSigmaM))) levels.push('rangeSigmaM');
  if (observations.some((one) => isMeasured(one.aoaDeg) && !isMeasured(one.aoaSigmaDeg))) levels.push('aoaSigmaDeg');
  return levels.length > 0 ? ['blockingRangeM', 'lostShare', ...levels] : [];
}
