import type { Position } from '../channel/site.js';
import { inverse, isotropic, principalAxes, quadraticForm, scaled, type Spread } from '../dsp/spread.js';
import { toDegrees, toRadians, wrap } from '../dsp/units.js';
import type { ErrorEllipse, Fix, Gaussian } from './fusion.js';
import type { Cell } from './search.js';

const COVERAGE = 0.95;
/** A Gaussian in the plane has 95 % of its mass within this squared number of deviations. */
const GAUSSIAN_RADIUS_SQUARED = -2 * Math.log(1 - COVERAGE);

/** The fix of a Gaussian with this covariance. */
export function gaussianFix({ xM, yM }: Position, covarianceM2: Spread): Required<Fix> {
  const { major, minor, heading } = principalAxes(scaled(covarianceM2, GAUSSIAN_RADIUS_SQUARED));
  return {
    xM,
    yM,
    sigmaM: Math.sqrt(covarianceM2.xx + covarianceM2.yy),
    ellipse: {
      semiMajorM: Math.sqrt(major),
      semiMinorM: Math.sqrt(Math.max(0, minor)),
      headingDeg: wrap(toDegrees(heading), 180),
    },
  };
}

export function widened(fix: Gaussian, factor: number): Gaussian {
  return { ...fix, covarianceM2: scaled(fix.covarianceM2, factor) };
}

export function centreOfMass(cells: readonly Cell[], weightOf = (cell: Cell) => cell.mass): Position {
  let [xM, yM, total] = [0, 0, 0];
  for (const cell of cells) {
    const weight = weightOf(cell);
    xM += weight * cell.xM;
    yM += weight * cell.yM;
    total += weight;
  }
  return { xM: xM / total, yM: yM / total };
}

/** Second moments of the cells about a centre. */
export function spreadAbout(cells: readonly Cell[], centre: Position): Spread {
  let [xx, xy, yy, total] = [0, 0, 0, 0];
  for (const { xM, yM, sideM, mass } of cells) {
    const dxM = xM - centre.xM;
    const dyM = yM - centre.yM;
    xx += mass * (dxM * dxM + (sideM * sideM) / 12);
    xy += mass * dxM * dyM;
    yy += mass * (dyM * dyM + (sideM * sideM) / 12);
    total += mass;
  }
  return scaled({ xx, xy, yy }, 1 / total);
}

/**
 * The covariance of the Gaussian whose 95 % ellipse about `centre` holds 95 % of the cells' mass. The shape comes from
 * the cells inside, so that a faint rival peak far away does not stretch it.
 */
export function coveringSpread(cells: readonly Cell[], centre: Position): Spread {
  let shape = isotropic(1);
  for (let round = 1; ; round++) {
    const precision = inverse(shape);
    const ranked = cells
      .map((cell) => ({ cell, radiusSquared: quadraticForm(precision, cell.xM - centre.xM, cell.yM - centre.yM) }))
      .sort((a, b) => a.radiusSquared - b.radiusSquared);
    let count = 0;
    for (let mass = 0; mass < COVERAGE && count < ranked.length; count++) mass += ranked[count].cell.mass;
    if (round === 3) return scaled(shape, Math.max(1, ranked[count - 1].radiusSquared) / GAUSSIAN_RADIUS_SQUARED);
    shape = spreadAbout(
      ranked.slice(0, count).map(({ cell }) => cell),
      centre,
    );
  }
}

/** Whether a fix's ellipse holds a position. */
export function ellipseHolds(fix: Position & { ellipse: ErrorEllipse }, { xM, yM }: Position): boolean {
  const { semiMajorM, semiMinorM, headingDeg } = fix.ellipse;
  const [cos, sin] = [Math.cos(toRadians(headingDeg)), Math.sin(toRadians(headingDeg))];
  const [dxM, dyM] = [xM - fix.xM, yM - fix.yM];
  return Math.hypot((dxM * cos + dyM * sin) / semiMajorM, (dyM * cos - dxM * sin) / semiMinorM) <= 1;
}
