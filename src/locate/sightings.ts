import type { AnchorErrorMaps } from '../channel/error-map.js';
import { sinePeriod } from '../channel/line-spacing.js';
import type { Antennas, Observation } from '../channel/observation.js';
import {
  type Anchor,
  coneAngleDeg,
  cornersOf,
  distanceM,
  headingDeg,
  heightAboveM,
  type Position,
} from '../channel/site.js';
import { liesAlongY } from '../channel/sounding.js';
import { InputError, LocbedError } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import { median, quantile } from '../dsp/statistics.js';
import { wrap } from '../dsp/units.js';
import type { FusionScene, Noise } from './fusion.js';
import { type Pseudorange, pseudorangesOf } from './transmissions.js';

/** All that one anchor observed of one point. */
export interface Sighting {
  anchor: Anchor;
  /** The anchor's height over the client. */
  riseM: number;
  /** The array tells front from back. */
  fullCircle: boolean;
  /** To a line of antennas, two angles look alike if their sines differ by this. */
  sinePeriod: number;
  /** Where the observations state them. They then tell which directions look alike, in place of `sinePeriod`. */
  antennas?: Antennas;
  /** The height that enters the angles: `riseM` if they are cones, and zero if they are azimuths. */
  coneRiseM: number;
  maps?: AnchorErrorMaps;
  /** Where the scene gives the anchor error levels of its own. */
  noise?: Noise;
  observations: Observation[];
  /** Its arrival times, of the transmissions that another anchor timed too. */
  pseudoranges: Pseudorange[];
}

export interface Region {
  minXM: number;
  maxXM: number;
  minYM: number;
  maxYM: number;
}

/** The observations by anchor, in the order of the scene's anchors. */
export function sightingsOf(observations: readonly Observation[], scene: FusionScene): Sighting[] {
  const byName = new Map(scene.anchors.map(({ name }): [string, Observation[]] => [name, []]));
  for (const observation of observations) {
    const own = byName.get(observation.anchor);
    if (!own) throw new InputError(`no anchor is named "${observation.anchor}"`);
    own.push(observation);
  }
  const timed = groupBy(pseudorangesOf(observations, scene.anchors), ({ anchor }) => anchor);
  return scene.anchors.flatMap((anchor) => {
    const own = byName.get(anchor.name) ?? [];
    if (own.length === 0) return [];
    const riseM = heightAboveM(anchor, { zM: scene.heightM });
    const antennas = own.find(({ antennasWavelengths }) => antennasWavelengths)?.antennasWavelengths;
    const fullCircle = own.some(seesFullCircle) || (antennas !== undefined && !liesAlongY(antennas));
    const spacing = own.map(({ spacingWavelengths }) => spacingWavelengths).find(isMeasured);
    const coneRiseM = fullCircle || scene.azimuths ? 0 : riseM;
    const maps = scene.errorMaps?.find((one) => one.anchor === anchor.name);
    const noise = scene.noises?.find((one) => one.anchor === anchor.name)?.noise;
    return {
      anchor,
      maps,
      noise,
      riseM,
      fullCircle,
      sinePeriod: sinePeriod(spacing),
      antennas,
      coneRiseM,
      observations: own,
      pseudoranges: timed.get(anchor.name) ?? [],
    };
  });
}

/** An angle beyond ±90° can only come from an array that tells front from back. */
function seesFullCircle({ fullCircle, aoaDeg = 0 }: Observation): boolean {
  return fullCircle ?? Math.abs(wrap(aoaDeg, 360)) > 90;
}

export function isMeasured(value: number | undefined): value is number {
  return Number.isFinite(value);
}

type Quantity = 'rangeM' | 'aoaDeg' | 'meanExcessDelayNs';

export function valuesOf({ observations }: Sighting, quantity: Quantity): number[] {
  return observations.map((observation) => observation[quantity]).filter(isMeasured);
}

/** Ranges, angles and differences of arrival times, counting each kind once per place: a position takes two. */
export function measurementCount(sightings: readonly Sighting[]): number {
  const placesWith = (valuesIn: (sighting: Sighting) => readonly unknown[]): number => {
    const measuring = sightings.filter((sighting) => valuesIn(sighting).length > 0);
    return new Set(measuring.map(({ anchor }) => `${anchor.xM} ${anchor.yM}`)).size;
  };
  const differences = Math.max(0, placesWith(({ pseudoranges }) => pseudoranges) - 1);
  return placesWith((one) => valuesOf(one, 'rangeM')) + placesWith((one) => valuesOf(one, 'aoaDeg')) + differences;
}

/** By sighting, how much too late its first arrival time is for a client at a position, against the median one; or NaN. */
export function arrivalResidualsM(sightings: readonly Sighting[], at: Position): number[] {
  const sentM = sightings.map(({ anchor, riseM, pseudoranges }) => {
    return (pseudoranges.at(0)?.valueM ?? NaN) - Math.hypot(distanceM(anchor, at), riseM);
  });
  const usualM = median(sentM.filter(isMeasured));
  return sentM.map((valueM) => valueM - usualM);
}

/** The angle that the anchor would see without error, over the full circle. */
export function seenAngleDeg({ anchor, coneRiseM }: Sighting, at: Position): number {
  const cosElevation = Math.cos(Math.atan2(coneRiseM, distanceM(anchor, at)));
  return coneAngleDeg(headingDeg(anchor, at) - anchor.facingDeg, cosElevation);
}

export function tooFewError(needed: string, found: number): LocbedError {
  return new LocbedError(`needs ${needed}, and has ${found}`);
}

/**
 * Where to look for the client: on the floor if that is known, or else as far from the anchors as they can see. That
 * is the given quantile of an anchor's ranges, so that a walk's far end is in it and a wild range is not.
 */
export function searchRegion(sightings: readonly Sighting[], { bounds }: FusionScene, fraction = 0.5): Region {
  if (bounds) {
    const { min, max } = cornersOf(bounds);
    return { minXM: min.xM, maxXM: max.xM, minYM: min.yM, maxYM: max.yM };
  }
  const xsM = sightings.map(({ anchor }) => anchor.xM);
  const ysM = sightings.map(({ anchor }) => anchor.yM);
  const [minXM, maxXM, minYM, maxYM] = [Math.min(...xsM), Math.max(...xsM), Math.min(...ysM), Math.max(...ysM)];
  const rangesM = sightings.map((sighting) => quantile(valuesOf(sighting, 'rangeM'), fraction)).filter(isMeasured);
  // Bearings that cross further out than five baselines are too nearly parallel to give a position.
  const reachM = rangesM.length > 0 ? 1.25 * Math.abs(median(rangesM)) : 5 * Math.hypot(maxXM - minXM, maxYM - minYM);
  const marginM = reachM + 5;
  return { minXM: minXM - marginM, maxXM: maxXM + marginM, minYM: minYM - marginM, maxYM: maxYM + marginM };
}
