// A path's standard deviations, with and without the chance that it lies at one of its aliases.
import { apartOn, type Parameter } from './axes.js';
import { perAxis } from './fit.js';

/** `whole` counts an alias as an error. `inLobe` leaves that to a fusion, which can choose among the aliases. */
export type SigmaKind = 'whole' | 'inLobe';

/** Of each kind, on each axis. */
export type Sigmas = Record<SigmaKind, number[]>;

export function sigmasOf(sigmaOn: (axis: number, kind: SigmaKind) => number, fromAliases = [0, 0, 0, 0]): Sigmas {
  return {
    whole: perAxis((axis) => Math.hypot(sigmaOn(axis, 'whole'), fromAliases[axis])),
    inLobe: perAxis((axis) => sigmaOn(axis, 'inLobe')),
  };
}

/** The error of `given` if `rival` is the truth. Within a lobe, the rival's nearest alias stands for it. */
export function errorAgainst(axis: Parameter, kind: SigmaKind, rival: number, given: number): number {
  const error = apartOn(axis, rival, given);
  if (kind === 'whole' || !axis.canAlias) return error;
  return axis
    .aliasesOf(rival)
    .map((alias) => apartOn(axis, alias, given))
    .reduce((least, other) => (Math.abs(other) < Math.abs(least) ? other : least), error);
}
