import { beamformer } from './baselines/beamformer.js';
import { music } from './baselines/music.js';
import { spotfi } from './baselines/spotfi.js';
import { ubilocateAdt, ubilocateAt } from './baselines/ubilocate.js';
import type { PathEstimator } from './estimator.js';
import { decomposeJointly } from './joint/index.js';

/** The ways to resolve a sounding into paths, by name. */
export const PATH_METHODS = {
  default: decomposeJointly,
  beamformer,
  music,
  spotfi,
  'ubilocate-at': ubilocateAt,
  'ubilocate-adt': ubilocateAdt,
} satisfies Record<string, PathEstimator>;
