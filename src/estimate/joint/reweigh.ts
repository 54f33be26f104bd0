// Corrects the frames' weights by what their agreement shows.
import { argMax, median } from '../../dsp/statistics.js';
import { type Agreement, agreementsOf } from './agreement.js';
import { align } from './align.js';
import { alignWithOthers, OUTLIER_RATIO, sharesOf, type Weighed } from './frame-mean.js';
import type { ToneGrid } from './tone-grid.js';

/** Weights within this factor of the best ones cost at most 0.5 dB. */
const WEIGHT_TOLERANCE = 2;

/** Leaves out frames of another channel, and lets a clean frame that agrees with the others outweigh them. */
export function reweighByAgreement(grid: ToneGrid, frames: Float64Array[], weighed: Weighed): Weighed {
  if (weighed.shares.includes(1)) return weighed;
  const agreements = agreementsOf(grid, frames, weighed);
  const isStray = straysOf(agreements, weighed);
  if (!isStray.includes(true)) return favourCleanFrames(grid, frames, weighed, agreements);
  const rest = { ...weighed, shares: sharesOf(weighed.shares.map((share, i) => (isStray[i] ? 0 : share))) };
  return favourCleanFrames(grid, frames, rest, agreementsOf(grid, frames, rest));
}

/** Real frames all differ a little, so a stray must differ far more than the usual frame does, or could unseen. */
function straysOf(agreements: Agreement[], { shares }: Weighed): boolean[] {
  const kept = agreements.filter((_, i) => shares[i] > 0);
  const usual = median(kept.map(({ difference }) => difference));
  const unseen = lowerMedian(kept.map(({ mostByChance }) => mostByChance));
  return agreements.map(
    ({ difference, mostByChance }) => difference > Math.max(mostByChance, unseen, OUTLIER_RATIO * usual),
  );
}

function favourCleanFrames(grid: ToneGrid, frames: Float64Array[], before: Weighed, agreements: Agreement[]): Weighed {
  const kept = before.shares.flatMap((share, i) => (share > 0 ? [i] : []));
  const snrPerShare = lowerMedian(kept.map((i) => agreements[i].mostSnr / before.shares[i]));
  const weights = before.shares.map((share, i) => Math.max(share, agreements[i].leastSnr / snrPerShare));
  if (kept.every((i) => weights[i] <= WEIGHT_TOLERANCE * before.shares[i])) return before;

  // Clean frames that were aligned by way of a noisy mean do not fit one another as well as they could.
  const cleanest = argMax(weights);
  const startsNs = before.alignments.map(({ shiftNs }) => shiftNs - before.alignments[cleanest].shiftNs);
  const alignments = frames.map((frame, i) => align(grid, frames[cleanest], frame, startsNs[i]));
  const shares = sharesOf(weights);
  return { shares, alignments: alignWithOthers(grid, frames, { alignments, shares }, startsNs) };
}

/** Of two middle values one may be infinite, and so would be their mean. */
function lowerMedian(values: number[]): number {
  return Float64Array.from(values).sort()[Math.floor((values.length - 1) / 2)];
}
