import { type Log, silentLog } from '../core/log.js';
import { added, scaled } from '../dsp/spread.js';
import { argMax, sum } from '../dsp/statistics.js';
import { centreOfMass, coveringSpread, ellipseHolds, gaussianFix } from './ellipse.js';
import type { Fix, FusionScene, Gaussian } from './fusion.js';
import { likelihoodOf } from './likelihood.js';
import { type Noise, TYPICAL_NOISE } from './link-model.js';
import { momentsOf, type TimedPoint } from './moments.js';
import { errorCorrelation, persistenceOf, unsmoothedPlaces } from './persistence.js';
import { damped, heavyTailed, posteriorOf, pseudoMeasurement } from './pseudo-measurement.js';
import { alternativesTo, isMuchInDoubt, spreadOver } from './rival-routes.js';
import { likeliestRoute } from './route.js';
import { product } from './search.js';
import { sightingsOf } from './sightings.js';
import { sitePrior } from './site-prior.js';
import { predictFromOthers, type Step } from './smoother.js';

const ROUNDS = 4;
/** Spectral densities of the acceleration in m²/s³: from a trolley on a rail to a client that is carried at a run. */
const AGILITIES = [1e-3, 0.01, 0.1, 0.3, 1, 3, 10, 100, 1e4];
/** The agility is chosen on the first points only. */
const AGILITY_POINTS = 2000;
/** Of the covariances that the smoother starts from: a place's own leaves out the chance that it is the wrong one. */
const FIRST_WIDENING = 4;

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
  const moments = momentsOf(walk, scene, noise);
  const route = likeliestRoute(moments);
  const alone = new Array<Gaussian | undefined>(walk.length);
  moments.forEach(({ middle }, i) => (alone[middle] = route[i]));

  const progress = log.progress('Tracking', ROUNDS * walk.length);
  const steps: Step[] = walk.map(({ timeS }, i) => ({
    timeS,
    measured: alone[i] && widened(alone[i], FIRST_WIDENING),
  }));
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

  const correlation = errorCorrelation(sightings, smoothed);
  const persistence = persistenceOf(correlation);
  const fixes = new Array<Required<Fix>>(walk.length);
  const alternatives = alternativesTo(route, moments, persistence);
  if (isMuchInDoubt(alternatives)) {
    log.warn(
      'another walk fits much of the track as well, such as its mirror image in a row of anchors, so the ellipses ' +
        'span both: add an anchor that tells them apart',
    );
  }
  const unsmoothed = unsmoothedPlaces(moments, correlation);
  let moment = 0;
  smoothed.forEach((fix, i) => {
    if (moments[moment + 1]?.first === i) moment++;
    const others = [...alternatives[moment], ...unsmoothed[moment]];
    fixes[walk[i].index] = gaussianFix(fix, spreadOver(widened(fix, persistence), others));
  });
  return fixes;
}

function widened(fix: Gaussian, factor: number): Gaussian {
  return { ...fix, covarianceM2: scaled(fix.covarianceM2, factor) };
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
