// A 160 MHz receiver is two of 80 MHz, whose phases can differ by any angle from one frame to the next.
import { type Frame, isEmptyFrame, shapeOf, type Sounding } from '../channel/sounding.js';
import { indices } from '../channel/subset.js';
import { energy, fromPolar, innerProduct, multiplyInPlace, phaseRad } from '../dsp/complex.js';
import { kernels } from '../dsp/kernels.js';
import { temporaryCopy, withWorkspace } from '../dsp/workspace.js';
import { compress, compressionFor } from './compress.js';
import { advance, rowOf } from './rows.js';
import { strongestDelayNs, type ToneGrid, toneGridOf } from './tone-grid.js';

/** The tones of a whole 160 MHz channel span this much, and leave no wide gap. */
const SPAN_HZ = { least: 150e6, most: 160e6 };
/** The step shows in this much of the band on either side, and the rest would only add its own flaws. */
const NEAR_MIDDLE_HZ = 20e6;
/** No channel starts this long before its strongest delay. */
const LEAD_NS = 70;
/** After it, a small room has died away by the first, and a hall by the second. The shorter window shows smaller steps. */
const TAILS_NS = { short: 70, long: 350 };
/** Of the energy just outside the channel's delays, the least that a step must account for. Stray echoes give less. */
const LEAST_SHARE = 0.4;

/** Turns the upper half of each chain back where a step shows: it spreads the channel far beyond its own delays. */
export function withoutBandSteps(sounding: Sounding): Sounding {
  const { layout, frames } = sounding;
  const { offsetsHz, resolutionNs, aliasShiftsNs } = toneGridOf(layout.toneOffsetsHz);
  const spanHz = 1e9 / resolutionNs;
  if (spanHz < SPAN_HZ.least || spanHz > SPAN_HZ.most || aliasShiftsNs.length > 0) return sounding;
  const [from, middle, to] = [-NEAR_MIDDLE_HZ, 0, NEAR_MIDDLE_HZ].map((hz) =>
    offsetsHz.findIndex((offsetHz) => offsetHz > offsetsHz[0] + spanHz / 2 + hz),
  );
  const near = toneGridOf(offsetsHz.subarray(from, to));
  const { tones, rx, tx } = shapeOf(layout);
  const chains = rx * tx;
  const levelled = (frame: Frame): Frame => {
    const values = frame.values.slice();
    const stepsRad = withWorkspace(() =>
      stepsOf(near, kernels.transpose(values.subarray(2 * chains * from, 2 * chains * to), chains), middle - from),
    );
    stepsRad.forEach((stepRad, chain) => {
      const { re, im } = fromPolar(1, -stepRad);
      for (let tone = middle; tone < tones && stepRad !== 0; tone++)
        multiplyInPlace(values, tone * chains + chain, re, im);
    });
    return { ...frame, values };
  };
  return { layout, frames: frames.map((frame) => (isEmptyFrame(frame) ? frame : levelled(frame))) };
}

/** For each row, the phase of the tones from `middle` on against those before, or 0 where no step shows. */
function stepsOf(grid: ToneGrid, given: Float64Array, middle: number): number[] {
  const tones = grid.bins.length;
  const strongestNs = strongestDelayNs(grid, given);
  const within = (leadNs: number, tailNs: number) => ({
    rows: advance(grid, given, strongestNs + (tailNs - leadNs) / 2),
    compression: compressionFor(grid, (tailNs + leadNs) / 2),
  });
  const stepsWithin = (tailNs: number): { stepRad: number; shows: boolean }[] => {
    const inner = within(LEAD_NS, tailNs);
    const outer = within(3 * LEAD_NS, 3 * tailNs);
    return indices(given.length / (2 * tones)).map((chain) => {
      const row = rowOf(inner.rows, chain, tones);
      const lower = compress(inner.compression, temporaryCopy(row).fill(0, 2 * middle));
      const upper = compress(inner.compression, temporaryCopy(row).fill(0, 0, 2 * middle));
      // Within the channel's delays lies |lower + upper|², which is largest when the two are in phase.
      const cross = innerProduct(lower, upper);
      const inOuter = energy(compress(outer.compression, rowOf(outer.rows, chain, tones)));
      const justOutside = inOuter - energy(lower) - energy(upper) - 2 * cross.re;
      const gained = 2 * (Math.hypot(cross.re, cross.im) - cross.re);
      const shows = inner.compression.basis !== undefined && gained > LEAST_SHARE * justOutside;
      return { stepRad: phaseRad(cross), shows };
    });
  };
  const inHall = stepsWithin(TAILS_NS.long);
  return stepsWithin(TAILS_NS.short).map((inRoom, chain) => {
    const { stepRad, shows } = inHall[chain];
    // A long tail can pass for a step in the short window. Taking that out would spread the channel beyond the long one.
    if (inRoom.shows && Math.cos(stepRad - inRoom.stepRad) > Math.cos(stepRad)) return inRoom.stepRad;
    return shows ? stepRad : 0;
  });
}
