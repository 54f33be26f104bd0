import { type Fit, fitGains, type Problem, residualRows } from './fit.js';
import { refine } from './refine.js';
import { type Candidate, findCandidates, tapsOf } from './search.js';

/** The part of a sounding that compression left out, which is taken for noise. */
export interface Surroundings {
  /** Complex values in the whole sounding. */
  samples: number;
  outsideEnergy: number;
}

const MAX_PATHS = 16;
/** Single-precision input and the compression are exact to about this share of the energy. */
const PRECISION = 1e-10;
const RIDGE_PER_MISFIT = 0.03;

/** Adds paths where the residual is strongest and refines all together, until what is left looks like noise. */
export function growPaths(problem: Problem, surroundings: Surroundings, pathCount?: number): Fit {
  const { samples, outsideEnergy } = surroundings;
  const free = problem.axes.filter(({ isFree }) => isFree);
  const unknownsPerPath = 1 + free.length / 2;
  const inside = problem.rows.length / 2;
  const limit = pathCount ?? Math.max(1, Math.min(MAX_PATHS, Math.floor((0.5 * inside) / unknownsPerPath)));
  const threshold = 6 + free.reduce((sum, { grid }) => sum + Math.log(grid.length), 0);

  let fit: Fit | undefined;
  while ((fit?.count ?? 0) < limit) {
    const count = fit?.count ?? 0;
    const misfit = fit?.misfit ?? problem.energy;
    const noise =
      (misfit + outsideEnergy) / Math.max(1, samples - unknownsPerPath * count) + PRECISION * problem.energy;
    const taps = tapsOf(problem, fit ? residualRows(problem, fit) : problem.rows);
    const batch = pathCount ? 1 : Math.min(limit - count, 1 + Math.floor(count / 2));
    let candidates = findCandidates(problem, taps, batch);
    if (fit && !pathCount) candidates = candidates.filter(({ energy }) => energy > threshold * noise);
    if (candidates.length === 0) break;
    const ridge =
      samples *
      (PRECISION +
        (fit ? ((pathCount ? 0.1 : 1) * RIDGE_PER_MISFIT * Math.max(0, misfit - inside * noise)) / problem.energy : 0));
    const start = fitGains(problem, extended(fit, candidates), ridge);
    if (!start) break;
    fit = refine(problem, start, { maxSteps: 5, tolerance: Math.max(0.1 * noise, 0.003 * misfit) * 0.1 });
  }
  const ridge = samples * (PRECISION + ((pathCount ? 0.1 : 1) * RIDGE_PER_MISFIT * fit!.misfit) / problem.energy);
  return refine(problem, fitGains(problem, fit!.parameters, ridge) ?? fit!, {
    maxSteps: 10,
    tolerance: 1e-5 * fit!.misfit,
  });
}

function extended(fit: Fit | undefined, candidates: Candidate[]): Float64Array[] {
  return [0, 1, 2].map((axis) =>
    Float64Array.from([...(fit?.parameters[axis] ?? []), ...candidates.map(({ parameters }) => parameters[axis])]),
  );
}
