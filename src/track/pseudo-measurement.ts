// Expectation propagation: a likelihood of any shape stands in a Kalman smoother as the Gaussian that has the same
// effect on what the rest of the track predicts.
import { distanceM, type Position } from '../channel/site.js';
import { added, applied, inverse, isotropic, outer, principalAxes, quadraticForm, scaled } from '../dsp/spread.js';
import { clamp } from '../dsp/units.js';
import { centreOfMass, spreadAbout } from '../locate/ellipse.js';
import type { Gaussian } from '../locate/fusion.js';
import { type Cell, explore, type LogDensity, type Posterior, product, QUICK } from '../locate/search.js';
import type { Region } from '../locate/sightings.js';
import { heavyTailed } from './motion.js';

/** A pseudo-measurement lies no more than this many of the prediction's deviations beyond the posterior. */
const FURTHEST_PULL = 8;
/** Points at one time that contradict each other would shrink a covariance to nothing. */
const LEAST_VARIANCE_M2 = 1e-6;

/** Likelihood times prediction, over a square of the floor that also holds another likely position. */
export function posteriorOf(likelihood: LogDensity, predicted: Gaussian, other: Position, floor: Region): Posterior {
  const reachM = Math.max(
    5 * Math.sqrt(principalAxes(predicted.covarianceM2).major),
    1.5 * distanceM(other, predicted),
  );
  const [xM, yM] = [clamp(predicted.xM, floor.minXM, floor.maxXM), clamp(predicted.yM, floor.minYM, floor.maxYM)];
  const region = {
    minXM: Math.max(floor.minXM, xM - reachM),
    maxXM: Math.min(floor.maxXM, xM + reachM),
    minYM: Math.max(floor.minYM, yM - reachM),
    maxYM: Math.min(floor.maxYM, yM + reachM),
  };
  return explore(product(likelihood, heavyTailed(predicted)), region, QUICK);
}

/** The Gaussian that, multiplied by the prediction, has the posterior's mean and no less than its precision. */
export function pseudoMeasurement(posterior: readonly Cell[], predicted: Gaussian): Gaussian {
  const centre = centreOfMass(posterior);
  const [dxM, dyM] = [centre.xM - predicted.xM, centre.yM - predicted.yM];
  const before = inverse(predicted.covarianceM2);
  const { major, minor, heading } = principalAxes(added(inverse(spreadAbout(posterior, centre)), scaled(before, -1)));
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const gained = added(outer(cos, sin, Math.max(0, major)), outer(-sin, cos, Math.max(0, minor)));
  const least = scaled(before, 1e-3 + Math.sqrt(quadraticForm(before, dxM, dyM)) / FURTHEST_PULL);
  const covarianceM2 = inverse(added(gained, least));
  const [beyondXM, beyondYM] = applied(covarianceM2, ...applied(before, dxM, dyM));
  return {
    xM: centre.xM + beyondXM,
    yM: centre.yM + beyondYM,
    covarianceM2: added(covarianceM2, isotropic(LEAST_VARIANCE_M2)),
  };
}
