import type { Sounding } from '../../channel/sounding.js';
import { multiplyInPlace, phaseRad, power } from '../../dsp/complex.js';
import { median } from '../../dsp/statistics.js';
import { dbToAmplitude } from '../../dsp/units.js';

/**
 * The transmit and receive filters of two RT-AC86U at 80 MHz, fitted to the UbiLocate authors' cabled capture
 * reference80true.mat (within 0.07 rad and 0.5 dB rms). The delay is that capture's too, so ranges come out on the
 * authors' scale and their offsets carry over.
 */
const STOCK = { widthHz: 80e6, delayNs: 151, edgeDb: -4.6, phaseRad: { x1: 1.733, x3: -3.889, x13: -4.315 } };

/** The filters' response on each tone. For another width, the same shape is stretched to fit. */
export function stockResponse(toneOffsetsHz: ArrayLike<number>, widthHz: number): Float64Array {
  const response = new Float64Array(2 * toneOffsetsHz.length);
  const { x1, x3, x13 } = STOCK.phaseRad;
  for (let tone = 0; tone < toneOffsetsHz.length; tone++) {
    const x = toneOffsetsHz[tone] / (widthHz / 2);
    const delayRad = -Math.PI * x * STOCK.widthHz * STOCK.delayNs * 1e-9;
    const turnRad = delayRad + x1 * x + x3 * x ** 3 + x13 * x ** 13;
    response[2 * tone] = dbToAmplitude(STOCK.edgeDb * x * x);
    multiplyInPlace(response, tone, Math.cos(turnRad), Math.sin(turnRad));
  }
  return response;
}

/** What that response does to a wave: it delays the middle of the band, and the edges by so much more. */
const SIGNATURE = { middleNs: 148, edgesLaterNs: 64, middle: [0, 0.5], edges: [0.72, 1] } as const;
const FRAMES_EXAMINED = 15;

/**
 * Whether one-chain frames plainly never passed those filters, or were divided by a reference already. Dividing them
 * would move the range by 45 m. Multipath can hide either sign of the filters, so both must be absent.
 */
export function lacksStockResponse({ layout, frames }: Sounding, widthHz: number): boolean {
  // In a wider band, both signs are too small to tell from multipath.
  if (widthHz > STOCK.widthHz) return false;
  const stretch = STOCK.widthHz / widthHz;
  const stride = Math.ceil(frames.length / FRAMES_EXAMINED);
  const examined = frames.filter((_, index) => index % stride === 0);
  const delaysNs = ([lowest, highest]: readonly [number, number]): number[] => {
    const isInside = (offsetHz: number): boolean =>
      2 * Math.abs(offsetHz) >= lowest * widthHz && 2 * Math.abs(offsetHz) < highest * widthHz;
    return examined.map(({ values }) => meanDelayNs(layout.toneOffsetsHz, values, isInside));
  };
  const [middleNs, edgesNs] = [delaysNs(SIGNATURE.middle), delaysNs(SIGNATURE.edges)];
  const laterNs = median(edgesNs.map((delayNs, index) => delayNs - middleNs[index]));
  return median(middleNs) < 0.4 * stretch * SIGNATURE.middleNs && laterNs < 0.5 * stretch * SIGNATURE.edgesLaterNs;
}

/** From the phase step between neighbouring tones; NaN where there are none. */
function meanDelayNs(offsetsHz: Float64Array, values: Float32Array, isInside: (offsetHz: number) => boolean): number {
  const stepHz = offsetsHz[1] - offsetsHz[0];
  const turn = { re: 0, im: 0 };
  for (let tone = 1, i = 2; tone < offsetsHz.length; tone++, i += 2) {
    if (offsetsHz[tone] - offsetsHz[tone - 1] !== stepHz || !isInside(offsetsHz[tone])) continue;
    turn.re += values[i] * values[i - 2] + values[i + 1] * values[i - 1];
    turn.im += values[i + 1] * values[i - 2] - values[i] * values[i - 1];
  }
  return power(turn) > 0 ? (-phaseRad(turn) / (2 * Math.PI * stepHz)) * 1e9 : NaN;
}
