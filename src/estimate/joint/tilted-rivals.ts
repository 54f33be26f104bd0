// A path stays level until the data pay for an elevation. Left free, it would cost every level wave accuracy, and on a
// wide array would give it many more aliases.
import { apartInSky, type Direction, NATS_PER_TILT, peaksOffLevel } from '../../channel/planar-array.js';
import { kernels } from '../../dsp/kernels.js';
import { aliasesAmong } from './aliases.js';
import { lobesOnGrid } from './axes.js';
import { ARRIVAL, DELAY, DEPARTURE, type Problem, TILT } from './fit.js';

/** Any tilt above zero frees it. */
const FIRST_TILT = 1e-3;
const NEAR_CELLS = 0.5;
/** Noise alone gains this much from a tilt once in some 4000 paths: the normal tail at √(2 · 6). */
const NATS_TO_TILT = 6;
/**
 * Off the level there are so many lobes that one of them fits a calibration's errors. A move to another lobe has to
 * stand out from phase errors of this variance, about 3°, and pays in full from about this tilt on.
 */
const FAR = { phaseVariance: 0.003, fullTilt: 0.03 };

/** Where the one path that `alone` holds might lie, off the level if it is on it, and also the other way round. */
export function tiltedStarts(alone: Problem, place: number[]): number[][] {
  const [, arrival, , { antennas, confine }] = alone.axes;
  const signature = signatureAt(alone, place);
  const at = (azimuthRad: number, tilt: number): number[] => place.with(ARRIVAL, azimuthRad).with(TILT, confine(tilt));
  const tilted = peaksOffLevel(antennas, signature).map(({ azimuthRad, cosElevation, power }) => ({
    at: at(azimuthRad, 1 - cosElevation),
    power,
  }));
  const level = lobesOnGrid(arrival, signature).map((lobe) => ({ at: at(lobe.at, 0), power: lobe.power }));
  const mostPower = Math.max(tilted.at(0)?.power ?? 0, level.at(0)?.power ?? 0);
  const far = aliasesAmong(tilted, mostPower).filter((start) => !isNear(alone, start, place));
  if (place[TILT] === 0) return [place.with(TILT, FIRST_TILT), ...far];
  return [...far, ...aliasesAmong(level, mostPower)];
}

/** Whether the peak that one of `tiltedStarts` led to is another account of the path, and worth a trial. */
export function isTiltedRival(problem: Problem, own: number[], peak: number[], loss: number, price: number): boolean {
  // A level path's rival has to earn half of its price with the other paths held still.
  if (own[TILT] === 0) return peak[TILT] > 0 && loss < price / 2;
  return peak[TILT] === 0 || !isNear(problem, peak, own);
}

/**
 * How much less likely `to` is than `from` for its elevation, in units of the cost, and the cost that makes one nat
 * between the two. The path explains `energy`.
 */
export function priceOfMove(
  problem: Problem,
  from: number[],
  to: number[],
  noise: number,
  energy: number,
): { price: number; costPerNat: number } {
  const natsFor = (isTilted: (tilt: number) => number): number =>
    NATS_TO_TILT * (isTilted(to[TILT]) - isTilted(from[TILT])) + NATS_PER_TILT * (to[TILT] - from[TILT]);
  const staysLevel = from[TILT] === 0 && to[TILT] === 0;
  const phaseNoise =
    staysLevel || isNear(problem, from, to) ? 0 : (FAR.phaseVariance * energy) / problem.axes[ARRIVAL].size;
  return {
    price: noise * natsFor(Math.sign) + phaseNoise * natsFor((tilt) => 1 - Math.exp(-tilt / FAR.fullTilt)),
    costPerNat: noise + phaseNoise,
  };
}

/** Whether two places are in one lobe of the array's beam. */
function isNear({ axes }: Problem, place: number[], other: number[]): boolean {
  const directionOf = (at: number[]): Direction => ({ azimuthRad: at[ARRIVAL], cosElevation: 1 - at[TILT] });
  return apartInSky(directionOf(place), directionOf(other)) < NEAR_CELLS * axes[ARRIVAL].cell;
}

/** What each receive antenna holds at this delay and departure. */
function signatureAt({ axes, rows }: Problem, place: number[]): Float64Array {
  const across = (axis: typeof DELAY | typeof DEPARTURE, values: Float64Array): Float64Array => {
    const { size, respond } = axes[axis];
    return kernels.innerProducts(respond(Float64Array.of(place[axis])).subarray(0, 2 * size), values, size);
  };
  return across(DEPARTURE, across(DELAY, rows));
}
