import { argMax, mean, quantile, sum } from '../dsp/statistics.js';
import { SPECTRUM_BPM } from './rates.js';
import type { Reading, Rhythm } from './reading.js';
import { bandPass, magnitudesAt } from './series.js';

/** In seconds from the first frame. */
export interface Interval {
  fromS: number;
  toS: number;
}

export interface RateWindow {
  /** Its middle. */
  timeS: number;
  /** `breathing` has a rate. The others name what fills most of the window. */
  state: 'breathing' | 'pause' | 'movement' | 'gap';
  rateBpm?: number;
}

export interface Timeline {
  windows: RateWindow[];
  pauses: Interval[];
  /** A usual breath spans about -1 to 1. Which way is in and which out is unknown. */
  waveform: { timeS: number; value: number }[];
}

/** One segment, and what it holds of one person. */
export interface Stretch {
  reading: Reading;
  rhythm?: Rhythm;
}

interface Sample {
  timeS: number;
  value: number;
  state: RateWindow['state'];
  /** Of its segment: this person's, and those of the others. */
  rateBpm: number;
  othersBpm: number[];
}

/** The least that sleep medicine calls an apnoea. A slow breather's pause must also outlast a whole breath. */
const SHORTEST_PAUSE_S = 10;
/** A pause has less than this share of the usual depth. */
const PAUSE_DEPTH = 0.3;
const WINDOW_STEPS = 6;
/** Within a minute the rate may fall or rise by this factor; any more, and a harmonic could pass for it. */
const RATE_REACH = 1.8;

/** One person's waveform, pauses and rate in a sliding window. `usualBpm` stands in where they were not found. */
export function timelineOf(stretches: readonly Stretch[], usualBpm: number, windowS: number): Timeline {
  const runs = joinStretches(stretches, usualBpm);
  for (const run of runs) markPausesInPlace(run);
  return {
    windows: runs.flatMap((run) => slideWindow(run, windowS)),
    pauses: runs.flatMap((run) => intervalsWhere(run, ({ state }) => state === 'pause')),
    waveform: runs.flatMap((run) => run.map(({ timeS, value }) => ({ timeS, value }))),
  };
}

/** The spans of consecutive items that pass a test. */
export function intervalsWhere<Item extends { timeS: number }>(
  items: readonly Item[],
  test: (item: Item) => boolean,
): Interval[] {
  const intervals: Interval[] = [];
  items.forEach((item, n) => {
    if (!test(item)) return;
    if (n > 0 && test(items[n - 1])) intervals[intervals.length - 1].toS = item.timeS;
    else intervals.push({ fromS: item.timeS, toS: item.timeS });
  });
  return intervals;
}

/** Runs of evenly spaced samples. A run ends at a long gap, or where the packet rate changes. */
function joinStretches(stretches: readonly Stretch[], usualBpm: number): Sample[][] {
  const runs: Sample[][] = [];
  stretches.forEach((stretch, index) => {
    const samples = samplesOf(stretch, usualBpm);
    const { stepS } = stretch.reading.grid;
    const run = runs.at(-1);
    const isSteady = index > 0 && Math.abs(stepS / stretches[index - 1].reading.grid.stepS - 1) < 0.02;
    if (!run || !isSteady || samples[0].timeS - run[run.length - 1].timeS > 3 * stepS) return void runs.push(samples);
    // Each segment's sign is arbitrary: take the one that repeats the breath before it.
    const lastBreath = run.slice(-Math.round(60 / samples[0].rateBpm / stepS));
    const sign = sum(lastBreath.map(({ value }, n) => value * (samples[n]?.value ?? 0))) < 0 ? -1 : 1;
    for (const sample of samples) run.push({ ...sample, value: sign * sample.value });
  });
  return runs;
}

function samplesOf({ reading, rhythm }: Stretch, usualBpm: number): Sample[] {
  const { grid, isMoving, rhythms } = reading;
  const rateBpm = rhythm?.rateBpm ?? usualBpm;
  const values = rhythm ? bandPass(rhythm.signal, grid.stepS, rateBpm / 3, rateBpm * 3) : grid.timesS.map(() => 0);
  const scale = quantile(values.map(Math.abs), 0.9) || 1;
  const othersBpm = rhythms.filter((other) => other !== rhythm).map((other) => other.rateBpm);
  return Array.from(grid.timesS, (timeS, n) => ({
    timeS,
    value: values[n] / scale,
    state: grid.isGap[n] ? 'gap' : isMoving[n] ? 'movement' : 'breathing',
    rateBpm,
    othersBpm,
  }));
}

function stepOf(run: readonly Sample[]): number {
  return (run[run.length - 1].timeS - run[0].timeS) / (run.length - 1);
}

/** Where nothing is known, in a gap or during movement, there is no pause. */
function markPausesInPlace(run: Sample[]): void {
  const stepS = stepOf(run);
  const depthOfSine = Math.SQRT1_2;
  const spans = run.map(({ rateBpm }) => Math.round(Math.max(SHORTEST_PAUSE_S, 60 / rateBpm) / stepS));
  const isPauseFrom = spans.map((span, first) => {
    const samples = run.slice(first, first + span);
    if (samples.length < span || samples.some(({ state }) => state !== 'breathing')) return false;
    return spreadAboutLine(samples.map(({ value }) => value)) < PAUSE_DEPTH * depthOfSine;
  });
  isPauseFrom.forEach((isPause, first) => {
    if (isPause) for (let n = first; n < first + spans[first]; n++) run[n].state = 'pause';
  });
}

/** The standard deviation about the best straight line: a held breath creeps back as the high-pass forgets it. */
function spreadAboutLine(values: readonly number[]): number {
  const level = mean(values);
  const ramp = values.map((_, n) => n - (values.length - 1) / 2);
  const slope = sum(values.map((value, n) => value * ramp[n])) / sum(ramp.map((place) => place ** 2));
  return Math.sqrt(mean(values.map((value, n) => (value - level - slope * ramp[n]) ** 2)));
}

function slideWindow(run: readonly Sample[], windowS: number): RateWindow[] {
  const stepS = stepOf(run);
  const span = Math.min(run.length, Math.max(2, Math.round(windowS / stepS)));
  const windows: RateWindow[] = [];
  for (let first = 0; first + span <= run.length; first += Math.ceil(span / WINDOW_STEPS)) {
    const samples = run.slice(first, first + span);
    const { timeS } = samples[span >> 1];
    const states = ['breathing', 'pause', 'movement', 'gap'] as const;
    const counts = states.map((wanted) => samples.filter(({ state }) => state === wanted).length);
    if (counts[0] > span / 2) windows.push({ timeS, state: 'breathing', rateBpm: rateIn(samples, stepS) });
    else windows.push({ timeS, state: states[1 + argMax(counts.slice(1))] });
  }
  return windows;
}

function rateIn(samples: readonly Sample[], stepS: number): number {
  const calm = samples.filter(({ state }) => state === 'breathing');
  const level = mean(calm.map(({ value }) => value));
  const tapered = samples.map(({ value, state }, n) =>
    state === 'breathing' ? (value - level) * Math.sin((Math.PI * (n + 0.5)) / samples.length) : 0,
  );
  const { rateBpm, othersBpm } = calm[calm.length >> 1];
  const ratesBpm = SPECTRUM_BPM.filter(
    (bpm) =>
      Math.abs(Math.log(bpm / rateBpm)) < Math.log(RATE_REACH) &&
      othersBpm.every((otherBpm) => Math.abs(bpm - rateBpm) < Math.abs(bpm - otherBpm)),
  );
  return ratesBpm[argMax(magnitudesAt(tapered, stepS, ratesBpm))];
}
