import { concatenated } from '../../dsp/workspace.js';
import { type Paths, perAxis } from './fit.js';

export const NO_PATHS: Paths = { parameters: perAxis(() => new Float64Array(0)), gains: new Float64Array(0) };

/** |gain|² of each path. */
export function powersOf({ gains }: Paths): number[] {
  const powers: number[] = [];
  for (let i = 0; i < gains.length; i += 2) powers.push(gains[i] ** 2 + gains[i + 1] ** 2);
  return powers;
}

/** One path, level unless its place has a tilt. Its gain is zero where it is yet to be fitted. */
export function pathAt(place: readonly number[], gains = new Float64Array(2)): Paths {
  return { parameters: perAxis((axis) => Float64Array.of(place.at(axis) ?? 0)), gains };
}

export function joined(...sets: Paths[]): Paths {
  return {
    parameters: perAxis((axis) => concatenated(sets.map(({ parameters }) => parameters[axis]))),
    gains: concatenated(sets.map(({ gains }) => gains)),
  };
}

export function selected({ parameters, gains }: Paths, isKept: (path: number) => boolean): Paths {
  return {
    parameters: perAxis((axis) => parameters[axis].filter((_, path) => isKept(path))),
    gains: gains.filter((_, i) => isKept(i >> 1)),
  };
}
