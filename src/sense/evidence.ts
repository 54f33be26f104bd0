import { energy } from '../dsp/complex.js';
import { nelderMead } from '../dsp/nelder-mead.js';
import { argMax, sum } from '../dsp/statistics.js';
import type { Background, Band, CosineBasis } from './background.js';

// Evidence is a log-likelihood ratio in nats: of a rhythm on top of noise and drift, against noise and drift alone.

/** Series as cosines. */
export interface Spectra {
  basis: CosineBasis;
  coefficients: Float64Array[];
  backgrounds: Background[];
}

/** A person's rate wanders. The half-width of a band is a share of its rate, and at least some resolutions. */
export const WIDTHS = {
  narrow: { share: 0, resolutions: 0.6 },
  usual: { share: 0.06, resolutions: 1 },
  wide: { share: 0.15, resolutions: 1.5 },
  irregular: { share: 0.3, resolutions: 2 },
};
export type Width = (typeof WIDTHS)['usual'];

/** What each series has to gain before it counts: some times what chance gives it. */
const CHANCE_GAIN = { steady: 2, wandering: 1 };
/** Noise does better at the steady test than at the wandering one, by this much. */
const STEADY_HANDICAP = 4;
/** A rate wanders if a line leaves more than this share of the power near it. */
const WANDERING_SHARE = 0.5;
/** Breaths are no sine waves, and a chest moves the channel along an arc. */
const HARMONICS = [1, 2, 3, 4];

export function spectraOf(basis: CosineBasis, transforms: readonly Float64Array[]): Spectra {
  const coefficients = transforms.map((values) => basis.without(values, [], basis.fitBackground(values)));
  return { basis, coefficients, backgrounds: coefficients.map((values) => basis.fitBackground(values)) };
}

export function halfWidthBpm({ resolutionBpm }: CosineBasis, { share, resolutions }: Width, rateBpm: number): number {
  return Math.min(Math.max(share * rateBpm, resolutions * resolutionBpm), 0.4 * rateBpm);
}

/** For a band about each of the rates. Its harmonics count for neither side. */
export function wanderingEvidence(
  { basis, coefficients }: Spectra,
  width: Width,
  ratesBpm: Iterable<number>,
): number[] {
  const harmonic = (bpm: number, n: number): Band =>
    basis.band(n * bpm, Math.min(Math.max(n * width.share * bpm, basis.resolutionBpm), 0.3 * bpm));
  const tests = Array.from(ratesBpm, (bpm) => ({
    band: basis.band(bpm, halfWidthBpm(basis, width, bpm)),
    ignored: [harmonic(bpm, 2), harmonic(bpm, 3)],
  }));
  const gains = coefficients.map((values) => basis.bandGains(values, tests));
  return tests.map((_, i) => sum(gains.map((gain) => Math.max(0, gain[i] - CHANCE_GAIN.wandering))));
}

export interface SteadyFit {
  rateBpm: number;
  /** Of the fundamental, with the harmonics taken out. */
  evidence: number;
  evidenceWithHarmonics: number;
  power: number;
  /** Of each series, without this rhythm. */
  backgrounds: Background[];
}

/** The strictly periodic swing that fits best near a rate. */
export function fitSteady(spectra: Spectra, nearBpm: number): SteadyFit {
  const { basis, coefficients } = spectra;
  const orders = HARMONICS.filter((n) => n === 1 || n * nearBpm < basis.highestBpm);
  const linesOf = (bpm: number): Float64Array[] => orders.map((n) => basis.line(n * bpm));
  const roughLines = linesOf(nearBpm);
  const backgrounds = coefficients.map((values, k) =>
    basis.fitBackground(basis.without(values, roughLines, spectra.backgrounds[k])),
  );
  const gains = coefficients.map((values, k) => basis.fitLine(values, roughLines[0], backgrounds[k]).gain);
  // Series that hold nothing at this rate would only add their noise to it.
  const active = gains.flatMap((gain, k) => (gain > 2 * CHANCE_GAIN.steady || k === argMax(gains) ? [k] : []));
  const misfit = ([bpm]: Float64Array): number => {
    if (Math.abs(bpm - nearBpm) > basis.resolutionBpm / 2) return Infinity;
    const lines = linesOf(bpm);
    const rests = active.map((k) => basis.without(coefficients[k], lines, backgrounds[k]));
    return sum(rests.map((rest, j) => sum(rest.map((value, i) => backgrounds[active[j]].weights[i] * value ** 2))));
  };
  const [rateBpm] = nelderMead(misfit, [nearBpm], { steps: [0.07], maxEvaluations: 20, tolerance: 0.01 });

  const lines = linesOf(rateBpm);
  const costsWithout = (some: Float64Array[]): number[] =>
    coefficients.map((values, k) => basis.fitBackground(basis.without(values, some, backgrounds[k])).cost);
  const leastCosts = costsWithout(lines);
  const evidenceOver = (costs: number[], lineCount: number): number =>
    sum(costs.map((cost, k) => Math.max(0, cost - leastCosts[k] - lineCount * CHANCE_GAIN.steady))) - STEADY_HANDICAP;
  const amplitudes = active.flatMap((k) => basis.fitLine(coefficients[k], lines[0], backgrounds[k]).amplitudes);
  return {
    rateBpm,
    evidence: evidenceOver(costsWithout(lines.slice(1)), 1),
    evidenceWithHarmonics: evidenceOver(
      spectra.backgrounds.map(({ cost }) => cost),
      lines.length,
    ),
    power: energy(Float64Array.from(amplitudes)),
    backgrounds,
  };
}

/**
 * The mean rate of one series. A line that holds most of its band's power is the most precise measure. Otherwise the
 * rate wanders, and the centre of the band's power is what a count of the breaths would give.
 */
export function meanRateBpm(basis: CosineBasis, coefficients: Float64Array, lineBpm: number, reachBpm: number): number {
  const spectra = spectraOf(basis, [coefficients]);
  const [[mixed], [background]] = [spectra.coefficients, spectra.backgrounds];
  const [from, to] = basis.band(lineBpm, reachBpm);
  const rest = basis.without(mixed, [basis.line(lineBpm)], background);
  if (energy(rest.subarray(from, to)) <= WANDERING_SHARE * energy(mixed.subarray(from, to))) return lineBpm;
  const centreOf = (aboutBpm: number): number => {
    const [first, end] = basis.band(aboutBpm, reachBpm);
    const ratesBpm = basis.ratesBpm.subarray(first, end);
    // The tilt offsets the drift, which is stronger on the slow side.
    const weights = ratesBpm.map((bpm, i) => bpm * mixed[first + i] ** 2);
    return sum(weights.map((weight, i) => weight * ratesBpm[i])) / sum(weights);
  };
  return centreOf(centreOf(lineBpm));
}
