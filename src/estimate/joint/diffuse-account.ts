// The direct path of a channel that has a diffuse tail.
import { argMax } from '../../dsp/statistics.js';
import { directDelay } from './beam-delay.js';
import type { Effort } from './effort.js';
import { withDirect } from './explanation.js';
import { DELAY, perAxis } from './fit.js';
import type { Stage } from './grow-diffuse.js';
import { aliasSigmas } from './rivals.js';
import type { Scene } from './scene.js';
import { type SigmaKind, type Sigmas, sigmasOf } from './sigmas.js';
import { unitSigmas } from './uncertainty.js';
import { unseenAngleSigma } from './unseen-errors.js';

/**
 * Reflections are not Gaussian. In ray-traced offices, corridors and rooms the errors are this many times what the
 * tail's model predicts.
 */
const SIGMA_FACTORS = { delay: 2, angle: 3 };

export interface DiffuseAccount {
  best: Stage;
  /** Among the best stage's paths. */
  direct: number;
  /** The direct path's value and deviation on each axis. This takes time, and a sparse account can do without. */
  measureDirect(): { place: readonly number[]; sigmas: Sigmas };
}

/** The stage with the most evidence, of one or more. */
export function diffuseAccount(scene: Scene, stages: Stage[], effort: Effort): DiffuseAccount {
  const best = stages[argMax(stages.map((stage) => stage.logEvidence))];
  const fitted = unitSigmas(best.problem, best.fit).map((ofPath) =>
    sigmasOf((axis) => ofPath[axis] * (axis === DELAY ? SIGMA_FACTORS.delay : SIGMA_FACTORS.angle)),
  );
  const { direct, sigmas } = withDirect(scene, best.fit, fitted);
  return {
    best,
    direct,
    measureDirect() {
      const { delayNs, sigmaNs } = directDelay(scene, best, direct, sigmas[direct].whole[DELAY], effort);
      // The odds of an alias are tempered as the deviations are widened.
      const fromAliases = aliasSigmas(best.problem, best.fit, direct, SIGMA_FACTORS.delay ** 2);
      const angleSigma = (axis: number, kind: SigmaKind): number =>
        Math.hypot(sigmas[direct][kind][axis], unseenAngleSigma(scene, stages, best, direct, axis, kind));
      return {
        place: perAxis((axis) => (axis === DELAY ? delayNs : best.fit.parameters[axis][direct])),
        sigmas: sigmasOf((axis, kind) => (axis === DELAY ? sigmaNs : angleSigma(axis, kind)), fromAliases),
      };
    },
  };
}
