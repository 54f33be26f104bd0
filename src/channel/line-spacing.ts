// An even line of antennas cannot tell apart two angles whose sines differ by one over its spacing in wavelengths.
import { clamp, toDegrees, wrap } from '../dsp/units.js';
import { isBroadsideLine, type SoundingLayout, wavelengthM } from './sounding.js';

const TOLERANCE_WAVELENGTHS = 1e-7;
/** Beyond this angle a line is poor at any spacing, so a repeat there is not worth a warning. */
const USEFUL_REACH_DEG = 75;

/** Of antennas at these places along a line, in any order. Absent unless there are several, evenly spaced. */
export function evenSpacingWavelengths(carrierHz: number, positionsM: readonly number[]): number | undefined {
  const places = positionsM.map((positionM) => positionM / wavelengthM(carrierHz)).sort((a, b) => a - b);
  const spacing = (places[places.length - 1] - places[0]) / (places.length - 1);
  const isEven = places.every((place) => Math.abs(wrap(place - places[0], spacing)) < TOLERANCE_WAVELENGTHS);
  if (!(isEven && spacing > TOLERANCE_WAVELENGTHS)) return undefined;
  return Math.abs(spacing - 0.5) < TOLERANCE_WAVELENGTHS ? 0.5 : spacing;
}

/** Absent unless the receive array is an even line across its broadside. */
export function rxSpacingWavelengths(layout: SoundingLayout): number | undefined {
  const positionsM = layout.rxPositionsM.map(([, yM]) => yM);
  return isBroadsideLine(layout) ? evenSpacingWavelengths(layout.carrierHz, positionsM) : undefined;
}

export function sinePeriod(spacingWavelengths = 0.5): number {
  return 1 / spacingWavelengths;
}

/** Within this angle of broadside, every direction looks different. */
export function unambiguousReachDeg(spacingWavelengths?: number): number {
  return toDegrees(Math.asin(clamp(sinePeriod(spacingWavelengths) / 2, 0, 1)));
}

/** For a line so wide that its angles mislead. */
export function repeatsWarning(spacingWavelengths = 0.5): string | undefined {
  const reachDeg = unambiguousReachDeg(spacingWavelengths);
  if (reachDeg >= USEFUL_REACH_DEG) return undefined;
  const spacing = `the antennas are ${spacingWavelengths.toFixed(2)} wavelengths apart, which is over half of one`;
  return `${spacing}: a wave from beyond ±${reachDeg.toFixed(0)}° is given an angle within that.`;
}
