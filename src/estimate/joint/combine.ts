import { isEmptyFrame, shapeOf, type Sounding } from '../../channel/sounding.js';
import { kernels } from '../../dsp/kernels.js';
import { addScaledInPlace } from '../../dsp/vectors.js';
import { meanOf } from './frame-mean.js';
import { reweighByAgreement } from './reweigh.js';
import { advance, type Channel } from './rows.js';
import { toneGridOf } from './tone-grid.js';
import { weighFrames } from './weigh-frames.js';

/** The frames of one unchanged channel, as one. */
export interface Combined {
  /** With the gain, phase and time zero of the first frame that is not empty. */
  channel: Channel;
  /** How much later than in `channel` each frame sees every path. NaN for a frame that was left out. */
  shiftsNs: Float64Array;
  /** How well that first frame's time zero is known against the mean of all: averaging does not shrink its noise. */
  timeZeroSigmaNs: number;
  /** How many frames went into it. */
  used: number;
}

/** Aligns the frames in gain, phase and time zero, and averages those that agree. Undefined when all are empty. */
export function combineFrames({ layout, frames }: Sounding): Combined | undefined {
  const { rx, tx } = shapeOf(layout);
  const grid = toneGridOf(layout.toneOffsetsHz);
  const present = frames.flatMap((frame, index) => (isEmptyFrame(frame) ? [] : [index]));
  if (present.length === 0) return undefined;
  const rows = present.map((index) => kernels.transpose(frames[index].values, rx * tx));
  const shiftsNs = new Float64Array(frames.length).fill(NaN);
  shiftsNs[present[0]] = 0;
  if (rows.length === 1) return { channel: { layout, rows: rows[0] }, shiftsNs, timeZeroSigmaNs: 0, used: 1 };

  const { alignments, shares } = reweighByAgreement(grid, rows, weighFrames(grid, rows));
  const [first] = alignments;
  present.forEach((index, i) => (shiftsNs[index] = shares[i] > 0 ? alignments[i].shiftNs - first.shiftNs : NaN));
  // A first frame that was left out may have no gain to speak of.
  const { re, im } = shares[0] > 0 ? first.gain : { re: 1, im: 0 };
  const combined = new Float64Array(rows[0].length);
  addScaledInPlace(combined, advance(grid, meanOf(grid, rows, { alignments, shares }), -first.shiftNs), re, im);
  return {
    channel: { layout, rows: combined },
    shiftsNs,
    // It was aligned with the others, and the mean follows it by its own share.
    timeZeroSigmaNs: shares[0] < 1 ? (1 - shares[0]) * first.shiftSigmaNs : 0,
    used: shares.filter((share) => share > 0).length,
  };
}
