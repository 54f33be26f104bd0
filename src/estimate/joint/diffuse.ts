import { type Complex, energy, multiply } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import { concatenated, resident, temporary, temporaryZeros, withWorkspace } from '../../dsp/workspace.js';
import { axisWith } from './axes.js';
import type { Compression } from './compress.js';
import type { Problem } from './fit.js';
import { advance, conjugate } from './rows.js';

/** The parts of the channel that are not fitted as paths. Each is Gaussian, and independent from chain to chain. */
export const PARTS = {
  noise: 0,
  /** At the direct path's delay: what the chains' errors of gain and phase make of it. */
  gainErrors: 1,
  /** Before it: what their filters and unequal delays make of it. */
  precursor: 2,
  /** Just after it: the floor, the ceiling and the wall behind an antenna. Only the beam at the direct path has them. */
  closeEchoes: 3,
  /** Later: reflections too many to resolve, of the room and of the building. */
  shortTail: 4,
  longTail: 5,
} as const;

const MEAN_LAGS_NS = { closeEchoes: 4, shortTail: 15, longTail: 60 };
const PRECURSOR_DECAY_CELLS = 0.4;

/** The covariance C across tones of those parts, for a direct path at zero delay. */
export interface Diffuse {
  compression: Compression;
  /** The power of each of `PARTS`, over that of the whole channel. */
  levels: Float64Array;
  /** L of C = L·Lᴴ, each complex entry as a real 2 × 2 block. */
  factor: Float64Array;
  logDeterminant: number;
}

export function levelsOf(powers: Partial<Record<keyof typeof PARTS, number>>): Float64Array {
  return Float64Array.from(Object.keys(PARTS), (part) => powers[part as keyof typeof PARTS] ?? 0);
}

/** The part whose mean lag is nearest to an echo's, by ratio. */
export function partAt(lagNs: number): number {
  const { closeEchoes, shortTail, longTail } = MEAN_LAGS_NS;
  if (lagNs < Math.sqrt(closeEchoes * shortTail)) return PARTS.closeEchoes;
  return lagNs < Math.sqrt(shortTail * longTail) ? PARTS.shortTail : PARTS.longTail;
}

/** Of power that dies away from zero delay, between tones Δ apart: ∫ exp(-t / decay + jΔt) dt / decay. */
function decaying(decayNs: number, rateRadPerNs: number): Complex {
  const turn = rateRadPerNs * decayNs;
  return { re: 1 / (1 + turn * turn), im: turn / (1 + turn * turn) };
}

/** Likewise for t · exp(-t / decay), which is two such decays in a row. No echo comes with no lag at all. */
function risingFirst(meanLagNs: number, rateRadPerNs: number): Complex {
  const half = decaying(meanLagNs / 2, rateRadPerNs);
  return multiply(half, half);
}

const knownShapes = new WeakMap<Compression, Float64Array>();

/** `[part, tone, tone]`: each part's covariance at unit power, the Fourier transform of its power against delay. */
function shapesOf(compression: Compression): Float64Array {
  const known = knownShapes.get(compression);
  if (known) return known;
  const { ratesRadPerNs: rates, amplitudes, resolutionNs } = compression;
  const size = rates.length;
  const correlations: ((rateRadPerNs: number) => Complex)[] = [
    (rate) => decaying(0, rate),
    (rate) => decaying(-PRECURSOR_DECAY_CELLS * resolutionNs, rate),
    (rate) => risingFirst(MEAN_LAGS_NS.closeEchoes, rate),
    (rate) => decaying(MEAN_LAGS_NS.shortTail, rate),
    (rate) => decaying(MEAN_LAGS_NS.longTail, rate),
  ];
  const shapes = new Float64Array(2 * size * size * (1 + correlations.length));
  for (let m = 0; m < size; m++) shapes[2 * (m * size + m)] = 1;
  let at = 2 * size * size;
  for (const correlation of correlations) {
    for (let m = 0; m < size; m++) {
      for (let n = 0; n < size; n++, at += 2) {
        const { re, im } = correlation(rates[m] - rates[n]);
        shapes[at] = amplitudes[m] * amplitudes[n] * re;
        shapes[at + 1] = amplitudes[m] * amplitudes[n] * im;
      }
    }
  }
  // Only a compression with a basis serves more than one channel.
  const kept = compression.basis ? resident(shapes) : shapes;
  knownShapes.set(compression, kept);
  return kept;
}

export function diffuseOf(compression: Compression, levels: Float64Array): Diffuse {
  const covariance = kernels.weightedSum(shapesOf(compression), levels);
  const size = compression.amplitudes.length;
  const factor = temporary(4 * size * size);
  for (let m = 0; m < size; m++) {
    for (let n = 0, to = 4 * size * m; n <= m; n++, to += 2) {
      const re = covariance[2 * (m * size + n)];
      const im = covariance[2 * (m * size + n) + 1];
      factor[to] = factor[to + 2 * size + 1] = re;
      factor[to + 1] = -im;
      factor[to + 2 * size] = im;
    }
  }
  if (!kernels.choleskyInPlace(factor, 2 * size)) {
    // Rounding has swallowed the noise beside the other parts.
    return diffuseOf(compression, levels.with(PARTS.noise, 100 * levels[PARTS.noise]));
  }
  let logDeterminant = 0;
  for (let i = 0; i < 2 * size; i++) logDeterminant += Math.log(factor[i * (2 * size + 1)]);
  return { compression, levels, factor, logDeterminant };
}

export function whitenInPlace({ factor, compression }: Diffuse, rows: Float64Array): Float64Array {
  kernels.solveLowerInPlace(factor, rows, 2 * compression.amplitudes.length);
  return rows;
}

/** The same problem, filtered so that the diffuse parts around a direct path at `onsetNs` are white, of unit power. */
export function whitened(problem: Problem, diffuse: Diffuse, onsetNs: number): Problem {
  const [delay, arrival, departure, tilt] = problem.axes;
  const filter = (rows: Float64Array): Float64Array =>
    whitenInPlace(diffuse, advance(diffuse.compression, rows, onsetNs));
  const rows = filter(problem.rows);
  const filtered = axisWith(delay, {
    gridResponses: () => filter(delay.gridResponses()),
    respond: (delaysNs: Float64Array) => whitenInPlace(diffuse, delay.respond(delaysNs.map((ns) => ns - onsetNs))),
  });
  return { axes: [filtered, arrival, departure, tilt], rows, energy: energy(rows) };
}

/** C⁻¹ */
export function precisionOf(diffuse: Diffuse): Float64Array {
  const size = diffuse.compression.amplitudes.length;
  const columns = temporaryZeros(2 * size * size);
  for (let m = 0; m < size; m++) columns[2 * (m * size + m)] = 1;
  whitenInPlace(diffuse, columns);
  return kernels.innerProducts(columns, columns, size);
}

/**
 * A step towards the most likely levels, given what the fitted paths leave. With T a part's shape and r the rows,
 * each level is multiplied by Σ rᴴC⁻¹TC⁻¹r over its expectation, chains · trace(C⁻¹T).
 */
export function likelierLevels(diffuse: Diffuse, residual: Float64Array, onsetNs: number): Float64Array {
  return withWorkspace(() => {
    const { compression, levels } = diffuse;
    const size = compression.amplitudes.length;
    const chains = residual.length / (2 * size);
    const precision = precisionOf(diffuse);
    // conj(C⁻¹r), as `[tone, chain]`.
    const weighted = kernels.transpose(
      kernels.innerProducts(advance(compression, residual, onsetNs), conjugate(precision), size),
      size,
    );
    const forms = concatenated([kernels.innerProducts(weighted, weighted, chains), precision]);
    // `[part, 2]`: what is seen, and what one chain is expected to show.
    const traces = kernels.dotProducts(shapesOf(compression), forms, precision.length);
    return levels.map((level, part) => Math.max(0, (level * traces[2 * part]) / (chains * traces[2 * part + 1])) || 0);
  });
}
