// A filter takes errors as independent, and so states too small a spread. The form of these two remedies is empirical.
import type { Position } from '../channel/site.js';
import { PRIORS } from '../locate/priors.js';
import type { Cell } from '../locate/search.js';

/** The factor on a track's deviations, if `persistence` points are worth one. */
export function wideningFor(persistence: number): number {
  return Math.sqrt(PRIORS.trackVarianceRatio * Math.sqrt(persistence));
}

/** The odds that a bias has moved the whole track. They fall with the spare measurements that would expose it. */
export function biasOddsFor(persistence: number, spare: number): number {
  return (persistence - 1) / spare ** 2;
}

/** The cells moved away from a centre by a factor, with their masses times `share`. */
export function widened(cells: readonly Cell[], centre: Position, factor: number, share: number): Cell[] {
  return cells.map(({ xM, yM, sideM, logDensity, mass }) => ({
    xM: centre.xM + factor * (xM - centre.xM),
    yM: centre.yM + factor * (yM - centre.yM),
    sideM: factor * sideM,
    logDensity,
    mass: share * mass,
  }));
}
