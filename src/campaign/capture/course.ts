// Where the client is on a walk, by its route.
import { distanceM, headingDeg, type Position } from '../../channel/site.js';
import type { Pose, Trajectory } from '../../channel/trajectory.js';
import type { WalkPlan } from '../../radios/adapter.js';
import type { Campaign } from '../file/schema.js';
import type { Walk } from '../file/walk-schema.js';
import type { Mark } from '../store/walks.js';

/** Poses come at least this often, as from a tracking system, so that only a real gap looks like one. */
const POSE_STEP_S = 0.1;

type Heights = Pick<Campaign, 'clientHeightM'>;

export function walkPlanOf(walk: Walk, campaign: Heights): WalkPlan {
  const { name, pieceS, windowS, durationS } = walk;
  let course: Trajectory | undefined;
  return {
    name,
    pieceS,
    windowS,
    durationS,
    // Only simulators ask for it, and a sweep has a plan for each case.
    get course() {
      return (course ??= routeTrajectory(walk, campaign));
    },
  };
}

export function waypointsOf({ route = [] }: Walk): Position[] {
  return route.map(([xM, yM]) => ({ xM, yM }));
}

/**
 * The simulated client: it leaves the first waypoint at time 0, and faces the way that it goes. If `durationS` outlasts
 * the route, it goes round again where the route ends at its start, and otherwise back and forth.
 */
export function routeTrajectory(walk: Walk, { clientHeightM }: Heights): Trajectory | undefined {
  const waypoints = waypointsOf(walk);
  if (waypoints.length === 0) return undefined;
  const legsOf = (path: Position[]): [Position, Position][] =>
    path.slice(1).flatMap((to, index) => (distanceM(path[index], to) > 0 ? [[path[index], to]] : []));
  const legs = legsOf(waypoints);
  const isLoop = distanceM(waypoints[0], waypoints.at(-1)!) === 0;
  const lap = isLoop ? legs : [...legs, ...legsOf(waypoints.toReversed())];
  const poses: Pose[] = [];
  const { durationS = Infinity, speedMPerS } = walk;
  for (let leg = 0, timeS = 0; walk.durationS === undefined ? leg < legs.length : timeS < durationS; leg++) {
    const [from, to] = lap[leg % lap.length];
    const legS = distanceM(from, to) / speedMPerS;
    const endS = Math.min(timeS + legS, durationS);
    addLeg(poses, { ...from, timeS }, { ...between(from, to, (endS - timeS) / legS), timeS: endS });
    timeS = endS;
  }
  return clientHeightM === undefined ? poses : poses.map((pose) => ({ ...pose, zM: clientHeightM }));
}

/**
 * The operator's way: straight and at a steady pace from each mark to that of the next waypoint. Where the walk was
 * taken up again, it has a gap.
 */
export function markedTrajectory(walk: Walk, marks: readonly Mark[]): Trajectory {
  const waypoints = waypointsOf(walk);
  const poses: Pose[] = [];
  const poseOf = ({ waypoint, timeS }: Mark): Pose => ({ ...waypoints[waypoint], timeS });
  marks.slice(1).forEach((to, index) => {
    const from = marks[index];
    const isLeg = to.waypoint === from.waypoint + 1 && to.waypoint < waypoints.length && to.timeS > from.timeS;
    if (isLeg) addLeg(poses, poseOf(from), poseOf(to));
  });
  return poses;
}

function addLeg(poses: Pose[], from: Pose, to: Pose): void {
  const steps = Math.ceil((to.timeS - from.timeS) / POSE_STEP_S);
  const facingDeg = headingDeg(from, to);
  for (let step = poses.at(-1)?.timeS === from.timeS ? 1 : 0; step < steps; step++) {
    const share = step / steps;
    poses.push({ ...between(from, to, share), timeS: from.timeS + share * (to.timeS - from.timeS), facingDeg });
  }
  poses.push({ ...to, facingDeg });
}

function between(from: Position, to: Position, share: number): Position {
  return { xM: from.xM + share * (to.xM - from.xM), yM: from.yM + share * (to.yM - from.yM) };
}
