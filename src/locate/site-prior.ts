// Where clients are before anything is measured. It chooses between positions that the links cannot tell apart.
import { nearestOnFloor } from '../channel/outline.js';
import type { Anchor, Bounds, Position } from '../channel/site.js';
import { toRadians } from '../dsp/units.js';
import type { FusionScene } from './fusion.js';
import { PRIORS } from './priors.js';
import type { LogDensity } from './search.js';
import { type Sighting, valuesOf } from './sightings.js';

type Odds = (xM: number, yM: number, blurM2: number) => number;

/** The anchors' outline is the polygon with sides across these directions. */
const DIRECTIONS = Array.from({ length: 16 }, (_, i) => [Math.cos((i * Math.PI) / 8), Math.sin((i * Math.PI) / 8)]);

/** As good as none, and yet with a logarithm. */
const OFF_FLOOR_ODDS = 1e-30;

export function sitePrior(sightings: readonly Sighting[], scene: FusionScene): LogDensity {
  const aimed = sightings.filter((sighting) => valuesOf(sighting, 'aoaDeg').length > 0);
  const factors = [
    ...aimed.map((sighting) => inFrontOf(sighting, scene)),
    ...(scene.bounds
      ? within(scene.bounds)
      : among(
          scene.anchors,
          sightings.some(({ pseudoranges }) => pseudoranges.length > 0),
        )),
  ];
  return (xM, yM, blurM2) => {
    let odds = 1;
    for (const factor of factors) odds *= factor(xM, yM, blurM2);
    return Math.log(odds);
  };
}

/** A peak may lie beyond the floor's edge, and the mean of two wings of an L in the corner between them. */
export function onFloor({ bounds }: FusionScene, { xM, yM }: Position): Position {
  return bounds ? nearestOnFloor(bounds, { xM, yM }) : { xM, yM };
}

function inFrontOf({ anchor, fullCircle }: Sighting, { anchors, bounds }: FusionScene): Odds {
  const [cos, sin] = [Math.cos(toRadians(anchor.facingDeg)), Math.sin(toRadians(anchor.facingDeg))];
  const aheadM = (xM: number, yM: number): number => (xM - anchor.xM) * cos + (yM - anchor.yM) * sin;
  const isOnWall = !fullCircle && !bounds && anchors.every(({ xM, yM }) => aheadM(xM, yM) > -1);
  return (xM, yM) => {
    const cosAoa = aheadM(xM, yM) / Math.sqrt((xM - anchor.xM) ** 2 + (yM - anchor.yM) ** 2 + 1e-12);
    const cardioid = 1 - ((1 - PRIORS.behindOdds) * (1 - cosAoa)) / 2;
    return isOnWall && cosAoa < 0 ? PRIORS.beyondWallOdds * cardioid : cardioid;
  };
}

/** The search keeps to the rectangle. An outline's edge is blurred with the cell, which may be partly on the floor. */
function within(bounds: Bounds): Odds[] {
  if (!bounds.outline) return [];
  const odds: Odds = (xM, yM, blurM2) => {
    const nearest = nearestOnFloor(bounds, { xM, yM });
    const outsideM2 = (nearest.xM - xM) ** 2 + (nearest.yM - yM) ** 2;
    return outsideM2 === 0 ? 1 : OFF_FLOOR_ODDS + Math.exp(-outsideM2 / (2 * blurM2));
  };
  return [odds];
}

/** Clients are among the anchors rather than outside them, the more surely the more anchors outline the site. */
function among(anchors: readonly Anchor[], isTimed: boolean): Odds[] {
  const reachesM = DIRECTIONS.map(([cos, sin]) => Math.max(...anchors.map(({ xM, yM }) => xM * cos + yM * sin)));
  const widthsM = reachesM.slice(DIRECTIONS.length / 2).map((reachM, i) => reachM + reachesM[i]);
  const [narrowestM, widestM] = [Math.min(...widthsM), Math.max(...widthsM)];
  // Anchors on one mast outline nothing, and those in a row only the size of the site.
  if (widestM < 2) return [];
  const marginM = narrowestM < Math.max(2, widestM / 6) ? widestM : widestM / (2 * (anchors.length - 2));
  const odds: Odds = (xM, yM) => {
    let outsideM = 0;
    for (let i = 0; i < DIRECTIONS.length; i++) {
      outsideM = Math.max(outsideM, xM * DIRECTIONS[i][0] + yM * DIRECTIONS[i][1] - reachesM[i]);
    }
    // From afar arrival times tell only 1 / distance. Even odds over that and the bearing thin out as the distance cubed.
    const thinning = isTimed ? (1 + (outsideM / widestM) ** 2) ** 1.5 : 1;
    return PRIORS.farOutsideOdds / thinning + 1 / (1 + (outsideM / marginM) ** 2) ** 2;
  };
  return [odds];
}
