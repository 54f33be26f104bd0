import { power } from '../../dsp/complex.js';
import { dbToPower } from '../../dsp/units.js';
import type { EstimatedPath } from '../estimator.js';

const WEAKEST_DB = -12;

/** The path that is surely the earliest, among those strong enough to be real. */
export function chooseDirect(paths: readonly EstimatedPath[]): EstimatedPath {
  const strongest = paths.reduce((a, b) => (power(b.gain) > power(a.gain) ? b : a));
  if (strongest.delaySigmaNs === undefined) return strongest;
  const latestNs = (path: EstimatedPath): number => path.delayNs + 2 * path.delaySigmaNs!;
  return paths
    .filter(({ gain }) => power(gain) >= power(strongest.gain) * dbToPower(WEAKEST_DB))
    .reduce((a, b) => (latestNs(b) < latestNs(a) ? b : a));
}
