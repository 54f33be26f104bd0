import type { Anchor } from '../channel/site.js';
import { toRadians } from '../dsp/units.js';
import type { FusionScene } from './fusion.js';
import { LinkModel, type Noise } from './link-model.js';
import type { LogDensity } from './search.js';
import type { Sighting } from './sightings.js';

/** The odds of a client behind a line of antennas against one in front. */
const BEHIND_ODDS = { amidTheSite: 0.5, atItsEdge: 0.1, onlyAnchor: 0.001 };
/** The same for a wide line's repeat of the angle that it gives: an array is aimed at its clients. */
const REPEAT_ODDS = 0.5;

/** The likelihood of the client's position, given what the anchors observed. */
export function likelihoodOf(sightings: readonly Sighting[], scene: FusionScene, noise: Noise): LogDensity {
  const links = sightings.map((sighting) => linkLikelihood(sighting, scene, noise));
  return (xM, yM, blurM2) => {
    let total = 0;
    for (const link of links) total += link(xM, yM, blurM2);
    return total;
  };
}

function linkLikelihood(sighting: Sighting, scene: FusionScene, noise: Noise): LogDensity {
  const { anchor, riseM, coneRiseM, fullCircle, sinePeriod, seenAngle } = sighting;
  const { xM: anchorXM, yM: anchorYM } = anchor;
  const model = new LinkModel(sighting, noise);
  const [cos, sin] = [Math.cos(toRadians(anchor.facingDeg)), Math.sin(toRadians(anchor.facingDeg))];
  const behind = behindOdds(anchor, scene);
  const weights = { ...model.shares };
  return (xM, yM, blurM2) => {
    const aheadM = (xM - anchorXM) * cos + (yM - anchorYM) * sin;
    const leftM = (yM - anchorYM) * cos - (xM - anchorXM) * sin;
    const planM2 = aheadM * aheadM + leftM * leftM + 1e-12;
    weights.clear = model.shares.clear;
    weights.disturbed = model.shares.disturbed;
    weights.lost = model.shares.lost;
    let side = 1;
    // The blur of the position reaches each measurement through the square of its gradient.
    if (model.ranges.length > 0) {
      const slantM2 = planM2 + riseM * riseM;
      model.weighRange(weights, Math.sqrt(slantM2), blurM2 * Math.min(1, (planM2 + blurM2) / slantM2));
    }
    if (model.angles.length > 0 && fullCircle) {
      const azimuth = Math.atan2(leftM, aheadM);
      const cosElevation = Math.sqrt(planM2 / (planM2 + riseM * riseM));
      const angle = seenAngle ? seenAngle(azimuth, cosElevation) : azimuth;
      model.weighAngle(weights, angle, blurM2 / (planM2 + blurM2), riseM === 0 ? undefined : cosElevation);
    } else if (model.angles.length > 0) {
      const coneM2 = planM2 + coneRiseM * coneRiseM;
      const blur = (blurM2 * (coneM2 - leftM * leftM + blurM2)) / (coneM2 + blurM2) ** 2;
      const sine = leftM / Math.sqrt(coneM2);
      model.weighAngle(weights, sine, blur);
      if (aheadM < -Math.sqrt(3 * blurM2)) side = behind;
      if (Math.abs(sine) > sinePeriod / 2) side *= REPEAT_ODDS;
    }
    return Math.log(side * (weights.clear + weights.disturbed + weights.lost));
  };
}

/** Without a floor plan, an array is taken to face all of the site unless another anchor stands behind it. */
function behindOdds(anchor: Anchor, { anchors, bounds }: FusionScene): number {
  if (anchors.length === 1 && !bounds) return BEHIND_ODDS.onlyAnchor;
  const [cos, sin] = [Math.cos(toRadians(anchor.facingDeg)), Math.sin(toRadians(anchor.facingDeg))];
  const amid = bounds ?? anchors.some(({ xM, yM }) => (xM - anchor.xM) * cos + (yM - anchor.yM) * sin < -1);
  return amid ? BEHIND_ODDS.amidTheSite : BEHIND_ODDS.atItsEdge;
}
