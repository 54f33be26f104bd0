import { shapeOf, type Sounding } from '../../channel/sounding.js';
import { type Complex, energy, power } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import { argMax, median } from '../../dsp/statistics.js';
import { clamp } from '../../dsp/units.js';
import { advance, transpose } from './rows.js';
import { strongestDelayNs, type ToneGrid, toneGridOf } from './tone-grid.js';

/** The frames of one unchanged channel, as one. */
export interface Combined {
  /** `[rx, tx, tone]`, with the gain, phase and time zero of the first frame that is not empty. */
  channel: Float64Array;
  /** How much later than in `channel` each frame sees every path. NaN for a frame that was left out. */
  shiftsNs: Float64Array;
  /** How many frames went into it. */
  used: number;
}

/** frame ≈ gain · template, delayed by `shiftNs`. */
export interface Alignment {
  shiftNs: number;
  gain: Complex;
  /** The share of the frame's energy that this leaves unexplained. */
  mismatch: number;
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
  const rows = present.map((index) => transpose(frames[index].values, rx * tx));
  const shiftsNs = new Float64Array(frames.length).fill(NaN);
  shiftsNs[present[0]] = 0;
  if (rows.length === 1) return { channel: rows[0], shiftsNs, used: 1 };

  const typical = typicalFrame(grid, rows);
  const rough = rows.map((frame) => align(grid, typical, frame));
  const mean = average(grid, rows, rough, weigh(rough));
  const fine = rows.map((frame, i) => align(grid, mean, frame, rough[i].shiftNs));
  const weights = weigh(fine);
  present.forEach((index, i) => (shiftsNs[index] = weights[i] > 0 ? fine[i].shiftNs - fine[0].shiftNs : NaN));

  const channel = new Float64Array(mean.length);
  const { gain, mismatch } = fine[0];
  const rescale = 1 / Math.sqrt(1 - mismatch);
  const firstGain = weights[0] > 0 ? gain : { re: gain.re * rescale || 1, im: gain.im * rescale || 0 };
  addScaled(channel, advance(grid, average(grid, rows, fine, weights), -fine[0].shiftNs), firstGain);
  return { channel, shiftsNs, used: weights.filter((weight) => weight > 0).length };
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
    addScaled(mean, advance(grid, rows[i], shiftNs), { re: scale * gain.re, im: -scale * gain.im });
  });
  return mean;
}

function addScaled(sum: Float64Array, values: Float64Array, { re, im }: Complex): void {
  for (let i = 0; i < sum.length; i += 2) {
    sum[i] += re * values[i] - im * values[i + 1];
    sum[i + 1] += re * values[i + 1] + im * values[i];
  }
}

/** The least-squares shift and gain: the peak of the cross-correlation, by Newton's method from `nearNs` or an FFT. */
export function align(grid: ToneGrid, template: Float64Array, frame: Float64Array, nearNs?: number): Alignment {
  const rates = grid.ratesRadPerNs;
  const cross = new Float64Array(2 * rates.length);
  for (let at = 0; at < frame.length;) {
    for (let k = 0; k < cross.length; k += 2, at += 2) {
      cross[k] += template[at] * frame[at] + template[at + 1] * frame[at + 1];
      cross[k + 1] += template[at] * frame[at + 1] - template[at + 1] * frame[at];
    }
  }
  let shiftNs = nearNs ?? strongestDelayNs(grid, cross);
  const sum = { re: 0, im: 0 };
  for (let step = 0; step < 8; step++) {
    const ramp = kernels.phaseRamps(Float64Array.of(-shiftNs), rates);
    let [re, im, slopeRe, slopeIm, bendRe, bendIm] = [0, 0, 0, 0, 0, 0];
    for (let k = 0; k < rates.length; k++) {
      const termRe = cross[2 * k] * ramp[2 * k] - cross[2 * k + 1] * ramp[2 * k + 1];
      const termIm = cross[2 * k] * ramp[2 * k + 1] + cross[2 * k + 1] * ramp[2 * k];
      re += termRe;
      im += termIm;
      slopeRe += rates[k] * termIm;
      slopeIm -= rates[k] * termRe;
      bendRe -= rates[k] ** 2 * termRe;
      bendIm -= rates[k] ** 2 * termIm;
    }
    [sum.re, sum.im] = [re, im];
    const curvature = re * bendRe + im * bendIm + slopeRe ** 2 + slopeIm ** 2;
    const changeNs = -(re * slopeRe + im * slopeIm) / curvature;
    if (!(curvature < 0)) break;
    shiftNs += clamp(changeNs, -grid.resolutionNs / 4, grid.resolutionNs / 4);
    if (Math.abs(changeNs) < 1e-5 * grid.resolutionNs) break;
  }
  const templateEnergy = energy(template);
  return {
    shiftNs,
    gain: { re: sum.re / templateEnergy, im: sum.im / templateEnergy },
    mismatch: Math.max(0, 1 - power(sum) / (templateEnergy * energy(frame))),
  };
}
