import type { Observation } from '../../channel/observation.js';
import type { Position } from '../../channel/site.js';
import { LocbedError } from '../../core/errors.js';
import { circularQuantile } from '../../dsp/circular.js';
import { mean, median } from '../../dsp/statistics.js';
import { clamp, toRadians, wrap } from '../../dsp/units.js';
import type { Fusion, FusionScene } from '../../locate/fusion.js';
import { isMeasured, type Sighting, sightingsOf, valuesOf } from '../../locate/sightings.js';
import { onFloor } from '../../locate/site-prior.js';
import { hasArrivalTime } from '../../locate/transmissions.js';

/** One anchor's repeated observations as one, by their medians. NaN stands for what it did not measure. */
export interface Bearing extends Sighting {
  aoaDeg: number;
  rangeM: number;
  meanExcessDelayNs: number;
}

/**
 * Gives a baseline what the default fusion gets for free: repeats merged, the anchors' heights, and the floor's edge,
 * onto which a fix outside is moved.
 */
export function baseline(locate: (bearings: Bearing[], scene: FusionScene) => Position): Fusion {
  return (observations: readonly Observation[], scene) => {
    const bearings = sightingsOf(observations, scene).map(bearingOf);
    if (observations.some(hasArrivalTime) && !bearings.some((one) => hasAngle(one) || hasRange(one))) {
      throw new LocbedError('has only arrival times, which no method but the default can use');
    }
    return onFloor(scene, locate(bearings, scene));
  };
}

function bearingOf(sighting: Sighting): Bearing {
  const anglesDeg = valuesOf(sighting, 'aoaDeg');
  return {
    ...sighting,
    aoaDeg: sighting.fullCircle
      ? circularQuantile(anglesDeg, 0.5, 360)
      : median(anglesDeg.map((aoaDeg) => wrap(aoaDeg, 360))),
    rangeM: median(valuesOf(sighting, 'rangeM')),
    meanExcessDelayNs: median(valuesOf(sighting, 'meanExcessDelayNs')),
  };
}

export const hasAngle = ({ aoaDeg }: Bearing): boolean => isMeasured(aoaDeg);
export const hasRange = ({ rangeM }: Bearing): boolean => isMeasured(rangeM);

/** The range along the floor. */
export function planRangeM({ rangeM, riseM }: Bearing): number {
  return Math.sqrt(Math.max(0, Math.max(0, rangeM) ** 2 - riseM ** 2));
}

/** Thesis eq. 2.11 and 4.11, with the array's heading and height. The client is taken to be in front of a line. */
export function polarPosition(bearing: Bearing, aoaDeg = bearing.aoaDeg): Position {
  const { anchor, coneRiseM, rangeM } = bearing;
  const planM = planRangeM(bearing);
  const sin = Math.sin(toRadians(aoaDeg));
  const azimuth = coneRiseM === 0 || planM === 0 ? toRadians(aoaDeg) : Math.asin(clamp((sin * rangeM) / planM, -1, 1));
  const heading = toRadians(anchor.facingDeg) + azimuth;
  return { xM: anchor.xM + planM * Math.cos(heading), yM: anchor.yM + planM * Math.sin(heading) };
}

/** Thesis eq. 2.12. */
export function centroid(positions: readonly Position[], weights = positions.map(() => 1)): Position {
  const along = (axis: keyof Position): number => mean(positions.map((at, i) => at[axis] * weights[i])) / mean(weights);
  return { xM: along('xM'), yM: along('yM') };
}
