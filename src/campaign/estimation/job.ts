import type { LinkLimits } from '../../channel/narrow.js';
import type { Observation } from '../../channel/observation.js';
import type { FusionScene } from '../../locate/fusion.js';
import type { CaptureQuality, LinkPicture, ScoredFix } from '../results.js';
import type { Slot } from '../store/captures.js';

/** One case's way of looking at a capture. */
export interface Variant {
  caseIndex: number;
  limits: LinkLimits;
  methods: string[];
  scene: FusionScene;
}

/** All the estimation on one radio's capture of one point. It does not hold the point's position. */
export interface EstimationJob {
  slot: Slot;
  baseDirectory: string;
  point: string;
  radio: string;
  variants: Variant[];
}

export interface MethodOutcome extends Pick<ScoredFix, 'caseIndex' | 'method' | 'status' | 'reason' | 'fix'> {
  observations: Observation[];
}

/** Plain JSON, so that it is the same from a thread and from another computer. */
export interface EstimationResult {
  outcomes: MethodOutcome[];
  quality: CaptureQuality[];
  pictures: LinkPicture[];
}
