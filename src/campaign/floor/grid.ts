import { distanceToSegmentM, isOnFloor } from '../../channel/outline.js';
import { type Bounds, cornersOf, type Position, type Segment } from '../../channel/site.js';
import type { Grid } from '../file/site-schema.js';

/** More than the rounding of a map's coordinates. */
const ROUNDING_M = 1e-6;

export type GridPoint = Position & { name: string };

/** The coordinates that a grid takes along one axis. */
interface Axis {
  firstM: number;
  stepM: number;
  count: number;
}

/** Without corners, the middles of as many whole squares as fit across the floor. */
export function axesOf({ fromM, toM, stepM }: Grid, bounds: Bounds): Axis[] {
  const { min, max } = cornersOf(bounds);
  return (['xM', 'yM'] as const).map((axis, i) => {
    const [startM, endM] = [fromM?.[i] ?? min[axis], toM?.[i] ?? max[axis]];
    const steps = Math.floor((Math.abs(endM - startM) + ROUNDING_M) / stepM);
    if (fromM) return { firstM: startM, stepM: Math.sign(endM - startM) * stepM, count: steps + 1 };
    const count = Math.max(1, steps);
    return { firstM: (startM + endM - (count - 1) * stepM) / 2, stepM, count };
  });
}

/** Row by row, every other one backwards, so that the client is never carried across the room. */
export function wholeGrid([columns, rows]: readonly Axis[]): GridPoint[] {
  const along = ({ firstM, stepM }: Axis, steps: number): number =>
    Number((firstM + steps * stepM).toFixed(Math.abs(firstM) > 1e5 ? 6 : 9));
  return Array.from({ length: columns.count * rows.count }, (_, index) => {
    const row = Math.floor(index / columns.count);
    const column = row % 2 === 0 ? index % columns.count : columns.count - 1 - (index % columns.count);
    return { name: `p${index + 1}`, xM: along(columns, column), yM: along(rows, row) };
  });
}

/**
 * Over the whole floor there is room for a tripod. Where the user chose the places, only those inside a wall go, and
 * none if they are replayed: the client has stood there.
 */
export function clearanceOf({ clearanceM, fromM }: Grid, isReplayed: boolean): number {
  if (!fromM) return clearanceM ?? 0.3;
  return clearanceM ?? (isReplayed ? 0 : 0.1);
}

/** The points keep their names, so that a new wall renames none. */
export function clearOfWalls(
  points: readonly GridPoint[],
  floor: Bounds & { walls: readonly Segment[] },
  clearanceM: number,
): GridPoint[] {
  const isClear = (point: Position): boolean =>
    floor.walls.every((wall) => distanceToSegmentM(wall, point) >= clearanceM - ROUNDING_M);
  return points.filter((point) => isOnFloor(floor, point) && isClear(point));
}
