import { distanceM } from '#dist/channel/site.js';
import { quantile } from '#dist/dsp/statistics.js';
import { ellipseHolds } from '#dist/locate/ellipse.js';

/** In the corners of a room of 12 m by 8 m, facing inwards. */
export const CORNERS = [
  { name: 'sw', xM: 0, yM: 0, facingDeg: 45 },
  { name: 'se', xM: 12, yM: 0, facingDeg: 135 },
  { name: 'ne', xM: 12, yM: 8, facingDeg: -135 },
  { name: 'nw', xM: 0, yM: 8, facingDeg: -45 },
];

/** What a line of antennas sees without error: the slant range, and the angle from the plane across the line. */
export function observe(anchor, { xM, yM, zM }) {
  const [dxM, dyM] = [xM - anchor.xM, yM - anchor.yM];
  const rangeM = Math.hypot(dxM, dyM, (anchor.zM ?? 0) - (zM ?? 0));
  const facing = (anchor.facingDeg * Math.PI) / 180;
  const alongLineM = dyM * Math.cos(facing) - dxM * Math.sin(facing);
  return { anchor: anchor.name, rangeM, aoaDeg: (Math.asin(alongLineM / rangeM) * 180) / Math.PI };
}

export const observeAll = (anchors, client) => anchors.map((anchor) => observe(anchor, client));
export const rangeOnly = ({ anchor, rangeM }) => ({ anchor, rangeM });
export const angleOnly = ({ anchor, aoaDeg }) => ({ anchor, aoaDeg });

/** Adds Gaussian errors to what the observation has. */
export function noisy({ anchor, rangeM, aoaDeg }, random, { rangeSigmaM, aoaSigmaDeg }) {
  return {
    anchor,
    ...(rangeM !== undefined && { rangeM: random.normal(rangeM, rangeSigmaM) }),
    ...(aoaDeg !== undefined && { aoaDeg: random.normal(aoaDeg, aoaSigmaDeg) }),
  };
}

export function isAt(t, fix, truth, toleranceM, what = 'fix') {
  const message = `${what} (${fix.xM}, ${fix.yM}) is within ${toleranceM} m of (${truth.xM}, ${truth.yM})`;
  return t.ok(distanceM(fix, truth) <= toleranceM, message);
}

/** Error figures of `{fix, truth}` pairs, their median stated deviation, and the share that their ellipses hold. */
export function scoreFixes(pairs) {
  const errorsM = pairs.map(({ fix, truth }) => distanceM(fix, truth));
  const held = pairs.filter(({ fix, truth }) => fix.ellipse && ellipseHolds(fix, truth));
  const sigmasM = pairs.map(({ fix }) => fix.sigmaM);
  return {
    medianM: quantile(errorsM, 0.5),
    p90M: quantile(errorsM, 0.9),
    medianSigmaM: quantile(sigmasM, 0.5),
    coverage: held.length / pairs.length,
  };
}
