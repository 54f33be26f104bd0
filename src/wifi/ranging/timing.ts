import type { ExchangeTiming } from '../../channel/link.js';
import type { Sounding } from '../../channel/sounding.js';
import { calibrate } from '../calibration/calibrate.js';
import type { Reference } from '../calibration/reference.js';
import { cleanCapture } from '../clean/clean-capture.js';
import type { CleanFrame, CleanSounding } from '../clean/clean-sounding.js';
import type { Flight } from './flights.js';
import type { NodeLink } from './node-links.js';
import { lacksStockResponse, stockResponse } from './stock-response.js';

type End = CleanSounding & { frames: CleanFrame[] };

/**
 * The exchanges of one link as an estimator takes them, with node A as the anchor. The channels of both ends are
 * divided by `reference`, or else by the response that all such routers share.
 */
export function exchangeTiming({ a, b, exchanges }: NodeLink, offsetNs: number, reference?: Reference): ExchangeTiming {
  const [atA, atB] = [
    firstChain(
      a.trace.name,
      exchanges.map(({ atA }) => atA),
    ),
    firstChain(
      b.trace.name,
      exchanges.map(({ atB }) => atB),
    ),
  ];
  // Cleaning leaves out a frame that is empty, or narrower than the rest.
  const keptAtB = new Set(atB.frames.map(({ index }) => index));
  const kept = new Set(atA.frames.map(({ index }) => index).filter((index) => keptAtB.has(index)));
  const isBare = !reference && [atA, atB].every((end) => lacksStockResponse(end, widthHzOf(end)));
  const calibrated = (end: End): Sounding => {
    const { layout, frames } = isBare ? end : calibrate(end, reference ?? stockReference(end));
    return { layout, frames: [...frames].filter(({ index }) => kept.has(index)) };
  };
  return {
    kind: 'exchange',
    atAnchor: calibrated(atA),
    atClient: calibrated(atB),
    halfRoundTripsNs: Float64Array.from(kept, (index) => exchanges[index].halfRoundTripNs),
    offsetNs,
  };
}

function firstChain(name: string, flights: readonly Flight[]): End {
  const frames = flights.map(({ reception }) => reception);
  const sounding = cleanCapture({ name, frames }, { cores: [0], streams: [0] });
  return { ...sounding, frames: [...sounding.frames] };
}

/** Every format with timestamps names its channel. */
const widthHzOf = ({ channel }: End): number => channel!.widthMHz * 1e6;

function stockReference(end: End): Reference {
  const { layout, cores, channel } = end;
  // A narrow frame lies off the centre of the receiver's filter.
  const offsetsHz = layout.toneOffsetsHz.map((offsetHz) => offsetHz + layout.carrierHz - channel!.carrierHz);
  const values = stockResponse(offsetsHz, widthHzOf(end));
  return { name: 'the stock response', layout, cores, values, framesUsed: 1, framesRejected: 0, misfit: 0 };
}
