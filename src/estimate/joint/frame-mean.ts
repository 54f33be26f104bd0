// The weighted mean of aligned frames.
import { power } from '../../dsp/complex.js';
import { median, sum } from '../../dsp/statistics.js';
import { addScaledInPlace } from '../../dsp/vectors.js';
import { temporaryCopy, withWorkspace } from '../../dsp/workspace.js';
import { align, type Alignment } from './align.js';
import { advance } from './rows.js';
import type { ToneGrid } from './tone-grid.js';

export interface Weighed {
  alignments: Alignment[];
  /** Of the mean. Zero for a frame that is left out. */
  shares: number[];
}

/** A frame that fits this many times worse than the median one is left out. */
export const OUTLIER_RATIO = 5;
/** Rounding to single precision, below which frames are all equally good. */
const MIN_MISMATCH = 1e-10;

export function snrOf(mismatch: number): number {
  return Math.max(1 - mismatch, MIN_MISMATCH) / Math.max(mismatch, MIN_MISMATCH);
}

export function medianMismatch(alignments: Alignment[], of: number[]): number {
  return median(of.map((i) => alignments[i].mismatch));
}

/** By each frame's signal over noise, and zero for outliers. None outweighs the usual frame, or the template would. */
export function weigh(frames: Float64Array[], alignments: Alignment[], usualMismatch: number): Weighed {
  const usual = snrOf(usualMismatch);
  // An SNR read from n samples strays by 1 / √n. Weights that followed that would only add noise.
  const leeway = 1 + 2 / Math.sqrt(frames[0].length / 2);
  const weights = alignments.map(({ mismatch }) => {
    const snr = leeway * snrOf(mismatch);
    return mismatch < 1 && OUTLIER_RATIO * snr >= usual ? Math.min(snr, usual) : 0;
  });
  return { alignments, shares: sharesOf(weights) };
}

export function sharesOf(weights: number[]): number[] {
  const total = sum(weights);
  return weights.map((weight) => weight && weight / total);
}

/** With the template's gain, phase and time zero. */
export function meanOf(grid: ToneGrid, frames: Float64Array[], { alignments, shares }: Weighed): Float64Array {
  const mean = new Float64Array(frames[0].length);
  shares.forEach((share, i) => {
    if (share > 0) addAligned(mean, grid, frames[i], alignments[i], share);
  });
  return mean;
}

/**
 * Aligns and weighs each frame against the mean of the others: one that held its own noise would flatter it. The `heard`
 * frames set the standard. A frame without a start is searched for over all shifts.
 */
export function againstOthers(
  grid: ToneGrid,
  frames: Float64Array[],
  before: Weighed,
  heard: number[],
  startsNs: (number | undefined)[] = [],
): Weighed {
  if (before.shares.includes(1)) return before;
  const alignments = alignWithOthers(grid, frames, before, startsNs);
  return weigh(frames, alignments, medianMismatch(alignments, heard));
}

export function alignWithOthers(
  grid: ToneGrid,
  frames: Float64Array[],
  before: Weighed,
  startsNs: (number | undefined)[],
): Alignment[] {
  return withOthers(grid, frames, before, (others, i) => {
    const { gain, ...rest } = align(grid, others, frames[i], startsNs[i]);
    const othersShare = 1 - before.shares[i];
    return { ...rest, gain: { re: gain.re * othersShare, im: gain.im * othersShare } };
  });
}

/** Calls `compare` for each frame with the mean less that frame's part, which lasts only for the call. */
export function withOthers<Result>(
  grid: ToneGrid,
  frames: Float64Array[],
  weighed: Weighed,
  compare: (others: Float64Array, index: number) => Result,
): Result[] {
  const mean = meanOf(grid, frames, weighed);
  return weighed.shares.map((share, i) =>
    withWorkspace(() => {
      const others = temporaryCopy(mean);
      if (share > 0) addAligned(others, grid, frames[i], weighed.alignments[i], -share);
      return compare(others, i);
    }),
  );
}

function addAligned(to: Float64Array, grid: ToneGrid, frame: Float64Array, alignment: Alignment, share: number): void {
  const { shiftNs, gain } = alignment;
  const scale = share / power(gain);
  withWorkspace(() => addScaledInPlace(to, advance(grid, frame, shiftNs), scale * gain.re, -scale * gain.im));
}
