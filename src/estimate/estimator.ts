import type { Link } from '../channel/link.js';
import type { LinkMeasurement } from '../channel/observation.js';
import type { Path } from '../channel/path.js';
import type { Sounding } from '../channel/sounding.js';
import type { LeftOut } from './left-out.js';

export interface EstimatedPath extends Path {
  /** Standard deviations, from the methods that give them. */
  delaySigmaNs?: number;
  aoaSigmaDeg?: number;
  aodSigmaDeg?: number;
  elevationSigmaDeg?: number;
}

export interface Decomposition {
  /** In order of delay, measured from the time zero of the sounding's first frame. */
  paths: EstimatedPath[];
  /** One of `paths`. */
  direct: EstimatedPath;
  /** Σ|H - Ĥ|² / Σ|H|² */
  residual: number;
  /** What the method found faulty, and left out of the fit. Absent if that is nothing. */
  leftOut?: LeftOut;
}

export interface DecomposeOptions {
  /** Fit exactly this many paths, in place of the method's own choice. */
  pathCount?: number;
}

/** Resolves one frame, or several frames of one unchanged channel, into paths. Pure and deterministic. */
export type PathEstimator = (sounding: Sounding, options?: DecomposeOptions) => Decomposition;

export interface LinkEstimate extends LinkMeasurement {
  /** Of the link's sounding, where the method resolves paths. */
  decomposition?: Decomposition;
}

/** Measures angle and range on one link, leaving out what the link cannot give. Pure and deterministic. */
export type LinkEstimator = (link: Link) => LinkEstimate;
