// A wave from above or below a planar array has smaller phases than a level one. Its tilt, 1 - cos elevation, is the share
// by which they shrink.
import { type Antennas, antennasOf } from '../../channel/observation.js';
import { tellsElevation } from '../../channel/planar-array.js';
import type { SoundingLayout } from '../../channel/sounding.js';
import { clamp, toDegrees, toRadians } from '../../dsp/units.js';
import type { Axis, Parameter } from './axes.js';

export interface Tilt extends Parameter {
  antennas: Antennas;
}

/** Straight below the array a wave has no azimuth. */
const MOST_TILT = 0.999;
/** Of an elevation that could be anything up to 90°. */
const UNKNOWN_SIGMA_DEG = 90 / Math.sqrt(12);

export function tiltOf(layout: SoundingLayout, arrival: Axis): Tilt {
  const antennas = antennasOf(layout);
  const isFree = arrival.isCircular && tellsElevation(antennas);
  const grid = Float64Array.of(0, isFree ? 1 : 0);
  return {
    isFree,
    cell: arrival.cell,
    grid,
    confine,
    isCircular: false,
    canAlias: false,
    aliasesOf: () => [],
    antennas,
  };
}

function confine(tilt: number): number {
  return clamp(tilt, 0, MOST_TILT);
}

export function tiltAt(elevationDeg: number): number {
  return confine(1 - Math.cos(toRadians(elevationDeg)));
}

export function elevationDegOf(tilt: number): number {
  return toDegrees(Math.acos(1 - confine(tilt)));
}

export function elevationSigmaDeg(tilt: number, sigma: number): number {
  if (sigma > MOST_TILT / 2) return UNKNOWN_SIGMA_DEG;
  return Math.min(UNKNOWN_SIGMA_DEG, (elevationDegOf(tilt + sigma) - elevationDegOf(tilt - sigma)) / 2);
}
