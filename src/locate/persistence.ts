import { distanceM, type Position } from '../channel/site.js';
import { clamp, toRadians, wrap } from '../dsp/units.js';
import { seenAngleDeg, type Sighting, valuesOf } from './sightings.js';

const MOST_CORRELATION = 0.9;

/**
 * How many successive points of a track are worth one with independent errors. A wall stays between client and anchor
 * for a while, and the error that it causes does not average out. With a correlation ρ between successive residuals
 * of one anchor this is (1 + ρ) / (1 - ρ); ρ comes from their signs, so that outliers do not count for more.
 */
export function errorPersistence(sightings: readonly Sighting[][], positions: readonly Position[]): number {
  const lastSigns = new Map<string, number>();
  let [agreement, pairs] = [0, 0];
  const note = (series: string, residual: number): void => {
    if (Number.isNaN(residual)) return;
    const last = lastSigns.get(series);
    if (last !== undefined) [agreement, pairs] = [agreement + last * Math.sign(residual), pairs + 1];
    lastSigns.set(series, Math.sign(residual));
  };
  positions.forEach((at, i) => {
    for (const sighting of sightings[i]) {
      const { anchor, riseM, fullCircle, sinePeriod } = sighting;
      note(`range ${anchor.name}`, valuesOf(sighting, 'rangeM')[0] - Math.hypot(distanceM(anchor, at), riseM));
      const [aoa, seen] = [valuesOf(sighting, 'aoaDeg')[0], seenAngleDeg(sighting, at)].map(toRadians);
      note(
        `angle ${anchor.name}`,
        fullCircle ? Math.sin(aoa - seen) : wrap(Math.sin(aoa) - Math.sin(seen), sinePeriod),
      );
    }
  });
  const correlation = clamp(Math.sin(((Math.PI / 2) * agreement) / (pairs || 1)), 0, MOST_CORRELATION);
  return (1 + correlation) / (1 - correlation);
}
