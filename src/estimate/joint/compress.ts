import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { kernels } from '../../dsp/kernels.js';
import type { ToneGrid } from './tone-grid.js';

/**
 * A few weighted tones that stand for many: the nodes of the Gauss quadrature of the tone set. A path within the
 * window is amplitudes[m] · exp(j · ratesRadPerNs[m] · delay) on them, and white noise stays white.
 */
export interface Compression {
  ratesRadPerNs: Float64Array;
  amplitudes: Float64Array;
  /** The widest window, either side of zero delay, that these tones represent. */
  halfWidthNs: number;
  /** Orthonormal real rows `[node, tone]`. Absent when the tones are kept as they are. */
  basis?: Float64Array;
}

/** Few sizes, so that few bases are ever built. */
const NODE_COUNTS = [16, 24, 32, 40, 48, 64, 80, 96, 128, 160, 224];

const built = new WeakMap<ToneGrid, Map<number, Compression>>();

/** The fewest tones that represent every delay within `halfWidthNs` of zero. */
export function compressionFor(grid: ToneGrid, halfWidthNs: number): Compression {
  const tones = grid.bins.length;
  // exp(jxt) on [-1, 1] has Chebyshev coefficients J_n(x), which die away a few n^(1/3) past n = x.
  const reachNs = (nodes: number): number => ((nodes - 2.5 * Math.cbrt(nodes)) * grid.resolutionNs) / Math.PI;
  const nodes = NODE_COUNTS.find((count) => reachNs(count) >= halfWidthNs);
  if (nodes === undefined || nodes > 0.75 * tones) {
    return { ratesRadPerNs: grid.ratesRadPerNs, amplitudes: new Float64Array(tones).fill(1), halfWidthNs };
  }
  const known = built.get(grid) ?? new Map<number, Compression>();
  const compression = known.get(nodes) ?? { ...quadrature(grid.ratesRadPerNs, nodes), halfWidthNs: reachNs(nodes) };
  built.set(grid, known.set(nodes, compression));
  return compression;
}

/** Rows of tones, as rows of nodes. */
export function compress({ basis, amplitudes }: Compression, rows: Float64Array): Float64Array {
  if (!basis) return rows;
  const nodes = amplitudes.length;
  const tones = basis.length / nodes;
  const parts = new Float64Array(rows.length);
  for (let start = 0; start < rows.length; start += 2 * tones) {
    for (let k = 0; k < tones; k++) {
      parts[start + k] = rows[start + 2 * k];
      parts[start + tones + k] = rows[start + 2 * k + 1];
    }
  }
  const projected = kernels.dotProducts(parts, basis, tones);
  const out = new Float64Array(projected.length);
  for (let start = 0; start < out.length; start += 2 * nodes) {
    for (let m = 0; m < nodes; m++) {
      out[start + 2 * m] = projected[start + m];
      out[start + 2 * m + 1] = projected[start + nodes + m];
    }
  }
  return out;
}

/** Golub and Welsch: the nodes are the eigenvalues of the recurrence of the tones' orthogonal polynomials. */
function quadrature(rates: Float64Array, nodes: number): Omit<Compression, 'halfWidthNs'> {
  const tones = rates.length;
  const { polynomials, recurrence } = orthogonalPolynomials(rates, nodes);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(recurrence, { assumeSymmetric: true });
  const byTone = new Float64Array(polynomials.length);
  for (let n = 0; n < nodes; n++) for (let k = 0; k < tones; k++) byTone[k * nodes + n] = polynomials[n * tones + k];
  return {
    ratesRadPerNs: Float64Array.from(realEigenvalues),
    amplitudes: Float64Array.from(eigenvectorMatrix.getRow(0), (first) => first * Math.sqrt(tones)),
    basis: kernels.dotProducts(Float64Array.from(eigenvectorMatrix.transpose().to1DArray()), byTone, nodes),
  };
}

/** Lanczos. Each polynomial is made orthogonal to all before it: the three-term rule alone drifts on even tones. */
function orthogonalPolynomials(rates: Float64Array, count: number): { polynomials: Float64Array; recurrence: Matrix } {
  const tones = rates.length;
  const polynomials = new Float64Array(count * tones).fill(1 / Math.sqrt(tones), 0, tones);
  const recurrence = Matrix.zeros(count, count);
  for (let n = 0; n < count; n++) {
    const next = rates.map((rate, k) => rate * polynomials[n * tones + k]);
    for (let earlier = n; earlier >= 0; earlier--) {
      const start = earlier * tones;
      let overlap = 0;
      for (let k = 0; k < tones; k++) overlap += next[k] * polynomials[start + k];
      if (earlier === n) recurrence.set(n, n, overlap);
      if (Math.abs(overlap) > 1e-14 * rates[0])
        for (let k = 0; k < tones; k++) next[k] -= overlap * polynomials[start + k];
    }
    if (n + 1 === count) break;
    const norm = Math.sqrt(next.reduce((sum, value) => sum + value * value, 0));
    recurrence.set(n, n + 1, norm).set(n + 1, n, norm);
    for (let k = 0; k < tones; k++) polynomials[(n + 1) * tones + k] = next[k] / norm;
  }
  return { polynomials, recurrence };
}
