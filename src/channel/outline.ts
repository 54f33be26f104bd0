// The shape of a floor: a rectangle, or a polygon that does not cross itself.
import { clamp } from '../dsp/units.js';
import {
  type Bounds,
  cornersOf,
  crossingFraction,
  distanceM,
  ON_WALL_M,
  type Position,
  type Rectangle,
  type Segment,
} from './site.js';

/** The floor's corners, in the order in which they were given. A rectangle's run counter-clockwise. */
export function outlineOf(bounds: Bounds): readonly Position[] {
  if (bounds.outline) return bounds.outline;
  const { min, max } = cornersOf(bounds);
  return [min, { xM: max.xM, yM: min.yM }, max, { xM: min.xM, yM: max.yM }];
}

export function edgesOf(outline: readonly Position[]): Segment[] {
  return outline.map((from, i) => ({ from, to: outline[(i + 1) % outline.length] }));
}

/** A floor's shape without what stands in it, which is all that a fusion is told. */
export function boundsOf({ widthM, depthM, originM, outline }: Bounds): Bounds {
  return { widthM, depthM, ...(originM && { originM }), ...(outline && { outline }) };
}

export function rectangleAround(positions: readonly Position[]): Required<Rectangle> {
  const [[minXM, maxXM], [minYM, maxYM]] = (['xM', 'yM'] as const).map((axis) => [
    positions.reduce((least, at) => Math.min(least, at[axis]), Infinity),
    positions.reduce((most, at) => Math.max(most, at[axis]), -Infinity),
  ]);
  return { originM: [minXM, minYM], widthM: maxXM - minXM, depthM: maxYM - minYM };
}

export function areaM2(bounds: Bounds): number {
  const outline = outlineOf(bounds);
  return Math.abs(edgesOf(outline).reduce((total, { from, to }) => total + turnM2(outline[0], from, to), 0)) / 2;
}

/** The edge belongs to the floor. */
export function isOnFloor(bounds: Bounds, at: Position): boolean {
  return distanceM(at, nearestOnFloor(bounds, at)) <= ON_WALL_M;
}

/** Whether the segment ends within `reachM` of the floor, or runs across it. */
export function reachesFloor(bounds: Bounds, { from, to }: Segment, reachM: number): boolean {
  if ([from, to].some((end) => distanceM(end, nearestOnFloor(bounds, end)) <= reachM + ON_WALL_M)) return true;
  return edgesOf(outlineOf(bounds)).some((edge) => crossingFraction(from, to, edge) !== undefined);
}

/** The position itself if it is on the floor, and otherwise the nearest place on the floor's edge. */
export function nearestOnFloor(bounds: Bounds, { xM, yM }: Position): Position {
  const { outline } = bounds;
  if (!outline) {
    const { min, max } = cornersOf(bounds);
    return { xM: clamp(xM, min.xM, max.xM), yM: clamp(yM, min.yM, max.yM) };
  }
  const at = { xM, yM };
  if (encloses(outline, at)) return at;
  let [nearest, leastM2] = [at, Infinity];
  for (let i = 0; i < outline.length; i++) {
    const foot = nearestOnSegment({ from: outline[i], to: outline[(i + 1) % outline.length] }, at);
    const squareM2 = (foot.xM - xM) ** 2 + (foot.yM - yM) ** 2;
    if (squareM2 < leastM2) [nearest, leastM2] = [foot, squareM2];
  }
  return nearest;
}

export function nearestOnSegment({ from, to }: Segment, { xM, yM }: Position): Position {
  const [dxM, dyM] = [to.xM - from.xM, to.yM - from.yM];
  const fraction = clamp(((xM - from.xM) * dxM + (yM - from.yM) * dyM) / (dxM * dxM + dyM * dyM) || 0, 0, 1);
  return { xM: from.xM + fraction * dxM, yM: from.yM + fraction * dyM };
}

export function distanceToSegmentM(segment: Segment, at: Position): number {
  return distanceM(at, nearestOnSegment(segment, at));
}

/** The first two edges that cross, touch or overlap other than at a corner that they share, by their indices. */
export function selfCrossing(outline: readonly Position[]): [number, number] | undefined {
  const edges = edgesOf(outline);
  const touches = (edge: Segment, at: Position): boolean => distanceToSegmentM(edge, at) < 1e-6;
  const straddles = ({ from, to }: Segment, other: Segment): boolean =>
    turnM2(from, to, other.from) * turnM2(from, to, other.to) < 0;
  for (const [j, b] of edges.entries()) {
    for (const [i, a] of edges.slice(0, j).entries()) {
      const endsOnOther = (a.to !== b.from && touches(b, a.to)) || (b.to !== a.from && touches(a, b.to));
      if (endsOnOther || (straddles(a, b) && straddles(b, a))) return [i, j];
    }
  }
  return undefined;
}

/** A ray towards +x leaves a polygon that it starts in by an odd number of edges. */
function encloses(outline: readonly Position[], { xM, yM }: Position): boolean {
  let inside = false;
  for (let i = 0, j = outline.length - 1; i < outline.length; j = i++) {
    const [a, b] = [outline[i], outline[j]];
    if (a.yM > yM !== b.yM > yM && xM - a.xM < ((b.xM - a.xM) * (yM - a.yM)) / (b.yM - a.yM)) inside = !inside;
  }
  return inside;
}

/** Twice the triangle's area, positive if it runs counter-clockwise. Differences keep it exact at map coordinates. */
function turnM2(a: Position, b: Position, c: Position): number {
  return (b.xM - a.xM) * (c.yM - a.yM) - (b.yM - a.yM) * (c.xM - a.xM);
}
