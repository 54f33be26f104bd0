import { rxSteering, type Path, txSteering } from '../../channel/path.js';
import { type Complex, fromPolar, innerProduct, multiply, phaseRad } from '../../dsp/complex.js';
import type { EstimatedPath } from '../estimator.js';
import { ARRIVAL, DELAY, DEPARTURE, type End, TILT } from './fit.js';
import type { Scene } from './scene.js';
import { elevationDegOf, elevationSigmaDeg } from './tilt.js';

/** What the layout cannot measure has no entry. */
export type PathSigmas = Pick<EstimatedPath, 'delaySigmaNs' | 'aoaSigmaDeg' | 'aodSigmaDeg' | 'elevationSigmaDeg'>;

/** A fitted path in the channel model's terms. `place` holds its parameter on each axis. */
export function pathInUnits({ axes, layout, grid, centreNs, scale }: Scene, place: number[], gain: Complex): Path {
  const [, arrival, departure] = axes;
  const delayNs = centreNs + place[DELAY];
  const [aoaDeg, aodDeg] = [arrival.toDegrees(place[ARRIVAL]), departure.toDegrees(place[DEPARTURE])];
  const elevationDeg = elevationDegOf(place[TILT]);
  // The fit's phases refer to the mean tone and the middle of each array; a path's to the carrier and the origins.
  const turnTo = (steering: Float64Array, axis: End, tilts?: Float64Array): number =>
    phaseRad(innerProduct(steering, axes[axis].respond(Float64Array.of(place[axis]), tilts)));
  const turnRad =
    2e-9 * Math.PI * grid.centreHz * delayNs +
    turnTo(rxSteering(layout, aoaDeg, elevationDeg), ARRIVAL, Float64Array.of(place[TILT])) +
    turnTo(txSteering(layout, aodDeg), DEPARTURE);
  const path: Path = { gain: multiply(gain, fromPolar(scale, turnRad)), delayNs };
  if (arrival.isFree) path.aoaDeg = aoaDeg;
  if (departure.isFree) path.aodDeg = aodDeg;
  if (place[TILT] > 0) path.elevationDeg = elevationDeg;
  return path;
}

/** None is wider than that of a value that could be anywhere. */
export function sigmasInUnits({ axes, grid }: Scene, place: number[], sigmas: number[]): PathSigmas {
  const [delay, arrival, departure] = axes;
  const inUnits: PathSigmas = {};
  if (delay.isFree) inUnits.delaySigmaNs = Math.min(sigmas[DELAY], grid.rangeNs / Math.sqrt(12));
  if (arrival.isFree) inUnits.aoaSigmaDeg = arrival.sigmaDeg(place[ARRIVAL], sigmas[ARRIVAL]);
  if (departure.isFree) inUnits.aodSigmaDeg = departure.sigmaDeg(place[DEPARTURE], sigmas[DEPARTURE]);
  if (place[TILT] > 0) inUnits.elevationSigmaDeg = elevationSigmaDeg(place[TILT], sigmas[TILT]);
  return inUnits;
}
