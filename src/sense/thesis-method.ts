import { circularMean } from '../dsp/circular.js';
import { fft } from '../dsp/fft.js';
import { argMax, mean } from '../dsp/statistics.js';
import { toRadians, wrap } from '../dsp/units.js';
import type { Timed } from './clock.js';
import { confidenceOf, distinctRates, isInRange, SPECTRUM_BPM } from './rates.js';
import type { Reading, Rhythm } from './reading.js';
import { segmentsOf, SNAPSHOT_S } from './segments.js';
import { magnitudesAt, movingAverage, rateSteps, type TimeGrid, timeGrid } from './series.js';

export interface ResolvedFrame extends Timed {
  direct: { phaseDeg: number };
  /** In order of delay, which is how the thesis follows a path from frame to frame. As many in every frame. */
  paths: { phaseDeg: number }[];
}

const FINEST_STEP_S = 0.01;
/** Leaves three quarters of the fastest breath's amplitude. */
const SMOOTHING_S = 0.5;
const RATE_STEP_BPM = 0.005;
/** The thesis always gives a rate. White noise passes this peak ratio in about one segment of 500. */
const LEAST_PEAK_RATIO = 4;

/** The method of thesis section 6.3: the chest is the path whose phase has the sharpest spectral peak. */
export function* readPathPhases(frames: Iterable<ResolvedFrame>): Generator<Reading> {
  for (const segment of segmentsOf(frames)) {
    const timesS = segment.map(({ timeS }) => timeS);
    const [fine, grid] = [timeGrid(timesS, FINEST_STEP_S), timeGrid(timesS, SNAPSHOT_S)];
    const tracks = segment[0].paths.map((_, rank) => followPath(segment, rank, fine, grid));
    const sharpest = tracks.toSorted((a, b) => b.confidence - a.confidence);
    const rhythms = distinctRates(sharpest.filter(({ confidence }) => confidence >= 0.5));
    yield { grid, isMoving: new Uint8Array(grid.timesS.length), rhythms, spectrum: sharpest[0].spectrum };
  }
}

function followPath(
  segment: readonly ResolvedFrame[],
  rank: number,
  fine: TimeGrid,
  grid: TimeGrid,
): Rhythm & Pick<Reading, 'spectrum'> {
  // Eq. 6.13: the direct path's phase is the carrier offset.
  const turnsRad = segment.map(({ direct, paths }) => toRadians(paths[rank].phaseDeg - direct.phaseDeg));
  // Taken about its mean, not unwrapped: one frame with swapped paths would leave a step for good.
  const centreRad = circularMean(turnsRad, 2 * Math.PI);
  const even = fine.resample(turnsRad.map((rad) => Float64Array.of(wrap(rad - centreRad, 2 * Math.PI))));
  const levelRad = mean(even.map(([rad]) => rad));
  const phasesRad = even.map(([rad]) => rad - levelRad);

  const resolutionBpm = 60 / (phasesRad.length * fine.stepS);
  const isWanted = (bpm: number): boolean => isInRange(bpm, resolutionBpm) && bpm < 30 / fine.stepS;
  const peakOf = (values: ArrayLike<number>, ratesBpm: Float64Array): number =>
    ratesBpm[argMax(magnitudesAt(values, fine.stepS, ratesBpm))];
  const average = meanMagnitude(phasesRad) || 1;
  const ratios = magnitudesAt(phasesRad, fine.stepS, SPECTRUM_BPM).map((magnitude) => magnitude / average);
  const peakRatio = Math.max(0, ...ratios.filter((_, i) => isWanted(SPECTRUM_BPM[i]))); // eq. 6.7

  const smooth = movingAverage(phasesRad, Math.floor(SMOOTHING_S / 2 / fine.stepS));
  const roughBpm = peakOf(smooth, SPECTRUM_BPM.filter(isWanted));
  const stride = grid.stepS / fine.stepS;
  return {
    rateBpm: peakOf(smooth, rateSteps(roughBpm - 0.1, roughBpm + 0.1, RATE_STEP_BPM)), // eq. 6.10
    confidence: confidenceOf(peakRatio ** 2, LEAST_PEAK_RATIO ** 2),
    signal: grid.timesS.map((_, n) => smooth[Math.min(smooth.length - 1, Math.round(n * stride))]),
    spectrum: ratios.map((ratio, i) => (SPECTRUM_BPM[i] < 30 / fine.stepS ? ratio ** 2 : NaN)),
  };
}

/** The mean magnitude of the DFT (eq. 6.6). */
function meanMagnitude(values: readonly number[]): number {
  const spectrum = fft(Float64Array.from(values.flatMap((value) => [value, 0])));
  return mean(values.map((_, bin) => Math.hypot(spectrum[2 * bin], spectrum[2 * bin + 1])));
}
