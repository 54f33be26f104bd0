import { argMax, sum } from '../../dsp/statistics.js';
import { directProbabilities } from './direct-path.js';
import { DELAY, type Paths } from './fit.js';
import type { Scene } from './scene.js';
import { errorAgainst, type Sigmas, sigmasOf } from './sigmas.js';
import { sigmasInResidual } from './uncertainty.js';

export interface Explanation {
  paths: Paths;
  /** Of each path. */
  sigmas: Sigmas[];
  direct: number;
}

export function inWhiteNoise(scene: Scene, paths: Paths): Explanation {
  return withDirect(scene, paths, sigmasInResidual(scene, paths));
}

/** Chooses the direct path, and widens its deviations by the chance that it is one of the others. */
export function withDirect(scene: Scene, paths: Paths, sigmas: Sigmas[]): Explanation {
  const probabilities = directProbabilities(
    scene,
    paths,
    sigmas.map(({ whole }) => whole[DELAY]),
  );
  const direct = argMax(probabilities);
  const widened = sigmasOf((axis, kind) => {
    const values = paths.parameters[axis];
    const rivals = probabilities.map(
      (probability, path) => probability ** 2 * errorAgainst(scene.axes[axis], kind, values[path], values[direct]) ** 2,
    );
    return Math.sqrt(sigmas[direct][kind][axis] ** 2 + sum(rivals));
  });
  return { paths, sigmas: sigmas.with(direct, widened), direct };
}
