// Frames too weak to be aligned with one another.
import { indices } from '../../channel/subset.js';
import { innerProduct } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import { addScaledInPlace } from '../../dsp/vectors.js';
import { align, type Alignment } from './align.js';
import { againstOthers, medianMismatch, snrOf, weigh, type Weighed } from './frame-mean.js';
import { strongestDelayNs, type ToneGrid } from './tone-grid.js';

/** Among n shifts, noise makes a peak of an SNR above ln n + x with a chance of about exp(-x). */
const NOISE_PEAK_MARGIN = 4;
/** A faint frame that starts on the wrong peak finds the right one as the mean clears. */
const MOST_PASSES = 3;

/** `toTypical` aligns them with the typical frame. Its strongest path alone has far less noise, and may serve better. */
export function weighFaintFrames(
  grid: ToneGrid,
  frames: Float64Array[],
  typical: number,
  toTypical: Alignment[],
): Weighed {
  const all = indices(frames.length);
  const peers = all.filter((i) => i !== typical);
  const path = strongestPathOf(grid, frames[typical]);
  const toPath = frames.map((frame) => align(grid, path, frame));
  const alignments = medianMismatch(toPath, peers) < medianMismatch(toTypical, peers) ? toPath : toTypical;
  const usualMismatch = medianMismatch(alignments, peers);
  // Frames of noise, each aligned at its best peak, would add up to a likeness of the template.
  if ((frames[0].length / 2) * snrOf(usualMismatch) < Math.log(grid.bins.length) + NOISE_PEAK_MARGIN) {
    return { alignments, shares: all.map((i) => (i === 0 ? 1 : 0)) };
  }
  let weighed = weigh(frames, alignments, usualMismatch);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const next = againstOthers(grid, frames, weighed, all);
    // The mean of a few can still be the noisier template.
    if (medianMismatch(next.alignments, peers) >= medianMismatch(weighed.alignments, peers)) break;
    weighed = next;
  }
  return weighed;
}

/** Each row's part at the frame's strongest delay. */
function strongestPathOf(grid: ToneGrid, frame: Float64Array): Float64Array {
  const tones = grid.bins.length;
  const response = kernels.phaseRamps(Float64Array.of(strongestDelayNs(grid, frame)), grid.ratesRadPerNs);
  const rows = new Float64Array(frame.length);
  for (let at = 0; at < frame.length; at += 2 * tones) {
    const { re, im } = innerProduct(response, frame.subarray(at, at + 2 * tones));
    addScaledInPlace(rows.subarray(at, at + 2 * tones), response, re / tones, im / tones);
  }
  return rows;
}
