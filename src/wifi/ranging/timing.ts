import type { ExchangeTiming } from '../../channel/link.js';
import { lineLayout, type Sounding } from '../../channel/sounding.js';
import { multiplyInPlace } from '../../dsp/complex.js';
import { chainOf, type CsiMode } from '../csi-frame.js';
import { tonePlan, transmitPhasors } from '../tone-plan.js';
import type { Exchange } from './exchanges.js';
import { stockResponse } from './stock-response.js';
import type { Reception } from './trace.js';

/** What takes the routers' own response out of a frame: a factor for each subcarrier that is worth keeping. */
export interface Equalizer {
  subcarriers: readonly number[];
  factors: Float64Array;
}

/** Undoes the tone rotation and the filters that all routers share. */
export function stockEqualizer(mode: CsiMode): Equalizer {
  const plan = tonePlan(mode.phy ?? 'vht', mode.widthMHz);
  const offsetsHz = plan.data.map((k) => k * plan.spacingHz);
  const factors = stockResponse(offsetsHz, mode.widthMHz * 1e6, -1);
  const rotation = transmitPhasors(plan, plan.data, 0);
  plan.data.forEach((_, tone) => multiplyInPlace(factors, tone, rotation[2 * tone], -rotation[2 * tone + 1]));
  return { subcarriers: plan.data, factors };
}

/** The exchanges of one link as an estimator takes them, with node A as the anchor. All are of one mode. */
export function exchangeTiming(
  exchanges: readonly Exchange[],
  offsetNs: number,
  equalizerFor: (mode: CsiMode) => Equalizer = stockEqualizer,
): ExchangeTiming {
  const soundingAt = (end: 'atA' | 'atB'): Sounding => {
    const receptions = exchanges.map((exchange) => exchange[end].reception);
    return firstChainSounding(receptions, equalizerFor(receptions[0].mode));
  };
  return {
    kind: 'exchange',
    atAnchor: soundingAt('atA'),
    atClient: soundingAt('atB'),
    halfRoundTripsNs: Float64Array.from(exchanges, ({ halfRoundTripNs }) => halfRoundTripNs),
    offsetNs,
  };
}

function firstChainSounding(receptions: readonly Reception[], { subcarriers, factors }: Equalizer): Sounding {
  const { mode } = receptions[0];
  const bins = new Float32Array(2 * mode.subcarriers.length);
  const frames = receptions.map((reception) => {
    chainOf(reception, 0, 0)!.decodeInto(bins);
    const values = new Float32Array(2 * subcarriers.length);
    for (let tone = 0; tone < subcarriers.length; tone++) {
      const bin = subcarriers[tone] - mode.subcarriers[0];
      values[2 * tone] = bins[2 * bin];
      values[2 * tone + 1] = bins[2 * bin + 1];
      multiplyInPlace(values, tone, factors[2 * tone], factors[2 * tone + 1]);
    }
    return { timeS: reception.timeS, values };
  });
  const toneOffsetsHz = subcarriers.map((k) => k * mode.spacingHz);
  return { layout: lineLayout({ carrierHz: mode.channel!.carrierHz, toneOffsetsHz, rx: 1 }), frames };
}
