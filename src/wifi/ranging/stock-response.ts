import { multiplyInPlace } from '../../dsp/complex.js';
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
    const phaseRad = delayRad + x1 * x + x3 * x ** 3 + x13 * x ** 13;
    response[2 * tone] = dbToAmplitude(STOCK.edgeDb * x * x);
    multiplyInPlace(response, tone, Math.cos(phaseRad), Math.sin(phaseRad));
  }
  return response;
}
