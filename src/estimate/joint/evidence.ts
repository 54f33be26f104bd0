import { kernels } from '../../dsp/kernels.js';
import { withWorkspace } from '../../dsp/workspace.js';
import { ARRIVAL, DELAY, DEPARTURE, type Fit, type Paths, type Problem } from './fit.js';
import { isHeld, normalEquations } from './normal-equations.js';
import { powersOf } from './paths.js';
import { mostPowerAt, type Scene } from './scene.js';

/** The prior variance of a new path's gain, over the channel's power. */
const USUAL_PATH_POWER = 0.01;
/** A fit has settled when a step gains fewer noise powers than this. */
export const SETTLED = 0.05;

/**
 * One over the prior variance of each gain, times the noise power. Each variance follows the gain's last value: a
 * ridge that is the same for all would reward splitting a strong path in two.
 */
export function ridgesFor(scene: Scene, paths: Paths, noise = 1): Float64Array {
  const powers = powersOf(paths);
  return paths.parameters[DELAY].map(
    (delayNs, path) => noise / Math.min(USUAL_PATH_POWER + powers[path], mostPowerAt(scene, delayNs)),
  );
}

/** In noise powers, the energy that the best place in a search of pure noise exceeds about once in 400 searches. */
export function detectionThreshold(problem: Problem): number {
  return logPlaces(problem) + Math.log(400);
}

/** The logarithm of the number of places that a search tries. */
export function logPlaces({ axes }: Problem): number {
  return Math.log(axes[DELAY].grid.length * axes[ARRIVAL].grid.length * axes[DEPARTURE].grid.length);
}

/**
 * Laplace's approximation to the log-probability of the rows under this many paths, in white noise of the given
 * power. A path pays for the precision with which its parameters had to be chosen (MacKay's Occam factor).
 */
export function logEvidence(problem: Problem, fit: Fit, noise = 1): number {
  return withWorkspace(() => {
    const { matrix, size, width, freeAxes } = normalEquations(problem, fit);
    let occam = 0;
    for (let path = 0; path < fit.count; path++) {
      occam -= Math.log(fit.ridges[path]);
      freeAxes.forEach((index, column) => {
        if (isHeld(fit, path, index)) return;
        const { cell, grid } = problem.axes[index];
        // However little the data say, a parameter is known to a cell once its path is found.
        matrix[(path * width + 2 + column) * (size + 1)] += noise / cell ** 2;
        occam += Math.log((grid[grid.length - 1] - grid[0]) / Math.sqrt(Math.PI * noise));
      });
    }
    if (!kernels.choleskyInPlace(matrix, size)) return -Infinity;
    for (let i = 0; i < size; i++) occam += Math.log(matrix[i * (size + 1)]);
    return -fit.cost / noise - (problem.rows.length / 2) * Math.log(noise) - occam;
  });
}
