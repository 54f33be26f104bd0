import { kernels } from '../../dsp/kernels.js';
import type { Fit, Problem } from './fit.js';
import { normalEquations } from './normal-equations.js';

/** For each axis, the standard deviation of each path's parameter under white noise of unit power. */
export function unitSigmas(problem: Problem, fit: Fit): Float64Array[] {
  const { freeAxes, width, size, matrix } = normalEquations(problem, fit);
  const sigmas = problem.axes.map(() => new Float64Array(fit.count).fill(Infinity));
  for (let i = 0; i < size; i++) matrix[i * size + i] = matrix[i * size + i] * (1 + 1e-12) + 1e-20 * problem.energy;
  if (!kernels.choleskyInPlace(matrix, size)) return sigmas;
  // With L·Lᵀ the matrix, entry i of its inverse's diagonal is |L⁻¹ eᵢ|².
  const units = new Float64Array(size * size);
  for (let i = 0; i < size; i++) units[i * size + i] = 1;
  kernels.solveLowerInPlace(matrix, units, size);
  freeAxes.forEach((axis, column) => {
    for (let path = 0; path < fit.count; path++) {
      const i = path * width + 2 + column;
      let variance = 0;
      for (let k = i; k < size; k++) variance += units[i * size + k] ** 2 / 2;
      sigmas[axis][path] = Math.sqrt(variance);
    }
  });
  return sigmas;
}
