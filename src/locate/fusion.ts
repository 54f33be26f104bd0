import type { ErrorMaps } from '../channel/error-map.js';
import type { Observation } from '../channel/observation.js';
import type { Anchor, Bounds, Position } from '../channel/site.js';
import type { Spread } from '../dsp/spread.js';

export interface Gaussian extends Position {
  covarianceM2: Spread;
}

/** The region that holds the true position with a probability of 95 %. */
export interface ErrorEllipse {
  semiMajorM: number;
  semiMinorM: number;
  /** Of the major axis, counter-clockwise from +x. */
  headingDeg: number;
}

export interface Fix extends Position {
  /** The expected root-mean-square position error. Like `ellipse`, only from the methods that model their errors. */
  sigmaM?: number;
  ellipse?: ErrorEllipse;
}

export interface FusionScene {
  anchors: readonly Anchor[];
  /** Of the client. Absent: level with the anchors. */
  heightM?: number;
  /** The angles lie on the floor. Otherwise a line of antennas gives a cone: sin(aoa) = sin(azimuth) · cos(elevation). */
  azimuths?: boolean;
  /** The client is known to be in this rectangle. */
  bounds?: Bounds;
  /** How each anchor errs from place to place, from a site model. */
  errorMaps?: ErrorMaps;
  /** The error levels of some anchors, in place of the site's: for links of different radios. */
  noises?: readonly { anchor: string; noise: Noise }[];
}

/** The error levels of a site's links. Each deviation is a standard deviation on a link that has its direct path. */
export interface Noise {
  /** Of observations that state no deviation. */
  rangeSigmaM: number;
  aoaSigmaDeg: number;
  /** Of one anchor's arrival time. Absent: typical. */
  arrivalSigmaNs?: number;
  /** The share of those that have lost their direct path at any range. */
  lostShare: number;
  /** At this range half of the others have lost it too. */
  blockingRangeM: number;
  /** The factors by which stated deviations have proved too small. Absent: 1. */
  rangeWidening?: number;
  aoaWidening?: number;
  arrivalWidening?: number;
}

/** A position from the observations of one point. Throws a `LocbedError` that says why when they cannot give one. */
export type Fusion = (observations: readonly Observation[], scene: FusionScene, noise?: Noise) => Fix;
