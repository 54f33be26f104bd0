import { kernels, solveCholeskyInPlace } from '../../dsp/kernels.js';
import { clamp } from '../../dsp/units.js';
import { temporaryCopy } from '../../dsp/workspace.js';
import { type Fit, fitGains, perAxis, type Problem } from './fit.js';
import { type NormalEquations, normalEquations } from './normal-equations.js';

export interface Limits {
  maxSteps: number;
  /** Stop once a step lowers the cost by less than this. */
  tolerance: number;
}

const FIRST_DAMPING = 1e-3;
const MAX_DAMPING = 1e3;
/** The model is linear in a parameter only over a part of a cell. */
const MAX_STEP_CELLS = 0.3;

/** Levenberg-Marquardt on all paths at once, with the gains solved anew after each step (variable projection). */
export function refine(problem: Problem, start: Fit, { maxSteps, tolerance }: Limits): Fit {
  let fit = start;
  let equations: NormalEquations | undefined;
  let damping = FIRST_DAMPING;
  for (let step = 0; step < maxSteps && damping < MAX_DAMPING; step++) {
    equations ??= normalEquations(problem, fit);
    const trial = takeStep(problem, fit, equations, damping);
    const gained = trial ? fit.cost - trial.cost : -Infinity;
    if (trial && gained > 0) {
      fit = trial;
      equations = undefined;
      damping /= 5;
    } else {
      damping = Math.max(10 * damping, FIRST_DAMPING);
    }
    if (Math.abs(gained) <= tolerance) break;
  }
  return fit;
}

function takeStep(problem: Problem, fit: Fit, equations: NormalEquations, damping: number): Fit | undefined {
  const { freeAxes, width, size } = equations;
  const matrix = temporaryCopy(equations.matrix);
  for (let i = 0; i < size; i++) {
    if (i % width >= 2) matrix[i * size + i] = matrix[i * size + i] * (1 + damping) + 1e-14 * problem.energy;
  }
  if (!kernels.choleskyInPlace(matrix, size)) return undefined;
  const change = temporaryCopy(equations.gradient);
  solveCholeskyInPlace(matrix, change);

  const parameters = perAxis((axis) => temporaryCopy(fit.parameters[axis]));
  freeAxes.forEach((index, column) => {
    const axis = problem.axes[index];
    const limit = MAX_STEP_CELLS * axis.cell;
    const values = parameters[index];
    for (let path = 0; path < fit.count; path++) {
      values[path] = axis.confine(values[path] + clamp(change[path * width + 2 + column], -limit, limit));
    }
  });
  return fitGains(problem, parameters, fit.ridges);
}
