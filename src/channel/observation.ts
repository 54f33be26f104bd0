/** What a method makes of one link: the input of every fusion. Any measurement may be absent. */
export interface Observation {
  anchor: string;
  timeS?: number;
  aoaDeg?: number;
  aoaSigmaDeg?: number;
  /** Set when the array tells front from back. A line does not: 180° - aoaDeg fits as well. */
  fullCircle?: boolean;
  /** Along the straight line, heights included. */
  rangeM?: number;
  rangeSigmaM?: number;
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
