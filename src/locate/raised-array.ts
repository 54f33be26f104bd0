// The estimators take every wave to be level. One from below has smaller phases, and is given the level direction that
// is most like it: its azimuth on a round array, its cone angle on a straight one, and in between on any other.
import type { Antennas } from '../channel/observation.js';
import { mean } from '../dsp/statistics.js';

/** From the azimuth and the cosine of the elevation to the angle that the array gives, in radians. */
export type SeenAngle = (azimuthRad: number, cosElevation: number) => number;

export function seenAngleOf(antennas: Antennas): SeenAngle {
  const { axisRad, roundness } = shapeOf(antennas);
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

/** The array's long axis, and the variance of its antennas' places across that axis over the one along it. */
function shapeOf(antennas: Antennas): { axisRad: number; roundness: number } {
  const [middleX, middleY] = [0, 1].map((axis) => mean(antennas.map((place) => place[axis])));
  const centred = antennas.map(([x, y]) => [x - middleX, y - middleY]);
  const moment = (i: number, j: number): number => mean(centred.map((place) => place[i] * place[j]));
  const [xx, yy, xy] = [moment(0, 0), moment(1, 1), moment(0, 1)];
  const difference = Math.hypot(xx - yy, 2 * xy);
  return {
    axisRad: Math.atan2(2 * xy, xx - yy) / 2,
    roundness: Math.max(0, (xx + yy - difference) / (xx + yy + difference)),
  };
}
