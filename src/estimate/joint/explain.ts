import { energy } from '../../dsp/complex.js';
import { argMax, sum } from '../../dsp/statistics.js';
import { dbToPower } from '../../dsp/units.js';
import { directDelay } from './beam-delay.js';
import { directProbabilities } from './direct-path.js';
import { type Effort, effortFor } from './effort.js';
import { DELAY, type Fit, type Paths, perAxis, residualRows } from './fit.js';
import { growAgainstDiffuse, type Stage } from './grow-diffuse.js';
import { growPatiently, growTo, growToNoise, pruned } from './grow.js';
import { joined, powersOf, selected } from './paths.js';
import { noiseFloor, type Scene, sceneWith } from './scene.js';
import { evidenceInWhiteNoise, mimicsDenserChannel } from './sparse-account.js';
import { sigmasInResidual, unitSigmas } from './uncertainty.js';
import { unseenAngleSigma } from './unseen-errors.js';

export interface Explanation {
  paths: Paths;
  /** `[path, axis]` */
  sigmas: number[][];
  direct: number;
}

export interface Request {
  /** Fit exactly this many paths, in white noise. */
  pathCount?: number;
  /** How many frames the channel stands for. */
  frames: number;
}

/** Reflections are not Gaussian. In ray-traced offices the errors are this many times what the tail's model predicts. */
const DIFFUSE_SIGMA_FACTOR = 2;
/** No radio gives so clean a frame, but a model does, and so does the mean of very many. */
const VERY_CLEAN = { noise: dbToPower(-48), mostPaths: 12 };
/** A faint late path stands out from the tail, but the list has better uses for its place. */
const LEAST_SHARE_OF_TAIL = 0.02;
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
  const fromExact = exact && ifBetterThan(scene, exact, stages);
  if (fromExact) return fromExact;
  if (stages.length === 0) {
    const { paths, isComplete } = growToNoise(scene, strongest, effort.mostListed);
    return inWhiteNoise(scene, (isComplete ? pruned(scene, paths) : undefined) ?? paths);
  }
  return completed(scene, stages, effort);
}

/** Lists the best stage's tail as paths. If those leave only noise, they may be the better account. */
function completed(scene: Scene, stages: Stage[], effort: Effort): Explanation {
  const best = stages[argMax(stages.map((stage) => stage.logEvidence))];
  const chosen = withDirect(scene, best.fit, unitSigmas(best.problem, best.fit, DIFFUSE_SIGMA_FACTOR));
  const direct = selected(best.fit, (path) => path === chosen.direct);
  // The further paths must not move the direct one, so they are fitted to what it leaves.
  const rows = residualRows(scene, direct);
  const leastPower = (LEAST_SHARE_OF_TAIL * energy(residualRows(scene, best.fit))) / scene.samples;
  const powers = powersOf(best.fit);
  const rest = selected(best.fit, (path) => path !== chosen.direct && powers[path] >= leastPower);
  const others = growToNoise(sceneWith(scene, { rows, energy: energy(rows) }), rest, effort.mostListed - 1);
  const paths = joined(direct, others.paths);
  const sparse = others.isComplete ? pruned(scene, paths) : undefined;
  const fromSparse = sparse && ifBetterThan(scene, sparse, stages);
  if (fromSparse) return fromSparse;

  const fitted = chosen.sigmas[chosen.direct];
  const { delayNs, sigmaNs } = directDelay(scene, best, chosen.direct, fitted[DELAY], effort);
  const widened = perAxis((axis) =>
    axis === DELAY ? sigmaNs : Math.hypot(fitted[axis], unseenAngleSigma(scene, stages, best, chosen.direct, axis)),
  );
  const sigmas = sigmasInResidual(scene, paths).with(0, widened);
  paths.parameters[DELAY][0] = delayNs;
  return { paths, sigmas, direct: 0 };
}

/** The account by these paths alone, unless a stage has more evidence or they only mimic the channel. */
function ifBetterThan(scene: Scene, sparse: Fit, stages: Stage[]): Explanation | undefined {
  const evidence = evidenceInWhiteNoise(scene, sparse);
  if (stages.some((stage) => stage.logEvidence >= evidence)) return undefined;
  const explanation = inWhiteNoise(scene, sparse);
  return stages.length > 0 && mimicsDenserChannel(scene, sparse, explanation.direct) ? undefined : explanation;
}

function inWhiteNoise(scene: Scene, paths: Paths): Explanation {
  return withDirect(scene, paths, sigmasInResidual(scene, paths));
}

/** Chooses the direct path, and widens its deviations by the chance that it is one of the others. */
function withDirect(scene: Scene, paths: Paths, sigmas: number[][]): Explanation {
  const probabilities = directProbabilities(
    scene,
    paths,
    sigmas.map((ofPath) => ofPath[DELAY]),
  );
  const direct = argMax(probabilities);
  const widened = paths.parameters.map((values, axis) => {
    const rivals = probabilities.map((probability, path) => probability ** 2 * (values[path] - values[direct]) ** 2);
    return Math.sqrt(sigmas[direct][axis] ** 2 + sum(rivals));
  });
  return { paths, sigmas: sigmas.with(direct, widened), direct };
}
