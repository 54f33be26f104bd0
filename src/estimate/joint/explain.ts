import { energy } from '../../dsp/complex.js';
import { dbToPower } from '../../dsp/units.js';
import { type DiffuseAccount, diffuseAccount } from './diffuse-account.js';
import { type Effort, effortFor } from './effort.js';
import { type Explanation, inWhiteNoise } from './explanation.js';
import { DELAY, type Paths, residualRows } from './fit.js';
import { growAgainstDiffuse } from './grow-diffuse.js';
import { adjusted, growPatiently, growTo, growToNoise, pruned } from './grow.js';
import { joined, powersOf, selected } from './paths.js';
import { noiseFloor, noiseLeft, type Scene, sceneWith } from './scene.js';
import { sparseAccount } from './sparse-account.js';
import { sigmasInResidual } from './uncertainty.js';

export interface Request {
  /** Fit exactly this many paths, in white noise. */
  pathCount?: number;
  /** How many frames the channel stands for. */
  frames: number;
}

/** No radio gives so clean a frame, but a model does, and so does the mean of very many. */
const VERY_CLEAN = { noise: dbToPower(-48), mostPaths: 12 };
/** A faint late path stands out from the tail, but the list has better uses for its place. */
const LEAST_SHARE_OF_TAIL = 0.02;
/** Of the residual. Less is not worth the time of another fit. */
const MOST_GROWTH_BY_TIMING = 1.25;
/** Fewer tones do not show where a channel starts, and the work on more grows with their cube. */
const DIFFUSE_TONES = { least: 8, most: 128 };

/** Two accounts compete by their evidence: a few paths in white noise, and fewer with a diffuse tail behind the first. */
export function explain(scene: Scene, { pathCount, frames }: Request): Explanation {
  if (pathCount) return inWhiteNoise(scene, growTo(scene, pathCount));
  const strongest = growTo(scene, 1);
  if (growToNoise(scene, strongest, 1).isComplete) return inWhiteNoise(scene, strongest);

  const exact = noiseFloor(scene) < VERY_CLEAN.noise && growPatiently(scene, strongest, VERY_CLEAN.mostPaths);
  const effort = effortFor(scene, frames);
  const tones = scene.axes[DELAY].size;
  const canBeDiffuse = tones >= DIFFUSE_TONES.least && tones <= DIFFUSE_TONES.most;
  const grown = canBeDiffuse ? growAgainstDiffuse(scene, strongest, effort) : [];
  const stages = grown.filter(({ hasCredibleDirect }) => hasCredibleDirect);
  if (stages.length === 0) {
    if (exact) return inWhiteNoise(scene, exact);
    const { paths, isComplete } = growToNoise(scene, strongest, effort.mostListed);
    return inWhiteNoise(scene, (isComplete ? pruned(scene, paths) : undefined) ?? paths);
  }
  const diffuse = diffuseAccount(scene, stages, effort);
  return (exact && sparseAccount(scene, exact, diffuse)) || completed(scene, diffuse, effort);
}

/** Lists the tail as paths. If those leave only noise, they may be the better account. */
function completed(scene: Scene, diffuse: DiffuseAccount, effort: Effort): Explanation {
  const { fit } = diffuse.best;
  const direct = selected(fit, (path) => path === diffuse.direct);
  const leastPower = (LEAST_SHARE_OF_TAIL * energy(residualRows(scene, fit))) / scene.samples;
  const powers = powersOf(fit);
  const rest = selected(fit, (path) => path !== diffuse.direct && powers[path] >= leastPower);
  // The further paths must not move the direct one, so they are fitted to what it leaves.
  const others = growToNoise(without(scene, direct), rest, effort.mostListed - 1);
  const paths = joined(direct, others.paths);
  const sparse = others.isComplete ? pruned(scene, paths) : undefined;
  const fromSparse = sparse && sparseAccount(scene, sparse, diffuse);
  if (fromSparse) return fromSparse;

  const measured = diffuse.measureDirect();
  const sigmas = sigmasInResidual(scene, paths).with(0, measured.sigmas);
  direct.parameters[DELAY][0] = measured.place[DELAY];
  return { paths: joined(direct, refitted(scene, direct, others.paths, paths)), sigmas, direct: 0 };
}

/** The other paths, made to fit again where the direct one's new delay has left much that `before` explained. */
function refitted(scene: Scene, direct: Paths, others: Paths, before: Paths): Paths {
  const count = others.gains.length / 2;
  const noiseOf = (paths: Paths): number => noiseLeft(scene, energy(residualRows(scene, paths)), count + 1);
  const noise = noiseOf(before);
  if (count === 0 || noiseOf(joined(direct, others)) < MOST_GROWTH_BY_TIMING * noise) return others;
  return adjusted(without(scene, direct), others, noise);
}

function without(scene: Scene, paths: Paths): Scene {
  const rows = residualRows(scene, paths);
  return sceneWith(scene, { rows, energy: energy(rows) });
}
