import { rxSteering, txSteering } from '../../channel/path.js';
import type { SoundingLayout } from '../../channel/sounding.js';
import { type Complex, energy, fromPolar, innerProduct, multiply, phaseRad } from '../../dsp/complex.js';
import { clamp } from '../../dsp/units.js';
import type { Decomposition, EstimatedPath } from '../estimator.js';
import { arrivalAxis, delayAxis, departureAxis } from './axes.js';
import { compress, compressionFor } from './compress.js';
import { findDelayWindow } from './delay-window.js';
import { chooseDirect } from './direct-path.js';
import { ARRIVAL, DELAY, DEPARTURE, type Problem, residualRows } from './fit.js';
import { growPaths } from './grow.js';
import { advance } from './rows.js';
import { tapsOf } from './search.js';
import { toneGridOf } from './tone-grid.js';
import { unitSigmas } from './uncertainty.js';

export interface Resolved extends Decomposition {
  /** Signal over noise, per tone and chain. */
  snr: number;
}

/** Resolves one channel `[rx, tx, tone]`, which must not be all zeros, into paths. */
export function resolveChannel(layout: SoundingLayout, channel: Float64Array, pathCount?: number): Resolved {
  const grid = toneGridOf(layout.toneOffsetsHz);
  const { centreNs, halfWidthNs } = findDelayWindow(grid, channel);
  const compression = compressionFor(grid, halfWidthNs);
  const samples = channel.length / 2;
  const scale = Math.sqrt(energy(channel));
  const rows = compress(compression, advance(grid, channel, centreNs)).map((value) => value / scale);
  const [arrival, departure] = [arrivalAxis(layout), departureAxis(layout)];
  const delay = delayAxis(compression, grid.resolutionNs);
  const problem: Problem = { axes: [delay, arrival, departure], rows, energy: energy(rows) };
  const outsideEnergy = Math.max(0, 1 - problem.energy);

  const fit = growPaths(problem, { samples, outsideEnergy }, pathCount);
  const residual = fit.misfit + outsideEnergy;
  const noise = Math.max(1e-14, residual) / Math.max(1, samples - 2.5 * fit.count);
  const { energies } = tapsOf(problem, residualRows(problem, fit));
  const sigmas = unitSigmas(problem, fit);

  const paths = Array.from(fit.parameters[DELAY], (fromCentreNs, index) => {
    const near = energies.filter((_, n) => Math.abs(delay.grid[n] - fromCentreNs) <= 1.5 * delay.cell);
    const local = near.reduce((sum, value) => sum + value, 0) / (near.length * arrival.size * departure.size);
    const sigmaOf = (axis: number): number => sigmas[axis][index] * Math.sqrt(Math.max(noise, local));
    const path: EstimatedPath = { gain: { re: 0, im: 0 }, delayNs: centreNs + fromCentreNs };
    if (delay.isFree) path.delaySigmaNs = clamp(sigmaOf(DELAY), 0, grid.rangeNs);
    if (arrival.isFree) {
      path.aoaDeg = arrival.toDegrees(fit.parameters[ARRIVAL][index]);
      path.aoaSigmaDeg = arrival.sigmaDeg(fit.parameters[ARRIVAL][index], sigmaOf(ARRIVAL));
    }
    if (departure.isFree) {
      path.aodDeg = departure.toDegrees(fit.parameters[DEPARTURE][index]);
      path.aodSigmaDeg = departure.sigmaDeg(fit.parameters[DEPARTURE][index], sigmaOf(DEPARTURE));
    }
    // The fit's phases refer to the mean tone and the middle of each array; a path's to the carrier and the origins.
    const turnTo = (steering: Float64Array, axis: number): number =>
      phaseRad(innerProduct(steering, fit.responses[axis].subarray(2 * index * steering.length)));
    const turnRad =
      2e-9 * Math.PI * grid.centreHz * path.delayNs +
      turnTo(rxSteering(layout, path.aoaDeg ?? 0), ARRIVAL) +
      turnTo(txSteering(layout, path.aodDeg ?? 0), DEPARTURE);
    const gain: Complex = { re: fit.gains[2 * index], im: fit.gains[2 * index + 1] };
    path.gain = multiply(gain, fromPolar(scale, turnRad));
    return path;
  }).sort((a, b) => a.delayNs - b.delayNs);
  return { paths, direct: chooseDirect(paths), residual, snr: Math.max(1e-3, 1 / (noise * samples) - 1) };
}
