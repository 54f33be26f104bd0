import type { Observation } from '../channel/observation.js';
import { type Log, silentLog } from '../core/log.js';
import { added, scaled } from '../dsp/spread.js';
import { argMax, sum } from '../dsp/statistics.js';
import { centreOfMass, coveringSpread, ellipseHolds, gaussianFix } from './ellipse.js';
import type { Fix, FusionScene, Gaussian } from './fusion.js';
import { likelihoodOf } from './likelihood.js';
import { type Noise, TYPICAL_NOISE } from './link-model.js';
import { errorPersistence } from './persistence.js';
import { damped, heavyTailed, posteriorOf, pseudoMeasurement } from './pseudo-measurement.js';
import { requireEnough, weighEvidence } from './robust.js';
import { product } from './search.js';
import { measurementCount, type Sighting, sightingsOf } from './sightings.js';
import { sitePrior } from './site-prior.js';
import { predictFromOthers, type Step } from './smoother.js';

export interface TimedPoint {
  timeS: number;
  observations: readonly Observation[];
}

const ROUNDS = 4;
/** Spectral densities of the acceleration in m²/s³: from a trolley on a rail to a client that is carried at a run. */
const AGILITIES = [1e-3, 0.01, 0.1, 0.3, 1, 3, 10, 100, 1e4];
/** The agility is chosen on the first points only. */
const AGILITY_POINTS = 2000;
/** Points too poor for a fix are pooled up to this many at a time. */
const MOST_POOLED = 50;

/**
 * The fixes of a moving client, in the order of `points`. Each draws on the points before and after it in time, so a
 * point needs no more than one measurement. docs/methods.md has the model.
 */
export function trackClient(
  points: readonly TimedPoint[],
  scene: FusionScene,
  { noise = TYPICAL_NOISE, log = silentLog }: { noise?: Noise; log?: Log } = {},
): Required<Fix>[] {
  const walk = points.map((point, index) => ({ ...point, index })).sort((a, b) => a.timeS - b.timeS);
  const prior = sitePrior(scene);
  const sightings = walk.map(({ observations }) => sightingsOf(observations, scene));
  const likelihoods = sightings.map((own) => product(likelihoodOf(own, scene, noise), prior));
  const alone = firstFixes(walk, scene, noise);

  const progress = log.progress('Tracking', ROUNDS * walk.length);
  const steps: Step[] = walk.map(({ timeS }, i) => ({ timeS, measured: alone[i] }));
  const smoothed: Gaussian[] = [];
  for (let round = 1; round <= ROUNDS; round++) {
    predictFromOthers(steps, fitAgility(steps.slice(0, AGILITY_POINTS))).forEach((predicted, i) => {
      const posterior = posteriorOf(likelihoods[i], predicted, alone[i]);
      steps[i].measured = damped(pseudoMeasurement(posterior, predicted), steps[i].measured);
      if (round === ROUNDS) {
        const centre = centreOfMass(posterior);
        smoothed.push({ ...centre, covarianceM2: coveringSpread(posterior, centre) });
      }
      progress.advance();
    });
  }
  progress.finish();
  const strays = alone.filter((fix, i) => fix && !ellipseHolds(gaussianFix(fix, fix.covarianceM2), smoothed[i]));
  if (strays.length > alone.filter(Boolean).length / 2) {
    log.warn('the track misses most of the single fixes: check that the times are in seconds, and of one client');
  }

  const persistence = errorPersistence(sightings, smoothed);
  const fixes = new Array<Required<Fix>>(walk.length);
  smoothed.forEach((fix, i) => (fixes[walk[i].index] = gaussianFix(fix, scaled(fix.covarianceM2, persistence))));
  return fixes;
}

/**
 * Fixes without a model of motion, to start from. Points that are too poor for an unambiguous fix of their own share
 * one, which is set on the middle point.
 */
function firstFixes(walk: readonly TimedPoint[], scene: FusionScene, noise: Noise): (Gaussian | undefined)[] {
  const pooled = (from: number, to: number): Sighting[] =>
    sightingsOf(
      walk.slice(from, to + 1).flatMap(({ observations }) => observations),
      scene,
    );
  const everything = pooled(0, walk.length - 1);
  requireEnough(everything, 'the track has');
  const wanted = Math.min(3, measurementCount(everything));
  const fixes = new Array<Gaussian | undefined>(walk.length);
  for (let from = 0, to = 0; to < walk.length; to++) {
    const sightings = pooled(from, to);
    const count = measurementCount(sightings);
    const full = to - from >= MOST_POOLED;
    if (count >= (full ? 2 : wanted)) fixes[(from + to) >> 1] = weighEvidence(sightings, scene, noise);
    if (count >= wanted || full) from = to + 1;
  }
  if (!fixes.some(Boolean)) fixes[walk.length >> 1] = weighEvidence(everything, scene, noise);
  return fixes;
}

/** The agility under which the other points predict each measurement best. */
function fitAgility(steps: readonly Step[]): number {
  const scoreOf = (agility: number): number =>
    sum(
      predictFromOthers(steps, agility).map((predicted, i) => {
        const { measured } = steps[i];
        if (!measured) return 0;
        const covarianceM2 = added(predicted.covarianceM2, measured.covarianceM2);
        return heavyTailed({ ...predicted, covarianceM2 })(measured.xM, measured.yM, 0);
      }),
    );
  return AGILITIES[argMax(AGILITIES.map(scoreOf))];
}
