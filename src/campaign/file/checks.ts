import { type KeyPath, type Problem, useOneOf } from '../../core/validation.js';
import { pictureProblems } from '../floor/picture.js';
import { fuseProblems } from '../fuse/checks.js';
import { isMethodFile, METHOD_NAMES, methodLabel } from '../methods.js';
import { declaredHeightM } from '../site.js';
import { geometryProblems } from './geometry-checks.js';
import type { Campaign } from './schema.js';
import { walkProblems } from './walk-schema.js';

/** What the schema cannot see: how the parts of a campaign fit each other. */
export function crossCheck(campaign: Campaign): Problem[] {
  return [
    ...(['anchors', 'points', 'radios'] as const).flatMap((list) => {
      const names = campaign[list].map(({ name }) => name);
      return repeats(names, (index) => [list, index, 'name']);
    }),
    ...geometryProblems(campaign),
    ...pictureProblems(campaign.floor),
    ...walkProblems(campaign),
    ...fuseProblems(campaign),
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
    ...unknownNames(names, [...METHOD_NAMES, ...names.filter(isMethodFile)], path),
    ...repeats(names.map(methodLabel), (index) => [...path, index]),
  ];
}
