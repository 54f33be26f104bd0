// What known points have taught about each anchor. docs/survey.md describes the file.
import type { LinkLimits } from '../channel/narrow.js';
import type { Anchor, Position } from '../channel/site.js';
import type { Span } from '../channel/span.js';

export const FINDING_KINDS = ['facing', 'position', 'range-offset', 'antenna-order', 'phases'] as const;

export interface Finding {
  anchor: string;
  /** Absent for a table of observations. */
  radio?: string;
  kind: (typeof FINDING_KINDS)[number];
  /** A whole sentence that names the anchor. */
  text: string;
}

export interface SiteCheck {
  /** Empty on a sound bench. */
  findings: Finding[];
  /** What the known points could not check or tell apart, in whole sentences. */
  notes: string[];
}

/** Antenna i of the array is wired to chain `order[i]`, which adds the phase `phasesDeg[i]`. */
export interface Chains {
  order: number[];
  /** Absent: the chains' phases stay as they are. */
  phasesDeg?: number[];
}

/** An error, measured less true, that is left at a known point after the anchor's corrections. */
export type ErrorSample = [xM: number, yM: number, error: number];

/** What is absent needs no correction. */
export interface AnchorModel {
  /** As the survey had it. The model serves only a bench that still says so. */
  surveyed: Anchor;
  carrierHz?: number;
  chains?: Chains;
  /** Where the anchor really stands and faces. */
  position?: Position;
  facingDeg?: number;
  /** Its ranges read this much too long. */
  rangeOffsetM?: number;
  /** What its maps are drawn from. */
  rangeErrorsM?: ErrorSample[];
  aoaErrorsDeg?: ErrorSample[];
}

/** Each radio at an anchor has its own cables, array and delays. */
export interface RadioModel {
  /** Absent for a table of observations. */
  name?: string;
  /** The swept settings that its captures were made with. */
  swept?: Record<string, unknown>;
  /** The analysis settings that its maps hold for. */
  limits?: LinkLimits;
  anchors: AnchorModel[];
}

/** A window of a walk, on the radios' clock. */
export interface WalkWindow extends Span {
  walk: string;
}

export interface KnownPoint extends Position {
  name: string;
  zM?: number;
  /** Set where the point is a moment of a walk. */
  window?: WalkWindow;
}

export interface SiteModel extends SiteCheck {
  format: 'locbed-site';
  formatVersion: number;
  provenance: {
    /** The run directory or the table, as it was named. */
    source: string;
    learnedAt: string;
    software: Record<string, string>;
    /** Of a run. Copies that `analyze --out` makes share its start. */
    run?: { name: string; startedAt: string; simulated: boolean };
  };
  /** The points that it learned from. */
  points: KnownPoint[];
  radios: RadioModel[];
}
