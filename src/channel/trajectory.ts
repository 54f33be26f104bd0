import { differences, median } from '../dsp/statistics.js';
import { wrap } from '../dsp/units.js';
import type { Position } from './site.js';

export interface Pose extends Position {
  timeS: number;
  zM?: number;
  /** Heading of the client's array. */
  facingDeg?: number;
}

/** In the order of time. */
export type Trajectory = readonly Pose[];

/** A gap is longer than this many of a trajectory's slower steps, and than a client needs to change its course. */
const GAP = { steps: 4, leastS: 1 };
/** Poses that are usually further apart are waypoints, with a straight leg from each to the next however long it takes. */
const WAYPOINT_STEP_S = 2;
/** Seconds since 1970 round to a quarter of a microsecond. */
const SAME_TIME_S = 1e-6;

/** The longest step that is no gap, judged by the trajectory's own rate. Poses may come in bursts. */
export function defaultMaxGapS(trajectory: Trajectory): number {
  const stepsS = differences(trajectory.map(({ timeS }) => timeS)).sort();
  if (!(median(stepsS) <= WAYPOINT_STEP_S)) return Infinity;
  return Math.max(GAP.leastS, GAP.steps * stepsS[Math.floor(0.9 * (stepsS.length - 1))]);
}

/** On the straight line between the poses around a time. Nothing in a gap, or beyond the ends. */
export function poseAt(trajectory: Trajectory, timeS: number, maxGapS: number): Pose | undefined {
  const next = firstFrom(trajectory, timeS - SAME_TIME_S);
  if (next === trajectory.length || Number.isNaN(timeS)) return undefined;
  const to = trajectory[next];
  if (to.timeS <= timeS + SAME_TIME_S) return { ...to, timeS };
  if (next === 0 || isGap(trajectory[next - 1], to, maxGapS)) return undefined;
  const from = trajectory[next - 1];
  const share = (timeS - from.timeS) / (to.timeS - from.timeS);
  const pose: Pose = { timeS, xM: from.xM + share * (to.xM - from.xM), yM: from.yM + share * (to.yM - from.yM) };
  if (from.zM !== undefined && to.zM !== undefined) pose.zM = from.zM + share * (to.zM - from.zM);
  if (from.facingDeg !== undefined && to.facingDeg !== undefined) {
    pose.facingDeg = wrap(from.facingDeg + share * wrap(to.facingDeg - from.facingDeg, 360), 360);
  }
  return pose;
}

/** The parts between the gaps. */
export function stretchesOf(trajectory: Trajectory, maxGapS: number): Trajectory[] {
  const stretches: Pose[][] = [];
  trajectory.forEach((pose, i) => {
    if (i === 0 || isGap(trajectory[i - 1], pose, maxGapS)) stretches.push([]);
    stretches[stretches.length - 1].push(pose);
  });
  return stretches;
}

export function shiftedInTime(trajectory: Trajectory, offsetS: number): Trajectory {
  return trajectory.map((pose) => ({ ...pose, timeS: pose.timeS + offsetS }));
}

function isGap(from: Pose, to: Pose, maxGapS: number): boolean {
  return to.timeS - from.timeS > maxGapS + SAME_TIME_S;
}

/** The index of the first pose that is not before a time. */
function firstFrom(trajectory: Trajectory, timeS: number): number {
  let [low, high] = [0, trajectory.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (trajectory[middle].timeS < timeS) low = middle + 1;
    else high = middle;
  }
  return low;
}
