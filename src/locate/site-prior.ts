import type { FusionScene } from './fusion.js';
import type { LogDensity } from './search.js';

/** Good measurements can still put a client at any distance. */
const FAR_OUTSIDE_ODDS = 0.002;
/** The anchors' outline is the polygon with sides across these directions. */
const DIRECTIONS = Array.from({ length: 16 }, (_, i) => [Math.cos((i * Math.PI) / 8), Math.sin((i * Math.PI) / 8)]);

/**
 * Where clients are when the floor is unknown: among the anchors rather than outside them, the more surely the more
 * anchors outline the site. This is what tells a position from its mirror image in a row of anchors along a wall.
 */
export function sitePrior({ anchors, bounds }: FusionScene): LogDensity {
  const reachesM = DIRECTIONS.map(([cos, sin]) => Math.max(...anchors.map(({ xM, yM }) => xM * cos + yM * sin)));
  const half = DIRECTIONS.length / 2;
  const widthsM = reachesM.slice(half).map((reachM, i) => reachM + reachesM[i]);
  const [narrowestM, widestM] = [Math.min(...widthsM), Math.max(...widthsM)];
  // Anchors in a row or on one mast outline nothing.
  if (bounds || narrowestM < Math.max(2, widestM / 6)) return () => 0;
  const marginM = widestM / (2 * (anchors.length - 2));
  return (xM, yM) => {
    let outsideM = 0;
    for (let i = 0; i < DIRECTIONS.length; i++) {
      outsideM = Math.max(outsideM, xM * DIRECTIONS[i][0] + yM * DIRECTIONS[i][1] - reachesM[i]);
    }
    return Math.log(FAR_OUTSIDE_ODDS + 1 / (1 + (outsideM / marginM) ** 2) ** 2);
  };
}
