import { type Problem, useOneOf } from '../../core/validation.js';
import type { Campaign } from '../file/schema.js';

/** What the schema cannot see of `fuse`. */
export function fuseProblems({ fuse = [], radios, methods, sweep }: Campaign): Problem[] {
  const known = radios.map(({ name }) => name);
  return fuse.flatMap(({ name, radios: parts }, index): Problem[] => {
    if ([...known, ...fuse.slice(0, index).map((earlier) => earlier.name)].includes(name)) {
      return [{ path: ['fuse', index, 'name'], problem: `repeats "${name}"`, fix: 'Give it a name of its own.' }];
    }
    const misnamed = parts.flatMap((part, i): Problem[] => {
      const path = ['fuse', index, 'radios', i];
      if (!known.includes(part)) return [{ path, problem: `is "${part}"`, fix: useOneOf(known) }];
      return parts.indexOf(part) < i ? [{ path, problem: `repeats "${part}"`, fix: 'Use each name once.' }] : [];
    });
    // A sweep of methods may well have cases with nothing to fuse.
    if (misnamed.length > 0 || sweep) return misnamed;
    const lists = parts.map((part) => radios[known.indexOf(part)].methods ?? methods);
    // `thesis` is another method on each technology.
    if (lists[0].some((method) => method !== 'thesis' && lists.every((list) => list.includes(method)))) return [];
    const fix = 'Add `default` to their methods.';
    return [{ path: ['fuse', index, 'radios'], problem: 'have no method in common, besides `thesis`', fix }];
  });
}
