// Where an anchor can hang, and which ways it can face there.
import { distanceToSegmentM, edgesOf, isOnFloor, outlineOf } from '../../channel/outline.js';
import {
  crossingFraction,
  distanceM,
  type Floor,
  headingDeg,
  type Position,
  type Segment,
} from '../../channel/site.js';
import { sum } from '../../dsp/statistics.js';
import { toRadians, wrap } from '../../dsp/units.js';
import type { Pose } from './predictor.js';

/** From the wall: room to turn the array. */
const STANDOFF_M = 0.3;
/** An array needs this much floor ahead, which also keeps it out of shafts and from between a wall's two faces. */
const CLEAR_AHEAD_M = 0.8;
/** From straight out of the wall. */
const TURNS_DEG = [0, -25, 25, -45, 45];
const LEAST_SPACING_M = 0.5;

/** Poses at about `count` places along the outline and both faces of the walls, and in the outline's corners. */
export function mountsOn(floor: Floor, count: number): Pose[] {
  const edges = edgesOf(outlineOf(floor));
  const isEdge = (wall: Segment): boolean =>
    edges.some(({ from, to }) => distanceM(from, wall.from) + distanceM(to, wall.to) === 0);
  const walls = [...edges, ...floor.walls.filter((wall) => !isEdge(wall))];
  const lengthsM = walls.map(({ from, to }) => distanceM(from, to));
  const spacingM = Math.max(LEAST_SPACING_M, (2 * sum(lengthsM) - sum(lengthsM.slice(0, edges.length))) / count);

  // The spacing runs on from wall to wall, so that a wall drawn in short pieces gets its share.
  let nextM = spacingM / 2;
  return walls.flatMap(({ from, to }, i) => {
    const alongM = i < edges.length && lengthsM[i] > spacingM / 2 ? [STANDOFF_M, lengthsM[i] - STANDOFF_M] : [];
    for (; nextM < lengthsM[i]; nextM += spacingM) alongM.push(nextM);
    nextM -= lengthsM[i];
    const wallDeg = headingDeg(from, to);
    return alongM.flatMap((awayM) =>
      [wallDeg + 90, wallDeg - 90].flatMap((outDeg) => {
        const exact = moved(moved(from, wallDeg, awayM), outDeg, STANDOFF_M);
        const at = { xM: Number(exact.xM.toFixed(2)), yM: Number(exact.yM.toFixed(2)) };
        if (!isOnFloor(floor, at) || walls.some((wall) => distanceToSegmentM(wall, at) < STANDOFF_M / 2)) return [];
        return TURNS_DEG.map((turnDeg) => ({ ...at, facingDeg: 0 - wrap(-Math.round(outDeg + turnDeg), 360) })).filter(
          ({ facingDeg }) => {
            const ahead = moved(at, facingDeg, CLEAR_AHEAD_M);
            return walls.every((wall) => crossingFraction(at, ahead, wall) === undefined);
          },
        );
      }),
    );
  });
}

function moved({ xM, yM }: Position, towardsDeg: number, lengthM: number): Position {
  return { xM: xM + lengthM * Math.cos(toRadians(towardsDeg)), yM: yM + lengthM * Math.sin(toRadians(towardsDeg)) };
}
