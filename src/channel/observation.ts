import { rxSpacingWavelengths } from './line-spacing.js';
import { type SoundingLayout, wavelengthM } from './sounding.js';

/** Each antenna's place in its array's frame, in wavelengths. */
export type Antennas = readonly (readonly [x: number, y: number, z?: number])[];

/**
 * One way in which the direct path may have arrived. Every direction that the array cannot tell from this one, such as
 * its mirror image or an alias, is the same hypothesis.
 */
export interface Hypothesis {
  /** Its probability. What a link's weights lack of 1 is the chance that the link says nothing of the direction. */
  weight: number;
  aoaDeg?: number;
  elevationDeg?: number;
  /** The standard deviation of the direction's cosine along the array's longest axis: for a line, of sin(aoa). */
  cosineSigma?: number;
  rangeM?: number;
  rangeSigmaM?: number;
}

/** What a method makes of one link: the input of every fusion. Any measurement may be absent. */
export interface Observation {
  anchor: string;
  timeS?: number;
  aoaDeg?: number;
  aoaSigmaDeg?: number;
  /** The same without the chance of an alias, where `antennasWavelengths` tells the aliases. */
  aoaLobeSigmaDeg?: number;
  /** Above or below `antennasWavelengths`, if they can tell; 0 where the wave passed for level. `aoaDeg` is its azimuth. */
  elevationDeg?: number;
  /** Set when the array tells front from back. A line does not: 180° - aoaDeg fits as well. */
  fullCircle?: boolean;
  /** Of an even line, if not half a wavelength. An angle whose sine differs by one over this fits as well. */
  spacingWavelengths?: number;
  /** Of any array but an even line along y. They tell which directions look alike. */
  antennasWavelengths?: Antennas;
  /** Along the straight line, heights included. */
  rangeM?: number;
  rangeSigmaM?: number;
  /** When the signal arrived, on a clock that the anchors share. The sending time is unknown. */
  arrivalNs?: number;
  /** Whole seconds from which `arrivalNs` counts, for a time with more digits than a number holds. Absent: 0. */
  arrivalBaseS?: number;
  arrivalSigmaNs?: number;
  /** The link's evidence, likeliest first. The default fusion uses it in place of the single angle and range. */
  hypotheses?: readonly Hypothesis[];
  /** Set where the angle comes from chains whose phases nothing has calibrated. */
  uncalibrated?: boolean;
  /** Thesis eq. 4.12. */
  meanExcessDelayNs?: number;
  /** The direct path's share of the power of all paths, 0 to 1. A small share suggests that it is obstructed. */
  directPowerShare?: number;
  /** Per tone and chain, in one frame. */
  snrDb?: number;
  rssiDbm?: number;
}

/** An observation before it is tied to an anchor. */
export type LinkMeasurement = Omit<Observation, 'anchor'>;

/** What an angle measured on this layout must say of its array: nothing, if that is a half-wavelength line. */
export function arrayOf(layout: SoundingLayout): Pick<Observation, 'spacingWavelengths' | 'antennasWavelengths'> {
  const spacingWavelengths = rxSpacingWavelengths(layout);
  if (spacingWavelengths !== undefined) return spacingWavelengths === 0.5 ? {} : { spacingWavelengths };
  return { antennasWavelengths: antennasOf(layout) };
}

export function antennasOf({ carrierHz, rxPositionsM }: SoundingLayout): Antennas {
  const waveM = wavelengthM(carrierHz);
  return rxPositionsM.map(([xM, yM, zM]) => (zM ? [xM / waveM, yM / waveM, zM / waveM] : [xM / waveM, yM / waveM]));
}
