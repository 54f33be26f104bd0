import { temporary } from '../../dsp/workspace.js';
import type { Paths } from './fit.js';

export const NO_PATHS: Paths = { parameters: [0, 1, 2].map(() => new Float64Array(0)), gains: new Float64Array(0) };

/** |gain|² of each path. */
export function powersOf({ gains }: Paths): number[] {
  const powers: number[] = [];
  for (let i = 0; i < gains.length; i += 2) powers.push(gains[i] ** 2 + gains[i + 1] ** 2);
  return powers;
}

/** One path, whose gain is yet to be fitted. */
export function pathAt(place: readonly number[]): Paths {
  return { parameters: place.map((value) => Float64Array.of(value)), gains: new Float64Array(2) };
}

export function joined(...sets: Paths[]): Paths {
  return {
    parameters: [0, 1, 2].map((axis) => concatenated(sets.map(({ parameters }) => parameters[axis]))),
    gains: concatenated(sets.map(({ gains }) => gains)),
  };
}

function concatenated(parts: Float64Array[]): Float64Array {
  const values = temporary(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) for (let i = 0; i < part.length; i++) values[at++] = part[i];
  return values;
}

export function selected({ parameters, gains }: Paths, isKept: (path: number) => boolean): Paths {
  return {
    parameters: parameters.map((values) => values.filter((_, path) => isKept(path))),
    gains: gains.filter((_, i) => isKept(i >> 1)),
  };
}
