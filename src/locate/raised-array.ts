// A wave from below has smaller phases than a level one. Taken for level, it is given the direction that is most like
// it: its azimuth on a round array, its cone angle on a straight one, and in between on any other.
import type { Antennas } from '../channel/observation.js';
import { longAxisOf } from '../channel/planar-array.js';

/** From the azimuth and the cosine of the elevation to the angle that the array gives, in radians. */
export type SeenAngle = (azimuthRad: number, cosElevation: number) => number;

export function seenAngleOf(antennas: Antennas): SeenAngle {
  const { axisRad, roundness } = longAxisOf(antennas);
  return (azimuthRad, cosElevation) => {
    const [along, across] = [Math.cos(azimuthRad - axisRad), Math.sin(azimuthRad - axisRad)];
    // The Lagrange multiplier of the nearest level direction, to first order and within its limits. It is exact at
    // both extremes of roundness.
    const multiplier = Math.min(
      (roundness * (1 - cosElevation)) / (roundness * along * along + across * across + 1e-12),
      roundness * (1 - cosElevation * Math.abs(across)),
      1 - cosElevation * Math.abs(along),
    );
    const seenAlong = (cosElevation * along) / (1 - multiplier + 1e-12);
    return axisRad + (across < 0 ? -1 : 1) * Math.acos(seenAlong);
  };
}
