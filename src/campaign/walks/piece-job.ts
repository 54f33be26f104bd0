import type { LinkExtent } from '../../channel/narrow.js';
import type { Observation } from '../../channel/observation.js';
import type { ArraySummary } from '../../site/array-summary.js';
import type { EstimationJob, Variant } from '../estimation/job.js';
import type { LinkQuality } from '../estimation/quality.js';

/** All the estimation on one anchor's recordings in one piece of a walk. It holds nothing of the truth. */
export interface PieceJob extends Pick<EstimationJob, 'slot' | 'baseDirectory' | 'moduleTimeoutS'> {
  anchor: string;
  windowS: number;
  variants: Pick<Variant, 'limits' | 'methods' | 'site'>[];
}

/** What one method made of one link. Only a table gives more than one observation. */
export interface LinkOutcome {
  observations: Observation[];
  failure?: string;
  tookMs?: number;
}

/** One anchor's part of one window. */
export interface MeasuredLink {
  anchor: string;
  index: number;
  /** How many frames it has, which decides between the parts of a window that a piece's edge has cut. */
  size: number;
  /** Set for a short capture. Several of those may fall in a window, and all count. */
  isShort?: true;
  /** `[variant][method]` */
  outcomes: LinkOutcome[][];
  array?: ArraySummary;
}

/** Plain JSON, so that it is the same from a thread and from another computer. */
export interface PieceResult {
  links: MeasuredLink[];
  /** Of all its links together. */
  quality: LinkQuality;
  /** Why a recording could not be read. */
  losses: string[];
  /** Whether the angles are a table's, which are azimuths and no cones. */
  hasAzimuths: boolean;
  extent?: LinkExtent;
  tracebacks: string[];
}
