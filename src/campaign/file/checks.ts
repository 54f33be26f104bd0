import { distanceM, hasPosition } from '../../channel/site.js';
import { type KeyPath, type Problem, useOneOf } from '../../core/validation.js';
import { METHOD_NAMES, methodLabel } from '../methods.js';
import { isModulePath } from '../modules.js';
import type { Campaign } from './schema.js';

/** What the schema cannot see: how the parts of a campaign fit each other. */
export function crossCheck(campaign: Campaign): Problem[] {
  return [
    ...(['anchors', 'points', 'radios'] as const).flatMap((list) => {
      const names = campaign[list].map(({ name }) => name);
      return repeats(names, (index) => [list, index, 'name']);
    }),
    ...geometryProblems(campaign),
    ...anchorProblems(campaign, campaign.analysis.anchors, ['analysis', 'anchors']),
    ...methodProblems(campaign.methods, ['methods']),
    ...campaign.radios.flatMap((radio, index) => [
      ...anchorProblems(campaign, radio.anchors, ['radios', index, 'anchors']),
      ...methodProblems(radio.methods ?? [], ['radios', index, 'methods']),
    ]),
  ];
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
  for (const [list, entries] of [['anchors', anchors] as const, ['points', points] as const]) {
    entries.forEach((entry, index) => {
      const add = (problem: string, fix: string): number =>
        problems.push({ path: [list, index], problem: `("${entry.name}") ${problem}`, fix });
      if (!hasPosition(entry)) {
        if ((entry.xM ?? entry.yM) !== undefined) add('has half a position', 'Give both xM and yM, or neither.');
        else if (analysis.nlosOnly) add('has no position', 'Give it one, or turn analysis.nlosOnly off.');
      } else if (entry.xM < 0 || entry.yM < 0 || entry.xM > floor.widthM || entry.yM > floor.depthM) {
        add(
          `at (${entry.xM}, ${entry.yM}) is off the floor`,
          `Keep xM within 0 to ${floor.widthM} and yM within 0 to ${floor.depthM}, or enlarge the floor.`,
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
