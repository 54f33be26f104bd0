import { cornersOf, distanceM, hasPosition } from '../../channel/site.js';
import { type KeyPath, type Problem, useOneOf } from '../../core/validation.js';
import { METHOD_NAMES, methodLabel } from '../methods.js';
import { isModulePath } from '../modules.js';
import { declaredHeightM } from '../site.js';
import type { Campaign } from './schema.js';
import { walkProblems } from './walk-schema.js';

/** An origin plus a width may round to just short of an anchor on the far wall. */
const EDGE_M = 1e-9;

/** What the schema cannot see: how the parts of a campaign fit each other. */
export function crossCheck(campaign: Campaign): Problem[] {
  return [
    ...(['anchors', 'points', 'radios'] as const).flatMap((list) => {
      const names = campaign[list].map(({ name }) => name);
      return repeats(names, (index) => [list, index, 'name']);
    }),
    ...geometryProblems(campaign),
    ...walkProblems(campaign),
    ...anchorProblems(campaign, campaign.analysis.anchors, ['analysis', 'anchors']),
    ...methodProblems(campaign.methods, ['methods']),
    ...campaign.radios.flatMap((radio, index) => [
      ...anchorProblems(campaign, radio.anchors, ['radios', index, 'anchors']),
      ...methodProblems(radio.methods ?? [], ['radios', index, 'methods']),
    ]),
  ];
}

/** Points that have a height which the fusion may not use would get slant ranges taken for level ones. */
export function heightWarning(campaign: Campaign): string | undefined {
  const { anchors, points } = campaign;
  const isWithheld = (index: number): boolean =>
    points[index].zM !== undefined && declaredHeightM(campaign, index) === undefined;
  if (!anchors.some(({ zM }) => zM !== undefined) || !points.some((_, index) => isWithheld(index))) return undefined;
  return (
    "The fusion is not told the points' zM, and takes the client to be level with the anchors. " +
    'Give clientHeightM, or heightsKnown: true.'
  );
}

function repeats(names: readonly string[], pathOf: (index: number) => KeyPath): Problem[] {
  const seen = new Set<string>();
  return names.flatMap((name, index) => {
    const repeated = seen.has(name);
    seen.add(name);
    return repeated ? [{ path: pathOf(index), problem: `repeats "${name}"`, fix: 'Use each name once.' }] : [];
  });
}

function unknownNames(names: readonly string[], known: readonly string[], path: KeyPath): Problem[] {
  return names.flatMap((name, index) =>
    known.includes(name) ? [] : [{ path: [...path, index], problem: `is "${name}"`, fix: useOneOf(known) }],
  );
}

function anchorProblems({ anchors }: Campaign, names: readonly string[] = [], path: KeyPath): Problem[] {
  const known = anchors.map(({ name }) => name);
  return [...unknownNames(names, known, path), ...repeats(names, (index) => [...path, index])];
}

function methodProblems(names: readonly string[], path: KeyPath): Problem[] {
  return [
    ...unknownNames(names, [...METHOD_NAMES, ...names.filter(isModulePath)], path),
    ...repeats(names.map(methodLabel), (index) => [...path, index]),
  ];
}

function geometryProblems({ floor, anchors, points, analysis }: Campaign): Problem[] {
  const problems: Problem[] = [];
  const { min, max } = cornersOf(floor);
  const isOff = (axis: 'xM' | 'yM', valueM: number): boolean =>
    valueM < min[axis] - EDGE_M || valueM > max[axis] + EDGE_M;
  const span = (axis: 'xM' | 'yM'): string => `${axis} within ${min[axis]} to ${Number(max[axis].toFixed(6))}`;
  for (const [list, entries] of [['anchors', anchors] as const, ['points', points] as const]) {
    entries.forEach((entry, index) => {
      const add = (problem: string, fix: string): number =>
        problems.push({ path: [list, index], problem: `("${entry.name}") ${problem}`, fix });
      if (!hasPosition(entry)) {
        if ((entry.xM ?? entry.yM) !== undefined) add('has half a position', 'Give both xM and yM, or neither.');
        else if (analysis.nlosOnly) add('has no position', 'Give it one, or turn analysis.nlosOnly off.');
      } else if (isOff('xM', entry.xM) || isOff('yM', entry.yM)) {
        add(
          `at (${entry.xM}, ${entry.yM}) is off the floor`,
          `Keep ${span('xM')} and ${span('yM')}, or change the floor's size or originM.`,
        );
      }
    });
  }
  floor.walls.forEach(({ fromM, toM }, index) => {
    if (distanceM({ xM: fromM[0], yM: fromM[1] }, { xM: toM[0], yM: toM[1] }) > 0) return;
    problems.push({ path: ['floor', 'walls', index], problem: 'has no length', fix: 'Give it two different ends.' });
  });
  return problems;
}
