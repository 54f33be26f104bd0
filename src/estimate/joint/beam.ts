// What the array hears from the direct path's direction, once the paths that the fit tells apart from it are taken out.
import { addScaledInPlace } from '../../dsp/vectors.js';
import { withoutAntennaErrors } from './antenna-errors.js';
import { ARRIVAL, arrivalRows, chainCount, DELAY, DEPARTURE, type End, ENDS, type Fit, residualRows } from './fit.js';
import type { Stage } from './grow-diffuse.js';
import { powersOf } from './paths.js';
import type { Scene } from './scene.js';

export interface Beam {
  /** One row of tones, with the noise power of one chain. */
  row: Float64Array;
  /** What is left in it of each of the fit's paths, and how long after the direct one. */
  echoes: { lagNs: number; power: number }[];
}

/** Closer than this to the direct path, a fitted path may stand for several, or for a part of the direct one. */
const CLOSE_CELLS = 1.5;

/** A path stays in the beam as far as it is close to the direct one and shares its direction. */
export function beamAtDirect(scene: Scene, { fit, antennaErrors }: Stage, direct: number): Beam {
  const delaysNs = fit.parameters[DELAY];
  const paths = powersOf(fit).map((power, path) => {
    const lagNs = delaysNs[path] - delaysNs[direct];
    const overlap = overlapOf(scene, fit, path, direct);
    const kept = overlap * Math.exp(-((lagNs / (CLOSE_CELLS * scene.axes[DELAY].cell)) ** 4));
    return { lagNs, kept, power: chainCount(scene) * overlap * kept ** 2 * power };
  });
  const removed = { parameters: fit.parameters, gains: fit.gains.map((gain, i) => gain * (1 - paths[i >> 1].kept)) };
  const rows = residualRows(withoutAntennaErrors(scene, antennaErrors), removed);
  return { row: steered(scene, rows, fit, direct), echoes: paths };
}

/** The share of one path's power that a beam aimed at the other takes in. */
function overlapOf({ axes }: Scene, fit: Fit, path: number, other: number): number {
  const along = (axis: End, rows: number): number => {
    const at = 4 * (rows * path + other);
    return (fit.grams[axis][at] ** 2 + fit.grams[axis][at + 1] ** 2) / axes[axis].size ** 2;
  };
  return along(ARRIVAL, arrivalRows(fit)) * along(DEPARTURE, 2 * fit.count);
}

function steered({ axes }: Scene, rows: Float64Array, { responses }: Fit, path: number): Float64Array {
  const [{ size: tones }, { size: rx }, { size: tx }] = axes;
  const [arrival, departure] = ENDS.map((axis) => responses[axis].subarray(4 * axes[axis].size * path));
  const beam = new Float64Array(2 * tones);
  const weight = 1 / Math.sqrt(rx * tx);
  for (let r = 0, at = 0; r < 2 * rx; r += 2) {
    for (let s = 0; s < 2 * tx; s += 2, at += 2 * tones) {
      const re = arrival[r] * departure[s] - arrival[r + 1] * departure[s + 1];
      const im = arrival[r] * departure[s + 1] + arrival[r + 1] * departure[s];
      addScaledInPlace(beam, rows.subarray(at), weight * re, -weight * im);
    }
  }
  return beam;
}
