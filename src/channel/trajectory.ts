import type { Position } from './site.js';

export interface Pose extends Position {
  timeS: number;
  zM?: number;
  /** Heading of the client's array. */
  facingDeg?: number;
}

/** In the order of time. */
export type Trajectory = readonly Pose[];
