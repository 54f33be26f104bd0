import { shapeOf, type Sounding } from '../../channel/sounding.js';
import { power } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import { argMax, median } from '../../dsp/statistics.js';
import { addScaledInPlace } from '../../dsp/vectors.js';
import { withWorkspace } from '../../dsp/workspace.js';
import { align, type Alignment } from './align.js';
import { advance, type Channel } from './rows.js';
import { type ToneGrid, toneGridOf } from './tone-grid.js';

/** The frames of one unchanged channel, as one. */
export interface Combined {
  /** With the gain, phase and time zero of the first frame that is not empty. */
  channel: Channel;
  /** How much later than in `channel` each frame sees every path. NaN for a frame that was left out. */
  shiftsNs: Float64Array;
  /** How many frames went into it. */
  used: number;
}

/** Frames tried as the first template, so that one bad frame cannot be it. */
const TEMPLATE_TRIALS = 5;
/** A frame that fits this many times worse than the median one is left out. */
const OUTLIER_RATIO = 5;
/** Rounding to single precision, below which frames are all equally good. */
const MIN_MISMATCH = 1e-10;

/** Aligns the frames in gain, phase and time zero, and averages those that agree. Undefined when all are empty. */
export function combineFrames({ layout, frames }: Sounding): Combined | undefined {
  const { rx, tx } = shapeOf(layout);
  const grid = toneGridOf(layout.toneOffsetsHz);
  const present = frames.flatMap(({ values }, index) => (values.some((value) => value !== 0) ? [index] : []));
  if (present.length === 0) return undefined;
  const rows = present.map((index) => kernels.transpose(frames[index].values, rx * tx));
  const shiftsNs = new Float64Array(frames.length).fill(NaN);
  shiftsNs[present[0]] = 0;
  if (rows.length === 1) return { channel: { layout, rows: rows[0] }, shiftsNs, used: 1 };

  const typical = typicalFrame(grid, rows);
  const rough = rows.map((frame) => align(grid, typical, frame));
  const mean = average(grid, rows, rough, weigh(rough));
  const fine = rows.map((frame, i) => align(grid, mean, frame, rough[i].shiftNs));
  const weights = weigh(fine);
  present.forEach((index, i) => (shiftsNs[index] = weights[i] > 0 ? fine[i].shiftNs - fine[0].shiftNs : NaN));

  const combined = new Float64Array(mean.length);
  // A first frame that was left out may have no gain to speak of.
  const { re, im } = weights[0] > 0 ? fine[0].gain : { re: 1, im: 0 };
  addScaledInPlace(combined, advance(grid, average(grid, rows, fine, weights), -fine[0].shiftNs), re, im);
  return { channel: { layout, rows: combined }, shiftsNs, used: weights.filter((weight) => weight > 0).length };
}

/** Of a few frames spread over the capture, the one most like the others. */
function typicalFrame(grid: ToneGrid, rows: Float64Array[]): Float64Array {
  const count = Math.min(TEMPLATE_TRIALS, rows.length);
  const trials = Array.from({ length: count }, (_, i) => rows[Math.floor(((i + 0.5) * rows.length) / count)]);
  const likeness = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++) {
      const { mismatch } = align(grid, trials[i], trials[j]);
      likeness[i] -= mismatch;
      likeness[j] -= mismatch;
    }
  }
  return trials[argMax(likeness)];
}

/** One over each frame's noise, and zero for outliers. None outweighs the median frame, or the template would. */
function weigh(alignments: Alignment[]): number[] {
  const mismatches = alignments.map(({ mismatch }) => Math.max(mismatch, MIN_MISMATCH));
  const usual = median(mismatches);
  return mismatches.map((mismatch) =>
    mismatch > OUTLIER_RATIO * usual || mismatch >= 1 ? 0 : 1 / Math.max(mismatch, usual),
  );
}

function average(grid: ToneGrid, rows: Float64Array[], alignments: Alignment[], weights: number[]): Float64Array {
  const total = weights.reduce((sum, weight) => sum + weight);
  const mean = new Float64Array(rows[0].length);
  alignments.forEach(({ shiftNs, gain }, i) => {
    if (weights[i] === 0) return;
    const scale = weights[i] / (total * power(gain));
    withWorkspace(() => addScaledInPlace(mean, advance(grid, rows[i], shiftNs), scale * gain.re, -scale * gain.im));
  });
  return mean;
}
