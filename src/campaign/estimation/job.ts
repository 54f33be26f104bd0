import type { LinkExtent, LinkLimits } from '../../channel/narrow.js';
import type { Observation } from '../../channel/observation.js';
import type { FusionScene } from '../../locate/fusion.js';
import type { Corrections } from '../../site/apply.js';
import type { CaptureQuality, LinkPicture, ScoredFix } from '../results.js';
import type { Slot } from '../store/captures.js';

/** One case's way of looking at a capture. */
export interface Variant {
  caseIndex: number;
  limits: LinkLimits;
  methods: string[];
  /** As the campaign declares it, before any correction. */
  scene: FusionScene;
  /** Without the error maps, which are large, and which only the second fusion uses. */
  site?: { file: string; corrections: Corrections };
}

/** All the estimation on one radio's capture of one point. It does not hold the point's position. */
export interface EstimationJob {
  slot: Slot;
  baseDirectory: string;
  moduleTimeoutS?: number;
  point: string;
  radio: string;
  variants: Variant[];
}

export type Verdict = Pick<ScoredFix, 'status' | 'reason' | 'fix'>;

export interface MethodOutcome {
  method: string;
  /** As measured: a site model's chain phases are taken out, and its range offset is still in. */
  observations: Observation[];
  verdict: Verdict;
  /** Whether the method ends in the default fusion, which fuses again once the noise is fitted. */
  fitsNoise: boolean;
  /** What its estimator took for each of the observations. Nothing else in a result differs from run to run. */
  linksMs?: number[];
}

/** Plain JSON, so that it is the same from a thread and from another computer. */
export interface EstimationResult {
  /** `[variant][method]` */
  outcomes: MethodOutcome[][];
  quality: CaptureQuality[];
  pictures: LinkPicture[];
  /** Of the capture's links, before any narrowing. Absent if none could be read. */
  extent?: LinkExtent;
  /** Of the failures of users' methods. A failure's reason is one line. */
  tracebacks?: string[];
}

/** JSON has no NaN: a value that is not finite is left out, in a thread as on the way back from a cluster. */
export function asJson<Value>(value: Value): Value {
  const finite = (_: string, one: unknown): unknown =>
    typeof one === 'number' && !Number.isFinite(one) ? undefined : one;
  return JSON.parse(JSON.stringify(value, finite)) as Value;
}
