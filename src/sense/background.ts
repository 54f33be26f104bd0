import { argMax, sum } from '../dsp/statistics.js';
import { cosineTransform, runningTotals } from './series.js';

/** Holds the harmonics of slow breathing, and enough noise above the fastest to measure it. */
const HIGHEST_BPM = 100;
/** The first two cosines are the mean and the trend. */
const FIRST_COSINE = 2;
/** Drift falls as rate^-2 (a random walk) to rate^-4 (a smooth course); a walk may level off below its knee. */
const DRIFTS = [
  { order: 1, kneeBpm: 0 },
  { order: 1.5, kneeBpm: 0 },
  { order: 2, kneeBpm: 0 },
  { order: 1, kneeBpm: 4 },
  { order: 1, kneeBpm: 10 },
  { order: 1, kneeBpm: 30 },
];
/** The rates at which the drift may sink into the white noise. */
const CORNERS_BPM = Array.from({ length: 16 }, (_, i) => 1.5 * 1.45 ** i);

/** What noise and drift alone would put into the cosines. */
export interface Background {
  /** One over the variance of each. */
  weights: Float64Array;
  /** Minus the log-likelihood, in nats. */
  cost: number;
}

export interface LineFit {
  /** Of the cosine and the sine. */
  amplitudes: [number, number];
  /** Of the parabola's even and odd part. */
  slopes: [number, number];
  /** The log-likelihood that the line gains, with the background held as it is. */
  gain: number;
}

/** A span of cosines, from the first up to but without the second. */
export type Band = readonly [from: number, to: number];

/**
 * The cosines over one segment. White noise and a random walk are both uncorrelated in this basis, so no window is
 * needed to keep strong drift from leaking into the rates of breathing.
 */
export class CosineBasis {
  readonly ratesBpm: Float64Array;
  /** One cycle more over the segment, which is two cosines. */
  readonly resolutionBpm: number;
  /** Of a line that can still be fitted. */
  readonly highestBpm: number;
  /** A parabola's transform, with the even and the odd part in one array as in `line`. */
  readonly #trend: Float64Array;
  readonly #shapes: { weights: Float64Array; logTotals: Float64Array }[];

  constructor(
    private readonly samples: number,
    private readonly stepS: number,
  ) {
    this.resolutionBpm = 60 / (samples * stepS);
    const end = Math.min(samples, Math.floor((2 * HIGHEST_BPM) / this.resolutionBpm));
    this.ratesBpm = Float64Array.from(
      { length: end - FIRST_COSINE },
      (_, i) => ((i + FIRST_COSINE) * this.resolutionBpm) / 2,
    );
    this.highestBpm = (end / 2 - 1.5) * this.resolutionBpm;
    this.#trend = this.ratesBpm.map((bpm) => {
      const halfRad = (Math.PI * bpm * stepS) / 60;
      return Math.cos(halfRad) / Math.sin(halfRad) ** 2;
    });
    const drifting = DRIFTS.flatMap(({ order, kneeBpm }) =>
      CORNERS_BPM.map((cornerBpm) =>
        this.ratesBpm.map((bpm) => 1 + ((kneeBpm ** 2 + cornerBpm ** 2) / (kneeBpm ** 2 + bpm ** 2)) ** order),
      ),
    );
    this.#shapes = [this.ratesBpm.map(() => 1), ...drifting].map((shape) => ({
      weights: shape.map((level) => 1 / level),
      logTotals: runningTotals(shape.map(Math.log)),
    }));
  }

  transform(series: Float64Array): Float64Array {
    return cosineTransform(series).subarray(FIRST_COSINE, FIRST_COSINE + this.ratesBpm.length);
  }

  /** The cosines within `halfWidthBpm` of a rate. */
  band(centreBpm: number, halfWidthBpm: number): Band {
    const above = (bpm: number): number =>
      Math.min(this.ratesBpm.length, Math.max(0, Math.ceil((2 * bpm) / this.resolutionBpm) - FIRST_COSINE));
    return [above(centreBpm - halfWidthBpm), above(centreBpm + halfWidthBpm)];
  }

  /**
   * The transform of a steady oscillation. About the middle of the segment its cosine part has only even terms and
   * its sine part only odd ones, so one array holds both.
   */
  line(rateBpm: number): Float64Array {
    const { samples } = this;
    const dirichlet = (rad: number): number =>
      Math.abs(rad) < 1e-9 ? samples : Math.sin((samples * rad) / 2) / Math.sin(rad / 2);
    const stepRad = (2 * Math.PI * rateBpm * this.stepS) / 60;
    return this.ratesBpm.map((_, i) => {
      const m = i + FIRST_COSINE;
      const cosineRad = (Math.PI * m) / samples;
      return (
        (m & 2 ? -0.5 : 0.5) * (dirichlet(stepRad + cosineRad) + (m & 1 ? -1 : 1) * dirichlet(stepRad - cosineRad))
      );
    });
  }

  /**
   * Weighted least squares of a `line`, together with a parabola over the segment: the slopes at which a drift enters
   * and leaves spread over all cosines, much as a slow oscillation does.
   */
  fitLine(coefficients: Float64Array, line: Float64Array, { weights }: Background): LineFit {
    const fit: LineFit = { amplitudes: [0, 0], slopes: [0, 0], gain: 0 };
    const trend = this.#trend;
    for (let part = 0; part < 2; part++) {
      let [dataLine, dataTrend, lineLine, lineTrend, trendTrend] = [0, 0, 0, 0, 0];
      for (let i = part; i < line.length; i += 2) {
        const weightedLine = weights[i] * line[i];
        const weightedTrend = weights[i] * trend[i];
        dataLine += weightedLine * coefficients[i];
        dataTrend += weightedTrend * coefficients[i];
        lineLine += weightedLine * line[i];
        lineTrend += weightedLine * trend[i];
        trendTrend += weightedTrend * trend[i];
      }
      const product = dataLine - (lineTrend * dataTrend) / trendTrend;
      const amplitude = product / (lineLine - lineTrend ** 2 / trendTrend) || 0;
      fit.amplitudes[part] = amplitude;
      fit.slopes[part] = (dataTrend - amplitude * lineTrend) / trendTrend;
      fit.gain += (amplitude * product) / 2;
    }
    return fit;
  }

  /** What is left when the parabola and then each line are fitted and taken out. */
  without(coefficients: Float64Array, lines: readonly Float64Array[], background: Background): Float64Array {
    const rest = coefficients.slice();
    for (const line of lines.length > 0 ? lines : [new Float64Array(rest.length)]) {
      const { amplitudes, slopes } = this.fitLine(rest, line, background);
      for (let i = 0; i < rest.length; i++) rest[i] -= amplitudes[i & 1] * line[i] + slopes[i & 1] * this.#trend[i];
    }
    return rest;
  }

  /** The likeliest mix of white noise and drift. Its level is free, so only its shape is searched for. */
  fitBackground(coefficients: Float64Array): Background {
    const count = coefficients.length;
    const fits = this.#shapes.map(({ weights, logTotals }) => {
      let total = 0;
      for (let i = 0; i < count; i++) total += weights[i] * coefficients[i] ** 2;
      return { weights, level: total / count, cost: (costOf(count, total) + logTotals[count]) / 2 };
    });
    const { weights, level, cost } = fits[argMax(fits.map((fit) => -fit.cost))];
    return { weights: weights.map((weight) => weight / level), cost };
  }

  /**
   * For each test, the log-likelihood that is gained if its `band` may stand above the background.
   * The bands in `ignored` count for neither side.
   */
  bandGains(coefficients: Float64Array, tests: readonly { band: Band; ignored: readonly Band[] }[]): Float64Array {
    const plain = new Float64Array(tests.length).fill(Infinity);
    const raised = plain.slice();
    const within = (totals: Float64Array, band: Band): number => totals[band[1]] - totals[band[0]];
    const counts = tests.map(({ ignored }) => coefficients.length - sum(ignored.map(([from, to]) => to - from)));
    const totals = new Float64Array(coefficients.length + 1);
    for (const { weights, logTotals } of this.#shapes) {
      for (let i = 0; i < weights.length; i++) totals[i + 1] = totals[i] + weights[i] * coefficients[i] ** 2;
      for (let test = 0; test < tests.length; test++) {
        const { band, ignored } = tests[test];
        let total = totals[coefficients.length];
        let logs = logTotals[coefficients.length];
        for (const other of ignored) {
          total -= within(totals, other);
          logs -= within(logTotals, other);
        }
        const count = counts[test];
        const inside = band[1] - band[0];
        const inBand = within(totals, band);
        const flat = costOf(count, total) + logs;
        const standsOut = inBand * count > total * inside;
        const split = standsOut ? costOf(inside, inBand) + costOf(count - inside, total - inBand) + logs : flat;
        plain[test] = Math.min(plain[test], flat);
        raised[test] = Math.min(raised[test], split);
      }
    }
    return plain.map((cost, test) => (cost - raised[test]) / 2);
  }
}

/** Twice minus the log-likelihood of Gaussian values with this sum of squares, at their best variance. */
function costOf(count: number, sumOfSquares: number): number {
  return count * Math.log(Math.max(sumOfSquares, 1e-300) / count);
}
