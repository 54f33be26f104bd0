import { argMax, sum } from '../../dsp/statistics.js';
import { dbToPower } from '../../dsp/units.js';
import { DELAY, type Paths } from './fit.js';
import { powersOf } from './paths.js';
import { mostPowerAt, type Scene } from './scene.js';

/**
 * How far below another path a path can be and still be half believed: at the same delay, and from `farCells` away.
 * Close to a strong path, a weak one is as likely to be the hardware's doing.
 */
const CREDIBLE = { nearDb: -10, farDb: -25, farCells: 1.5 };
const FAR_SHARE = dbToPower(CREDIBLE.farDb);
/** The odds that a path is real rise with this power of its power. */
const CREDENCE_EXPONENT = 4;
/** Delays closer than this are in no known order; the second stands in where their deviations are not known. */
const ORDER_SIGMA_CELLS = { least: 0.01, usual: 0.08 };
/** The profile adds up the paths of all directions. */
const PROFILE_SLACK = 3;

function credibleShare(apartCells: number): number {
  if (apartCells >= CREDIBLE.farCells) return FAR_SHARE;
  return dbToPower(CREDIBLE.nearDb + (CREDIBLE.farDb - CREDIBLE.nearDb) * (apartCells / CREDIBLE.farCells));
}

function latestStartNs({ axes, profile }: Scene): number {
  const { grid, cell, aliasesOf } = axes[DELAY];
  const strongestNs = grid[argMax(profile)];
  // The profile's highest point may be an alias of the strongest path.
  return Math.max(strongestNs, ...aliasesOf(strongestNs)) + cell;
}

/**
 * The probability that each path is the direct one: that it is real, and that no other real path is earlier. Where
 * the deviations of their delays leave the order open, the stronger is the likelier.
 */
export function directProbabilities(scene: Scene, paths: Paths, delaySigmasNs?: ArrayLike<number>): number[] {
  const { cell } = scene.axes[DELAY];
  const delaysNs = paths.parameters[DELAY];
  const powers = powersOf(paths).map((power, path) => Math.min(power, mostPowerAt(scene, delaysNs[path])));
  const credences = powers.map((power, path) => {
    let needed = 0;
    for (let other = 0; other < powers.length; other++) {
      if (powers[other] <= power) continue;
      needed = Math.max(needed, powers[other] * credibleShare(Math.abs(delaysNs[other] - delaysNs[path]) / cell));
    }
    return 1 / (1 + (needed / power) ** CREDENCE_EXPONENT);
  });
  const latestNs = Math.max(latestStartNs(scene), Math.min(...delaysNs));
  const weights = credences.map((credence, path) => {
    let weight = credence * Math.sqrt(powers[path]);
    for (let other = 0; other < powers.length; other++) {
      if (other === path) continue;
      const sigmaNs = delaySigmasNs
        ? Math.hypot(delaySigmasNs[path], delaySigmasNs[other], ORDER_SIGMA_CELLS.least * cell)
        : ORDER_SIGMA_CELLS.usual * cell;
      // The logistic curve at 1.7 z is within 0.01 of the normal distribution at z.
      weight *= 1 - credences[other] / (1 + Math.exp((1.7 * (delaysNs[other] - delaysNs[path])) / sigmaNs));
    }
    return delaysNs[path] > latestNs ? 0 : weight || 0;
  });
  const total = sum(weights) || 1;
  return weights.map((weight) => weight / total);
}

export function chooseDirect(scene: Scene, paths: Paths): number {
  return argMax(directProbabilities(scene, paths));
}

/**
 * Whether the channel's own profile bears this path out as its start: not too weak for what follows, and not after
 * the strongest delay. A diffuse tail can absorb the real direct path and leave a ghost in its place.
 */
export function couldBeDirect(scene: Scene, delayNs: number, power: number): boolean {
  const { grid, cell } = scene.axes[DELAY];
  if (delayNs > latestStartNs(scene)) return false;
  return scene.profile.every(
    (level, n) => PROFILE_SLACK * power >= level * credibleShare(Math.abs(grid[n] - delayNs) / cell),
  );
}
