import { indices } from '../../channel/subset.js';
import { energy } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import { mean } from '../../dsp/statistics.js';
import { temporaryZeros } from '../../dsp/workspace.js';
import { logPlaces, ridgesFor } from './evidence.js';
import { DELAY, type Fit, fitGains, type Paths, type Problem, residualRows } from './fit.js';
import { freeAxesOf, isHeld, normalEquations } from './normal-equations.js';
import { powersOf } from './paths.js';
import { aliasSigmas } from './rivals.js';
import { noiseLeft, type Scene } from './scene.js';
import { tapsOf } from './search.js';
import { type Sigmas, sigmasOf } from './sigmas.js';

/** The residual within this many cells of a path's delay is the noise that the path has to stand. */
const NEARBY_CELLS = 1.5;
/** So few values of noise can be this much above its mean by chance. */
const LEAST_EXCESS = 2;
/** The share of its diagonal that is added to the Fisher information, so that a singular one can be inverted. */
const LOADING = 1e-12;

/** Of each path, if what the paths leave around its delay is noise. */
export function sigmasInResidual(scene: Scene, paths: Paths): Sigmas[] {
  const { grid, cell, size } = scene.axes[DELAY];
  const residual = residualRows(scene, paths);
  const noise = noiseLeft(scene, energy(residual), paths.gains.length / 2);
  const chains = residual.length / (2 * size);
  const { energies } = tapsOf(scene, residual);
  const fit = fitGains(scene, paths.parameters, ridgesFor(scene, paths, noise));
  const doubts = doubtsOf(scene, (scene.energy - energy(residual)) / noise);
  const sigmas = fit && unitSigmas(scene, fit);
  return Array.from(paths.parameters[DELAY], (delayNs, path) => {
    const nearby = mean(energies.filter((_, n) => Math.abs(grid[n] - delayNs) <= NEARBY_CELLS * cell)) / chains;
    const noiseSigma = Math.sqrt(nearby > LEAST_EXCESS * noise ? nearby : noise);
    const fromAliases = fit && aliasSigmas(scene, fit, path, noiseSigma ** 2);
    return sigmasOf((axis) => Math.hypot((sigmas?.[path][axis] ?? Infinity) * noiseSigma, doubts[axis]), fromAliases);
  });
}

/**
 * The best place in noise alone has a sharp peak too. This is the deviation on each axis from the chance that noise
 * explains as much as the paths do, in noise powers, so that they could be anywhere.
 */
function doubtsOf(scene: Scene, explained: number): number[] {
  const windows = scene.grid.bins.length / scene.axes[DELAY].size;
  const chance = Math.min(1, windows * Math.exp(logPlaces(scene) - explained));
  return scene.axes.map(({ grid }, axis) => {
    const span = axis === DELAY ? scene.grid.rangeNs : grid[grid.length - 1] - grid[0];
    return span * Math.sqrt(chance / 12);
  });
}

/** `[path, axis]`: standard deviations under white noise of the given amplitude. */
export function unitSigmas(problem: Problem, fit: Fit, noiseSigma = 1): number[][] {
  const freeAxes = freeAxesOf(problem, fit);
  const width = 2 + freeAxes.length;
  const size = width * fit.count;
  const directions = temporaryZeros(freeAxes.length * fit.count * size);
  for (let column = 0, row = 0; column < freeAxes.length; column++) {
    for (let path = 0; path < fit.count; path++, row += size) directions[row + path * width + 2 + column] = 1;
  }
  const variances = variancesAlong(problem, fit, directions);
  return indices(fit.count).map((path) =>
    problem.axes.map((_, axis) =>
      freeAxes.includes(axis) && !isHeld(fit, path, axis)
        ? noiseSigma * Math.sqrt(variances[freeAxes.indexOf(axis) * fit.count + path])
        : 0,
    ),
  );
}

/** By how much the misfit would rise without each path, if the others were free to make up for it (Wald's test). */
export function removalCosts(problem: Problem, fit: Fit): Float64Array {
  const width = 2 + freeAxesOf(problem, fit).length;
  const size = width * fit.count;
  const directions = temporaryZeros(fit.count * size);
  powersOf(fit).forEach((power, path) => {
    for (const part of [0, 1]) directions[path * (size + width) + part] = fit.gains[2 * path + part] / power;
  });
  return variancesAlong(problem, fit, directions).map((variance) => 0.5 / variance || 0);
}

/** Whether each path is so like others that the loading, more than the data, keeps its deviations finite. */
export function areInseparable(scene: Scene, fit: Fit): boolean[] {
  const width = 2 + freeAxesOf(scene, fit).length;
  const size = width * fit.count;
  const directions = temporaryZeros(2 * fit.count * size);
  for (let path = 0; path < fit.count; path++) {
    for (const part of [0, 1]) directions[(2 * path + part) * size + path * width + part] = 1;
  }
  const variances = variancesAlong(scene, fit, directions);
  // The gain of a path alone has a variance of 1 / samples. The loading stops it at about 1 / LOADING times that.
  return indices(fit.count).map(
    (path) => (variances[2 * path] + variances[2 * path + 1]) * scene.samples > 0.05 / LOADING,
  );
}

/** dᵀF⁻¹d for each row d, with F the Fisher information of the unknowns under noise of unit power. */
function variancesAlong(problem: Problem, fit: Fit, directions: Float64Array): Float64Array {
  const { size, matrix } = normalEquations(problem, fit);
  const variances = new Float64Array(directions.length / size).fill(Infinity);
  for (let i = 0; i < matrix.length; i += size + 1) matrix[i] = matrix[i] * (1 + LOADING) + 1e-20 * problem.energy;
  if (variances.length === 0 || !kernels.choleskyInPlace(matrix, size)) return variances;
  kernels.solveLowerInPlace(matrix, directions, size);
  return variances.map((_, row) => energy(directions.subarray(row * size, (row + 1) * size)) / 2);
}
