// What calibration left of each antenna's gain and phase. It scales all paths on that antenna alike, as no echo does.
import { indices } from '../../channel/subset.js';
import { energy, fromPolar, innerProduct } from '../../dsp/complex.js';
import { kernels, solveCholeskyInPlace } from '../../dsp/kernels.js';
import { mean, sum } from '../../dsp/statistics.js';
import { dbToPower } from '../../dsp/units.js';
import { addScaledInPlace } from '../../dsp/vectors.js';
import { temporaryZeros } from '../../dsp/workspace.js';
import type { Axis } from './axes.js';
import { ARRIVAL, DELAY, DEPARTURE, type End, ENDS, type Paths, type Problem, residualRows } from './fit.js';
import { type Scene, sceneWith } from './scene.js';

/** The logarithm of each antenna's complex gain: the receiver's, then the streams'. */
export interface AntennaErrors {
  nepers: Float64Array;
  phasesRad: Float64Array;
  /** What the evidence pays for the precision with which they were chosen. */
  occamNats: number;
}

/** 0.6 dB and 4°. */
const USUAL_VARIANCE = dbToPower(-20);
/** Of an error's last power, which widens its prior: a bad cable is far from usual. With more, errors take up echoes. */
const FOLLOWED_SHARE = 0.2;

export function noAntennaErrors({ axes }: Problem): AntennaErrors {
  const antennas = axes[ARRIVAL].size + axes[DEPARTURE].size;
  return { nepers: new Float64Array(antennas), phasesRad: new Float64Array(antennas), occamNats: 0 };
}

export function withoutAntennaErrors(scene: Scene, { nepers, phasesRad }: AntennaErrors): Scene {
  if (energy(nepers) + energy(phasesRad) === 0) return scene;
  const rows = temporaryZeros(scene.rows.length);
  for (const { antennas, start, end } of chainsOf(scene)) {
    const [rx, tx] = antennas;
    const { re, im } = fromPolar(Math.exp(-nepers[rx] - nepers[tx]), -phasesRad[rx] - phasesRad[tx]);
    addScaledInPlace(rows.subarray(start, end), scene.rows.subarray(start, end), re, im);
  }
  return sceneWith(scene, { rows, energy: energy(rows) });
}

/**
 * A Gauss-Newton step. `problem` is whitened and has `errors` taken out, so a chain's residual is about its model times
 * the sum of the errors that its two antennas have left.
 */
export function likelierAntennaErrors(
  problem: Problem,
  paths: Paths,
  direct: number,
  errors: AntennaErrors,
): AntennaErrors {
  const size = errors.nepers.length;
  const residual = residualRows(problem, paths);
  const model = problem.rows.map((value, i) => value - residual[i]);
  const matrix = temporaryZeros(size * size);
  const variances = errors.nepers.map(
    (value, n) => USUAL_VARIANCE + FOLLOWED_SHARE * (value ** 2 + errors.phasesRad[n] ** 2),
  );
  variances.forEach((variance, antenna) => (matrix[antenna * (size + 1)] = 1 / variance));
  const [nepers, phasesRad] = [errors.nepers, errors.phasesRad].map((now) => now.map((x, n) => -x / variances[n]));
  for (const { antennas, start, end } of chainsOf(problem)) {
    const weight = energy(model.subarray(start, end));
    const { re, im } = innerProduct(model.subarray(start, end), residual.subarray(start, end));
    for (const antenna of antennas) {
      nepers[antenna] += re;
      phasesRad[antenna] += im;
      for (const other of antennas) matrix[antenna * size + other] += weight;
    }
  }
  if (!kernels.choleskyInPlace(matrix, size)) return errors;
  solveCholeskyInPlace(matrix, nepers);
  solveCholeskyInPlace(matrix, phasesRad);
  for (let antenna = 0; antenna < size; antenna++) {
    nepers[antenna] += errors.nepers[antenna];
    phasesRad[antenna] += errors.phasesRad[antenna];
  }
  // What all antennas share belongs to the paths' gains, and a slope of phase across them to the angles.
  for (const axis of ENDS) {
    const [ownNepers, ownPhasesRad] = [nepers, phasesRad].map((values) => onAxis(problem, axis, values));
    removeMeanInPlace(ownNepers);
    removeMeanInPlace(ownPhasesRad);
    removeAlongInPlace(ownPhasesRad, phaseSlopes(problem.axes[axis], paths.parameters[axis][direct]));
  }
  const occamNats = sum(variances.map((variance, n) => Math.log(variance * matrix[n * (size + 1)] ** 2)));
  return { nepers, phasesRad, occamNats };
}

/** The slope of the phase errors passes for a change of angle. It is taken to be as large as the errors that show. */
export function angleSigmaFrom(problem: Problem, { phasesRad }: AntennaErrors, axis: End, angle: number): number {
  const freeValues = sum(ENDS.map((end) => Math.max(0, problem.axes[end].size - 2)));
  const shown = energy(phasesRad);
  if (shown === 0) return 0;
  return Math.sqrt(shown / freeValues / energy(phaseSlopes(problem.axes[axis], angle)));
}

/** Where each chain lies in the rows, and the places of its two antennas among the errors. */
function chainsOf({ axes }: Problem): { antennas: number[]; start: number; end: number }[] {
  const [length, rx, tx] = [2 * axes[DELAY].size, axes[ARRIVAL].size, axes[DEPARTURE].size];
  return indices(rx * tx).map((chain) => ({
    antennas: [Math.floor(chain / tx), rx + (chain % tx)],
    start: chain * length,
    end: (chain + 1) * length,
  }));
}

function onAxis({ axes }: Problem, axis: number, values: Float64Array): Float64Array {
  return axis === ARRIVAL ? values.subarray(0, axes[ARRIVAL].size) : values.subarray(axes[ARRIVAL].size);
}

/** How fast each antenna's phase turns with the angle: Im(conj(a)·a′). */
function phaseSlopes({ size, respond }: Axis, angle: number): Float64Array {
  const rows = respond(Float64Array.of(angle));
  return Float64Array.from(
    indices(size),
    (n) => rows[2 * n] * rows[2 * (size + n) + 1] - rows[2 * n + 1] * rows[2 * (size + n)],
  );
}

function removeMeanInPlace(values: Float64Array): void {
  const middle = mean(values);
  for (let n = 0; n < values.length; n++) values[n] -= middle;
}

function removeAlongInPlace(values: Float64Array, direction: Float64Array): void {
  const share = sum(direction.map((part, n) => part * values[n])) / energy(direction) || 0;
  for (let n = 0; n < values.length; n++) values[n] -= share * direction[n];
}
