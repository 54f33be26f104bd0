import { areaM2, edgesOf, isOnFloor, nearestOnFloor, selfCrossing } from '../../channel/outline.js';
import { type Bounds, cornersOf, distanceM, hasPosition, type Position, type Segment } from '../../channel/site.js';
import type { Problem } from '../../core/validation.js';
import { positionOf, shapeOf } from '../site.js';
import type { Campaign } from './schema.js';
import { LONGEST_M } from './values.js';

/** Of the rectangle around an outline. A corridor 2 m wide and 1 km long, laid diagonally, fills four times this. */
const LEAST_FILL = 1e-3;

/** Whether the floor has a shape, and the anchors and points are on it. */
export function geometryProblems({ floor, anchors, points, analysis }: Campaign): Problem[] {
  const problems = shapeProblems(floor);
  if (problems.length > 0) return problems;
  const bounds = shapeOf(floor);
  for (const [list, entries] of [['anchors', anchors] as const, ['points', points] as const]) {
    entries.forEach((entry, index) => {
      const add = (problem: string, fix: string): number =>
        problems.push({ path: [list, index], problem: `("${entry.name}") ${problem}`, fix });
      if (!hasPosition(entry)) {
        if ((entry.xM ?? entry.yM) !== undefined) add('has half a position', 'Give both xM and yM, or neither.');
        else if (analysis.nlosOnly) add('has no position', 'Give it one, or turn analysis.nlosOnly off.');
      } else if (!isOnFloor(bounds, entry)) add(`at ${pair(entry)} is off the floor`, backOnFloor(bounds, entry));
    });
  }
  floor.walls.forEach(({ fromM, toM }, index) => {
    if (distanceM(positionOf(fromM), positionOf(toM)) > 0) return;
    problems.push({ path: ['floor', 'walls', index], problem: 'has no length', fix: 'Give it two different ends.' });
  });
  return problems;
}

export function shapeProblems(floor: Campaign['floor']): Problem[] {
  if (!floor.outlineM) {
    const fix = 'Give widthM and depthM, or the corners in outlineM.';
    const missing = (['widthM', 'depthM'] as const).filter((key) => floor[key] === undefined);
    return missing.map((key) => ({ path: ['floor', key], problem: 'is missing', fix }));
  }
  const needless = (['originM', 'widthM', 'depthM'] as const).filter((key) => floor[key] !== undefined);
  if (needless.length > 0) {
    const fix = 'Remove it: the corners give the size and the place.';
    return needless.map((key) => ({ path: ['floor', key], problem: 'stands beside outlineM', fix }));
  }
  const problem = outlineProblem(shapeOf(floor));
  return problem ? [{ path: ['floor', 'outlineM'], ...problem }] : [];
}

function outlineProblem(bounds: Bounds): Omit<Problem, 'path'> | undefined {
  const { outline = [], widthM, depthM } = bounds;
  const fix = 'List the corners in the order in which you would walk round the floor.';
  const sizeM = Math.max(widthM, depthM);
  if (sizeM > LONGEST_M) return { problem: `spans ${Math.round(sizeM)} m`, fix: 'Give every corner in metres.' };
  const crossing = outline.length > 3 && selfCrossing(outline);
  if (crossing) {
    const [first, second] = crossing.map((index) => span(edgesOf(outline)[index]));
    return { problem: `crosses itself: the edge ${first} meets the edge ${second}`, fix };
  }
  return areaM2(bounds) > LEAST_FILL * widthM * depthM ? undefined : { problem: 'encloses no area', fix };
}

function backOnFloor(bounds: Bounds, at: Position): string {
  if (bounds.outline) {
    return `Move it inside floor.outlineM, whose nearest place is ${pair(nearestOnFloor(bounds, at))}.`;
  }
  const { min, max } = cornersOf(bounds);
  const range = (axis: 'xM' | 'yM'): string => `${axis} within ${min[axis]} to ${rounded(max[axis])}`;
  return `Keep ${range('xM')} and ${range('yM')}, or change the floor's size or originM.`;
}

const rounded = (valueM: number): number => Number(valueM.toFixed(3));
const pair = ({ xM, yM }: Position): string => `(${rounded(xM)}, ${rounded(yM)})`;
const span = ({ from, to }: Segment): string => `from ${pair(from)} to ${pair(to)}`;
