// Fits in white noise: what a channel of a few paths needs, and what leaves the least residual.
import { energy } from '../../dsp/complex.js';
import { detectionThreshold, ridgesFor, SETTLED } from './evidence.js';
import { DELAY, type Fit, fitGains, type Paths, residualRows, TILT } from './fit.js';
import { joined, NO_PATHS, pathAt, powersOf, selected } from './paths.js';
import { refineAcrossAliases } from './rivals.js';
import { mostPaths, noiseLeft, type Scene } from './scene.js';
import { batchSize, findCandidates } from './search.js';
import { removalCosts } from './uncertainty.js';

/** Steps of refinement, and the share of the misfit that a step must gain for another to follow. */
const POLISH = {
  betweenPaths: { maxSteps: 4, share: 1e-3 },
  betweenBatches: { maxSteps: 2, share: 2e-3 },
  final: { maxSteps: 20, share: 1e-5 },
};
const PRUNING_TRIALS = 2;
const SAME_DELAY_CELLS = 0.25;

/** Refines these paths together. `noise` sets the ridges and the tolerance. */
function refit(scene: Scene, paths: Paths, noise: number, { maxSteps, share }: typeof POLISH.final): Fit | undefined {
  const start = fitGains(scene, paths.parameters, ridgesFor(scene, paths, noise));
  if (!start) return undefined;
  const limits = { maxSteps, tolerance: SETTLED * noise + share * start.misfit };
  return refineAcrossAliases(scene, start, limits, ({ misfit, count }) => noiseLeft(scene, misfit, count));
}

/** These paths after a few steps towards rows that have changed a little. */
export function adjusted(scene: Scene, paths: Paths, noise: number): Paths {
  return refit(scene, paths, noise, POLISH.betweenBatches) ?? paths;
}

/** Exactly `count` paths, each added where the residual is strongest. */
export function growTo(scene: Scene, count: number): Fit {
  let fit: Fit | undefined;
  let noise = 0;
  for (let have = 0; have < count; have++) {
    const [best] = findCandidates(scene, fit ? residualRows(scene, fit) : scene.rows, 1);
    noise = noiseLeft(scene, fit?.misfit ?? 0, have);
    const polish = have + 1 === count ? POLISH.final : POLISH.betweenPaths;
    fit = refit(scene, joined(fit ?? NO_PATHS, pathAt(best.parameters)), noise, polish) ?? fit;
  }
  return withLighterRidges(scene, fit!, noise);
}

/** The last path still counted as noise when the ridges were set. Too heavy, they pull close paths aside. */
function withLighterRidges(scene: Scene, fit: Fit, ridgeNoise: number): Fit {
  const noise = noiseLeft(scene, fit.misfit, fit.count);
  const lighter = noise < ridgeNoise / 2 && refit(scene, fit, noise, POLISH.final);
  return lighter ? withLighterRidges(scene, lighter, noise) : fit;
}

/** Adds paths to `start`, up to `limit`. `isComplete` says that what they leave looks like noise. */
export function growToNoise(scene: Scene, start: Paths, limit: number): { paths: Paths; isComplete: boolean } {
  const threshold = detectionThreshold(scene);
  const most = Math.min(limit, mostPaths(scene));
  let paths = start;
  for (;;) {
    const count = paths.gains.length / 2;
    const residual = count > 0 ? residualRows(scene, paths) : scene.rows;
    const noise = noiseLeft(scene, energy(residual), count);
    const found = findCandidates(scene, residual, batchSize(count, most)).filter(
      (candidate) => candidate.energy > threshold * noise,
    );
    if (found.length === 0 || count >= most) return { paths, isComplete: found.length === 0 };
    const added = joined(paths, ...found.map(({ parameters }) => pathAt(parameters)));
    const grown = refit(scene, added, noise, POLISH.betweenBatches);
    if (!grown) return { paths, isComplete: false };
    paths = grown;
  }
}

/**
 * One path at a time, each fit refined in full. In a very clean channel the least error left between steps stands
 * above the noise, and would be taken for a path. Undefined when `limit` paths leave more than noise.
 */
export function growPatiently(scene: Scene, start: Fit, limit: number): Fit | undefined {
  let fit: Fit | undefined = start;
  while (fit) {
    const noise = noiseLeft(scene, fit.misfit, fit.count);
    const [best] = findCandidates(scene, residualRows(scene, fit), 1);
    if (best.energy <= detectionThreshold(scene) * noise) return pruned(scene, fit);
    if (fit.count >= Math.min(limit, mostPaths(scene))) break;
    fit = refit(scene, joined(fit, pathAt(best.parameters)), noise, POLISH.final);
  }
  return undefined;
}

/** Refines fully, and drops the paths that the others can stand in for: greed leaves some that only mend its errors. */
export function pruned(scene: Scene, paths: Paths): Fit | undefined {
  const noiseOf = (given: Paths): number =>
    noiseLeft(scene, energy(residualRows(scene, given)), given.gains.length / 2);
  let fit = refit(scene, paths, noiseOf(paths), POLISH.final);
  while (fit && fit.count > 1) {
    const fewer = withFewer(scene, fit, noiseOf(fit));
    if (!fewer) break;
    fit = fewer;
  }
  return fit;
}

/** Whether a path is one of those to drop. */
type Removal = (path: number) => boolean;

/** The first refit without some paths that loses less than noise alone could explain. */
function withFewer(scene: Scene, fit: Fit, noise: number): Fit | undefined {
  const allowance = detectionThreshold(scene) * noise;
  const removals = [mimicGroups(scene, fit), doubtfulPaths(scene, fit, allowance)];
  for (const isDropped of removals.flatMap((ofOneKind) => ofOneKind.slice(0, PRUNING_TRIALS))) {
    const kept = selected(fit, (path) => !isDropped(path));
    const fewer = refit(scene, kept, noise, POLISH.final);
    if (fewer && fewer.misfit - fit.misfit < allowance) return fewer;
  }
  return undefined;
}

/**
 * While other paths are still in the noise, a wave off the level may not earn its elevation. Paths at its delay then make
 * up for that, and each is needed unless all go at once.
 */
function mimicGroups(scene: Scene, fit: Fit): Removal[] {
  if (!scene.axes[TILT].isFree) return [];
  const [delaysNs, powers] = [fit.parameters[DELAY], powersOf(fit)];
  const nearNs = SAME_DELAY_CELLS * scene.axes[DELAY].cell;
  const couldMimic = (path: number, wave: number): boolean =>
    powers[path] < powers[wave] && Math.abs(delaysNs[path] - delaysNs[wave]) < nearNs;
  const paths = [...powers.keys()].sort((a, b) => powers[b] - powers[a]);
  return paths
    .filter((wave) => paths.some((path) => couldMimic(path, wave)) && !paths.some((other) => couldMimic(wave, other)))
    .map((wave) => (path) => couldMimic(path, wave));
}

function doubtfulPaths(scene: Scene, fit: Fit, allowance: number): Removal[] {
  const [costs, powers] = [removalCosts(scene, fit), powersOf(fit)];
  return [...costs.keys()]
    .filter((path) => costs[path] < allowance)
    .sort((a, b) => costs[a] * powers[a] - costs[b] * powers[b])
    .map((doubtful) => (path) => path === doubtful);
}
