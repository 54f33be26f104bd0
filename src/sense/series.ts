import { fft, inverseFft } from '../dsp/fft.js';
import { differences, median } from '../dsp/statistics.js';
import { clamp } from '../dsp/units.js';

/** Evenly spaced times over one segment. */
export interface TimeGrid {
  timesS: Float64Array;
  stepS: number;
  /** 1 where no frame is near, so that the values only bridge a gap. */
  isGap: Uint8Array;
  /** Values at the segment's own times, linearly interpolated onto the grid. */
  resample(values: readonly Float64Array[]): Float64Array[];
}

/** A few lost frames are no gap. */
export function isGapLong(spanS: number, stepS: number): boolean {
  return spanS > Math.max(1, 3 * stepS);
}

/** A grid as fine as `leastStepS`, or as the usual interval between `sourcesS` where that is longer. */
export function timeGrid(sourcesS: readonly number[], leastStepS: number): TimeGrid {
  const stepS = Math.max(leastStepS, median(differences(sourcesS)));
  const count = Math.round((sourcesS[sourcesS.length - 1] - sourcesS[0]) / stepS) + 1;
  const timesS = Float64Array.from({ length: count }, (_, i) => sourcesS[0] + i * stepS);
  let before = 0;
  const places = Array.from(timesS, (timeS) => {
    while (before < sourcesS.length - 2 && sourcesS[before + 1] <= timeS) before++;
    const spanS = sourcesS[before + 1] - sourcesS[before];
    return { before, spanS, share: clamp((timeS - sourcesS[before]) / (spanS || 1), 0, 1) };
  });
  return {
    timesS,
    stepS,
    isGap: Uint8Array.from(places, ({ spanS }) => Number(isGapLong(spanS, stepS))),
    resample: (values) =>
      places.map(({ before, share }) =>
        values[before].map((value, i) => value + share * (values[before + 1][i] - value)),
      ),
  };
}

/** The mean of the values up to `reach` places to either side of each. */
export function movingAverage(values: ArrayLike<number>, reach: number): Float64Array {
  const totals = runningTotals(values);
  return Float64Array.from({ length: values.length }, (_, i) => {
    const [from, to] = [Math.max(0, i - reach), Math.min(values.length, i + reach + 1)];
    return (totals[to] - totals[from]) / (to - from);
  });
}

/** Element i is the sum of the first i values. */
export function runningTotals(values: ArrayLike<number>): Float64Array {
  const totals = new Float64Array(values.length + 1);
  for (let i = 0; i < values.length; i++) totals[i + 1] = totals[i] + values[i];
  return totals;
}

/** |Σ x[n] · exp(-j2π · rate · n · step)|: an oversampled DFT, at just the rates wanted. */
export function magnitudesAt(values: ArrayLike<number>, stepS: number, ratesBpm: ArrayLike<number>): Float64Array {
  return Float64Array.from(ratesBpm, (rateBpm) => {
    // Goertzel's recurrence
    const twiceCos = 2 * Math.cos((2 * Math.PI * rateBpm * stepS) / 60);
    let [last, older] = [0, 0];
    for (let n = 0; n < values.length; n++) {
      const next = values[n] + twiceCos * last - older;
      older = last;
      last = next;
    }
    return Math.sqrt(Math.max(0, last * last + older * older - twiceCos * last * older));
  });
}

/** The DCT-II: X[m] = Σ x[n] · cos(π m (n + ½) / N). */
export function cosineTransform(values: ArrayLike<number>): Float64Array {
  const count = values.length;
  const padded = new Float64Array(4 * count);
  for (let n = 0; n < count; n++) padded[2 * n] = values[n];
  const spectrum = fft(padded);
  return Float64Array.from({ length: count }, (_, m) => {
    const turnRad = (Math.PI * m) / (2 * count);
    return spectrum[2 * m] * Math.cos(turnRad) + spectrum[2 * m + 1] * Math.sin(turnRad);
  });
}

/** Filters without delay, with soft edges that hardly ring. The series is mirrored at its ends, so that they make no step. */
export function bandPass(values: ArrayLike<number>, stepS: number, fromBpm: number, toBpm: number): Float64Array {
  const gainAt = (bpm: number): number => 1 / (1 + (fromBpm / bpm) ** 4) / (1 + (bpm / toBpm) ** 4);
  const size = 2 * values.length;
  const mirrored = new Float64Array(2 * size);
  for (let n = 0; n < values.length; n++) mirrored[2 * n] = mirrored[2 * (size - 1 - n)] = values[n];
  const gainOfBin = (bin: number): number => gainAt((60 * Math.min(bin, size - bin)) / (size * stepS));
  const filtered = inverseFft(fft(mirrored).map((value, i) => value * gainOfBin(i >> 1)));
  return Float64Array.from({ length: values.length }, (_, n) => filtered[2 * n]);
}

/** From `lowestBpm` up to `highestBpm`. */
export function rateSteps(lowestBpm: number, highestBpm: number, stepBpm: number): Float64Array {
  const count = Math.max(1, Math.floor((highestBpm - lowestBpm) / stepBpm + 1e-9) + 1);
  return Float64Array.from({ length: count }, (_, i) => Number((lowestBpm + i * stepBpm).toFixed(6)));
}
