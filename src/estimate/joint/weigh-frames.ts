// Which frames belong in the mean of a capture, and how each lies against it.
import { indices } from '../../channel/subset.js';
import { argMax } from '../../dsp/statistics.js';
import { align } from './align.js';
import { weighFaintFrames } from './faint-frames.js';
import { againstOthers, medianMismatch, snrOf, weigh, type Weighed } from './frame-mean.js';
import { signalShare } from './neighbours.js';
import type { ToneGrid } from './tone-grid.js';

/** Frames tried as the first template, so that one bad frame cannot be it. */
const TEMPLATE_TRIALS = 5;
/** A shift less sure than this may lie on the wrong peak. */
const SURE_SHIFT_CELLS = 0.25;
/** Below this SNR of their correlation, two frames often miss each other's peak among those of noise. */
const LEAST_PAIR_SNR = 30;
/** On fewer tones one path holds nearly as much noise as the whole frame. */
const LEAST_FAINT_TONES = 16;

/** Two or more frames: first against a template, then each against the mean of the others. */
export function weighFrames(grid: ToneGrid, frames: Float64Array[]): Weighed {
  const all = indices(frames.length);
  const signalShares = frames.map((frame) => signalShare(grid, frame));
  // Frames of noise alone must not set the standard, however many they are.
  const heard = signalShares.some((share) => share > 0) ? all.filter((i) => signalShares[i] > 0) : all;
  const typical = typicalFrame(grid, frames, heard);
  const alignments = frames.map((frame) => align(grid, frames[typical], frame));
  const peers = heard.filter((i) => i !== typical);
  // Two like frames have the square of one's signal share in common.
  const usualMismatch = peers.length > 0 ? medianMismatch(alignments, peers) : 1 - signalShares[typical] ** 2;
  const pairSnr = (frames[0].length / 2) * Math.max(snrOf(usualMismatch), signalShares[typical] ** 2);
  const isFaint = pairSnr < LEAST_PAIR_SNR && grid.bins.length >= LEAST_FAINT_TONES;
  if (isFaint) return weighFaintFrames(grid, frames, typical, alignments);

  // The template's noise shrinks the gain of every frame but its own.
  alignments[typical].gain = { re: Math.sqrt(1 - usualMismatch) || 1, im: 0 };
  const rough = weigh(frames, alignments, usualMismatch);
  const sureNs = SURE_SHIFT_CELLS * grid.resolutionNs;
  const startsNs = alignments.map(({ shiftNs, shiftSigmaNs }) => (shiftSigmaNs < sureNs ? shiftNs : undefined));
  return againstOthers(grid, frames, rough, heard, startsNs);
}

/** Of a few candidates spread over the capture, the one most like the others. */
function typicalFrame(grid: ToneGrid, frames: Float64Array[], candidates: number[]): number {
  const count = Math.min(TEMPLATE_TRIALS, candidates.length);
  const trials = Array.from(
    { length: count },
    (_, i) => candidates[Math.floor(((i + 0.5) * candidates.length) / count)],
  );
  const likeness = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++) {
      const { mismatch } = align(grid, frames[trials[i]], frames[trials[j]]);
      likeness[i] -= mismatch;
      likeness[j] -= mismatch;
    }
  }
  return trials[argMax(likeness)];
}
