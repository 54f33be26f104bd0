// A walk's fixes. A coarse grid of the whole floor finds the route, and a Kalman smoother then follows it closely.
import type { Observation } from '../channel/observation.js';
import { distanceM } from '../channel/site.js';
import { type Log, silentLog } from '../core/log.js';
import { isotropic } from '../dsp/spread.js';
import { centreOfMass, coveringSpread, gaussianFix, spreadAbout } from '../locate/ellipse.js';
import type { Fix, FusionScene, Gaussian, Noise } from '../locate/fusion.js';
import { likelihoodOf } from '../locate/link-model.js';
import { presumedNoise } from '../locate/noise.js';
import { PRIORS } from '../locate/priors.js';
import { requireEnough } from '../locate/robust.js';
import { type Cell, massOf, product } from '../locate/search.js';
import { measurementCount, searchRegion, sightingsOf } from '../locate/sightings.js';
import { onFloor, sitePrior } from '../locate/site-prior.js';
import { biasOddsFor, widened, wideningFor } from './lasting-errors.js';
import { Persistence } from './persistence.js';
import { posteriorOf, pseudoMeasurement } from './pseudo-measurement.js';
import { withBestTimes } from './rounded-times.js';
import { Routes } from './routes.js';
import { fitAgility, predictFromOthers, type Step } from './smoother.js';

export interface TimedPoint {
  timeS: number;
  observations: readonly Observation[];
}

/** A warning is due if other routes hold this share of the probability at this share of the points. */
const MUCH_DOUBT = 0.2;

/**
 * The fixes of a moving client, in the order of `points`. Each draws on the points before and after it in time, so a
 * point needs no more than one measurement. docs/tracking.md has the model.
 */
export function trackClient(
  points: readonly TimedPoint[],
  scene: FusionScene,
  { noise: knownNoise, log = silentLog }: { noise?: Noise; log?: Log } = {},
): Required<Fix>[] {
  const walk = points.map((point, index) => ({ ...point, index }));
  // Points that share a time keep their order, which runs backwards if the newest come first.
  if (walk.length > 0 && walk[0].timeS > walk[walk.length - 1].timeS) walk.reverse();
  walk.sort((a, b) => a.timeS - b.timeS);
  const timesS = walk.map(({ timeS }) => timeS - walk[0].timeS);
  const pooled = sightingsOf(
    walk.flatMap(({ observations }) => observations),
    scene,
  );
  requireEnough(pooled, 'the track has');
  const sightings = walk.map(({ observations }) => sightingsOf(observations, scene));
  const noise = knownNoise ?? presumedNoise(sightings);
  const likelihoods = sightings.map((own) => likelihoodOf(own, noise));
  const [prior, region] = [sitePrior(pooled, scene), searchRegion(pooled, scene, 0.99)];

  const progress = log.progress('Tracking', 3 * walk.length);
  const routes = Routes.within(region, { timesS, likelihoods, prior });
  if (routes.paceMPerS > PRIORS.fastestMPerS) {
    const pace = `${Math.round(routes.paceMPerS)} m/s`;
    log.warn(`the client would move at ${pace}: check that the times are in seconds, and of one client`);
  }
  const posteriorAt = (i: number, predicted: Gaussian): Cell[] => {
    progress.advance();
    return posteriorOf(product(likelihoods[i], prior), predicted, routes.route[i], region).cells;
  };
  const measure = (predicted: Gaussian, i: number): Gaussian => pseudoMeasurement(posteriorAt(i, predicted), predicted);
  const predict = (steps: readonly Step[]): Gaussian[] => predictFromOthers(steps, fitAgility(steps).agility);

  // Each point is measured about its square of the route, and then again about what the other points predict.
  const covarianceM2 = isotropic(2 * routes.stepM ** 2);
  const first = withBestTimes(
    routes.route.map(({ isJump, ...at }, i) => ({
      timeS: timesS[i],
      isJump,
      measured: measure({ ...at, covarianceM2 }, i),
    })),
    log,
  );
  const predictions = predict(predict(first).map((predicted, i) => ({ ...first[i], measured: measure(predicted, i) })));

  const residuals = new Persistence();
  predictions.forEach((at, i) => residuals.note(sightings[i], at));
  const persistence = residuals.points;
  // The track has absorbed most of a lasting bias, so the residuals show far less of it than there is.
  const whereabouts = routes.whereabouts(persistence ** 3);
  const spares = sightings.map((own) => measurementCount(own) - 2);
  const fixes = new Array<Required<Fix>>(walk.length);
  let doubtful = 0;
  predictions.forEach((predicted, i) => {
    const spare = Math.max(1, ...spares.slice(Math.max(0, i - 2), i + 3));
    const { fix, rivalShare } = fixOf(posteriorAt(i, predicted), whereabouts(i), persistence, spare, scene);
    fixes[walk[i].index] = fix;
    if (rivalShare > MUCH_DOUBT) doubtful++;
  });
  progress.finish();
  if (doubtful > MUCH_DOUBT * walk.length) {
    log.warn(
      'another walk fits much of the track as well, such as its mirror image in a row of anchors, so the ellipses ' +
        'span both: add an anchor that tells them apart',
    );
  }
  return fixes;
}

/**
 * The smoother knows one route, so its ellipse takes in the grid's other routes, and the squares nearby at the odds
 * that a bias has moved the whole track.
 */
function fixOf(
  smoothed: readonly Cell[],
  squares: readonly Cell[],
  persistence: number,
  spare: number,
  scene: FusionScene,
) {
  const centre = centreOfMass(smoothed);
  const widening = wideningFor(persistence);
  const { xx, yy } = spreadAbout(smoothed, centre);
  const isRival = (square: Cell): boolean =>
    distanceM(square, centre) > 4 * widening * Math.sqrt(xx + yy) + 2 * square.sideM;
  const biasOdds = biasOddsFor(persistence, spare);
  const others = squares.map((one) => (isRival(one) ? one : { ...one, mass: (one.mass * biasOdds) / (1 + biasOdds) }));
  const own = widened(smoothed, centre, widening, 1 - massOf(others));
  const at = onFloor(scene, centre);
  const fix = gaussianFix(at, coveringSpread([...own, ...others], at));
  return { fix, rivalShare: massOf(squares.filter(isRival)) };
}
