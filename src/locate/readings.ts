import { circularMean } from '../dsp/circular.js';
import { mean, median, standardDeviation } from '../dsp/statistics.js';
import { wrap } from '../dsp/units.js';

export interface Reading {
  value: number;
  variance: number;
  /** Of an azimuth that came with an elevation. */
  cosElevation?: number;
}

/** One of the rival values of a quantity, and its share of the readings. */
export interface Candidate extends Reading {
  share: number;
}

const MAX_CANDIDATES = 3;
/** The part of a reading's variance that repeats keep: multipath stays as it is while the client does. */
const SHARED_VARIANCE = 0.4;

/**
 * Reduces repeated readings to a few candidates. Readings that agree are averaged; one that jumped to another path
 * stays a candidate of its own. `period` is that of a quantity that wraps.
 */
export function mergeReadings(readings: readonly Reading[], period?: number): Candidate[] {
  const candidates: Candidate[] = [];
  let left = (period ? unwrapped(readings, period) : readings).toSorted((a, b) => a.value - b.value);
  while (left.length > 0 && candidates.length < MAX_CANDIDATES) {
    const [from, to] = largestGroup(left);
    const group = left.slice(from, to);
    const weights = group.map(({ variance }) => 1 / variance);
    const variance = 1 / mean(weights);
    const scatter = group.length > 2 ? standardDeviation(group.map(({ value }) => value)) ** 2 : 0;
    const cosines = group.flatMap(({ cosElevation }) => cosElevation ?? []);
    candidates.push({
      value: variance * mean(group.map(({ value }, i) => value * weights[i])),
      variance: SHARED_VARIANCE * variance + Math.max((1 - SHARED_VARIANCE) * variance, scatter) / group.length,
      share: group.length / readings.length,
      ...(cosines.length > 0 && { cosElevation: median(cosines) }),
    });
    left = left.toSpliced(from, to - from);
  }
  return candidates;
}

/** Moves the seam of the circle opposite the readings' mean direction. */
function unwrapped(readings: readonly Reading[], period: number): Reading[] {
  const values = readings.map(({ value }) => value);
  const centre = circularMean(values, period);
  return readings.map((reading) => ({ ...reading, value: centre + wrap(reading.value - centre, period) }));
}

/** The window that holds the most of the sorted readings: six deviations wide, stated or seen. */
function largestGroup(sorted: readonly Reading[]): [from: number, to: number] {
  const statedSigma = Math.sqrt(median(sorted.map(({ variance }) => variance)));
  const width = 6 * Math.max(statedSigma, seenSigma(sorted));
  let best: [number, number] = [0, 1];
  for (let from = 0, to = 0; from < sorted.length; from++) {
    while (to < sorted.length && sorted[to].value - sorted[from].value <= width) to++;
    if (to - from > best[1] - best[0]) best = [from, to];
  }
  return best;
}

/** From the shortest span that holds half of the readings, which is 1.35 deviations of a Gaussian. */
function seenSigma(sorted: readonly Reading[]): number {
  if (sorted.length < 5) return 0;
  const half = Math.ceil(sorted.length / 2) - 1;
  const spans = sorted.slice(half).map(({ value }, i) => value - sorted[i].value);
  return spans.reduce((shortest, span) => Math.min(shortest, span)) / 1.35;
}
