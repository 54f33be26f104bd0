import type { Timing } from '../channel/link.js';
import type { Sounding } from '../channel/sounding.js';
import { median } from '../dsp/statistics.js';
import { LIGHT_M_PER_NS } from '../dsp/units.js';

/** The delay of the first path in each frame, from that frame's own time zero. NaN leaves the frame out. */
export type FirstPathFinder = (sounding: Sounding) => ArrayLike<number>;

/** The one-way flight time that each exchange or echo gives, without those whose first path is unknown. */
export function flightTimesNs(timing: Timing, firstPathsNs: FirstPathFinder): Float64Array {
  if (timing.kind === 'reported') return Float64Array.of(timing.rangeM / LIGHT_M_PER_NS);
  const atAnchorNs = firstPathsNs(timing.atAnchor);
  let flightsNs: Float64Array;
  if (timing.kind === 'echo') {
    flightsNs = timing.advancesNs.map((advanceNs, i) => (atAnchorNs[i] + advanceNs) / 2);
  } else {
    const atClientNs = firstPathsNs(timing.atClient);
    flightsNs = timing.halfRoundTripsNs.map((halfNs, i) => halfNs + (atAnchorNs[i] + atClientNs[i]) / 2);
  }
  return flightsNs.map((flightNs) => flightNs + timing.offsetNs).filter(Number.isFinite);
}

/** The range that a link's timing gives (thesis eq. 4.10); undefined when no frame has a first path. */
export function rangeFromFirstPathsM(
  timing: Timing,
  firstPathsNs: FirstPathFinder,
  average: (values: Float64Array) => number = median,
): number | undefined {
  if (timing.kind === 'reported') return timing.rangeM;
  const flightsNs = flightTimesNs(timing, firstPathsNs);
  return flightsNs.length > 0 ? average(flightsNs) * LIGHT_M_PER_NS : undefined;
}
