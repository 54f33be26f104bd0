import { areaM2, nearestOnFloor } from '../../channel/outline.js';
import { type Bounds, cornersOf, distanceM, type Position } from '../../channel/site.js';

/** Equal cells over the rectangle around a floor, row by row from its lower left corner. */
export interface FloorGrid {
  columns: number;
  rows: number;
  /** Those on the floor, and those just beyond its edge, which stand for the nearest place on it. */
  cells: (Position & { index: number; isOnFloor: boolean })[];
}

/** Bounds the work where a floor fills little of its rectangle. */
const MOST_CELLS = 250_000;

/** With about `count` cells on the floor. */
export function floorGrid(floor: Bounds, count: number): FloorGrid {
  const { widthM, depthM } = floor;
  const stepM = Math.sqrt(Math.max(areaM2(floor) / count, (widthM * depthM) / MOST_CELLS));
  const [columns, rows] = [Math.ceil(widthM / stepM), Math.ceil(depthM / stepM)];
  const { min } = cornersOf(floor);
  const cells: FloorGrid['cells'] = [];
  for (let index = 0; index < columns * rows; index++) {
    const centre = {
      xM: min.xM + (((index % columns) + 0.5) * widthM) / columns,
      yM: min.yM + ((Math.floor(index / columns) + 0.5) * depthM) / rows,
    };
    const at = nearestOnFloor(floor, centre);
    const offM = distanceM(at, centre);
    if (offM < 1.5 * stepM) cells.push({ ...at, index, isOnFloor: offM === 0 });
  }
  return { columns, rows, cells };
}
