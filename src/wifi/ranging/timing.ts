import type { ExchangeTiming } from '../../channel/link.js';
import { lineLayout, type Sounding } from '../../channel/sounding.js';
import { calibrate } from '../calibration/calibrate.js';
import type { Reference } from '../calibration/reference.js';
import type { CleanSounding } from '../clean/clean-sounding.js';
import { chainOf } from '../csi-frame.js';
import { tonePlan, transmitPhasors } from '../tone-plan.js';
import type { NodeLink } from './node-links.js';
import { stockResponse } from './stock-response.js';
import type { Reception } from './trace.js';

/**
 * The exchanges of one link as an estimator takes them, with node A as the anchor. The channels of both ends are
 * divided by `reference`, or else by the response that all such routers share.
 */
export function exchangeTiming({ a, b, exchanges }: NodeLink, offsetNs: number, reference?: Reference): ExchangeTiming {
  const soundingAt = (end: 'atA' | 'atB', name: string): Sounding => {
    const raw = firstChainSounding(
      name,
      exchanges.map((exchange) => exchange[end].reception),
    );
    const { layout, frames } = calibrate(raw, reference ?? stockReference(raw));
    return { layout, frames: [...frames] };
  };
  return {
    kind: 'exchange',
    atAnchor: soundingAt('atA', a.trace.name),
    atClient: soundingAt('atB', b.trace.name),
    halfRoundTripsNs: Float64Array.from(exchanges, ({ halfRoundTripNs }) => halfRoundTripNs),
    offsetNs,
  };
}

/** A frame for each reception, on the data tones and without the tone rotation. */
function firstChainSounding(name: string, receptions: readonly Reception[]): CleanSounding {
  const { channel, carrierHz, phy = 'vht', widthMHz, subcarriers } = receptions[0].mode;
  const plan = tonePlan(phy, widthMHz);
  const rotation = transmitPhasors(plan, plan.data, 0);
  const bins = new Float32Array(2 * subcarriers.length);
  const sources = Int32Array.from(plan.data, (k) => 2 * (k - subcarriers[0]));
  const frames = receptions.map((reception, index) => {
    chainOf(reception, 0, 0)!.decodeInto(bins);
    return { index, timeS: reception.timeS, values: gatherUnturned(bins, sources, rotation) };
  });
  const layout = lineLayout({ carrierHz, toneOffsetsHz: plan.data.map((k) => k * plan.spacingHz), rx: 1 });
  return { name, layout, frames, frameCount: frames.length, cores: [0], channel };
}

/** values[tone] = bins[sources[tone]] · conj(turns[tone]) */
function gatherUnturned(bins: Float32Array, sources: Int32Array, turns: Float64Array): Float32Array {
  const values = new Float32Array(turns.length);
  for (let tone = 0, i = 0; tone < sources.length; tone++, i += 2) {
    const re = bins[sources[tone]];
    const im = bins[sources[tone] + 1];
    values[i] = re * turns[i] + im * turns[i + 1];
    values[i + 1] = im * turns[i] - re * turns[i + 1];
  }
  return values;
}

function stockReference({ layout, cores, channel }: CleanSounding): Reference {
  const values = stockResponse(layout.toneOffsetsHz, channel!.widthMHz * 1e6);
  return { name: 'the stock response', layout, cores, values, framesUsed: 1, framesRejected: 0, misfit: 0 };
}
