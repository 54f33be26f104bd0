import { kernels, solveCholeskyInPlace } from '../../dsp/kernels.js';
import { temporary } from '../../dsp/workspace.js';
import { type Axis, withoutDerivatives } from './axes.js';

export const DELAY = 0;
export const ARRIVAL = 1;
export const DEPARTURE = 2;

/** In place of `map`, whose arrays change their kind once V8 has compiled it, and with them all that reads them. */
export function perAxis<Value>(valueOf: (axis: number) => Value): Value[] {
  return [valueOf(DELAY), valueOf(ARRIVAL), valueOf(DEPARTURE)];
}

/** What paths are fitted to. */
export interface Problem {
  axes: readonly [delay: Axis, arrival: Axis, departure: Axis];
  /** `[rx, tx, tone]` */
  rows: Float64Array;
  /** Σ |rows|² */
  energy: number;
}

export function chainCount({ axes }: Problem): number {
  return axes[ARRIVAL].size * axes[DEPARTURE].size;
}

/** For each axis, the parameter of each path. */
export type Parameters = readonly Float64Array[];

export interface Paths {
  parameters: Parameters;
  gains: Float64Array;
}

/** Paths with the gains that suit them best. */
export interface Fit extends Paths {
  count: number;
  /** The weight of each path's |gain|² in the cost. */
  ridges: Float64Array;
  /** Σ |rows - model|² */
  misfit: number;
  cost: number;
  /** Per axis: what `respond` gave, and the inner products of those rows with each other. */
  responses: Float64Array[];
  grams: Float64Array[];
  /** `[path, 4]`: the data's inner product with the path's response, then with its derivative along each axis. */
  projections: Float64Array;
}

/**
 * Solves for the gains. A path's response is a Kronecker product over the axes, so the Gram matrix of the paths is
 * the element-wise product of three small ones. Undefined when the paths cannot be told apart.
 */
export function fitGains(problem: Problem, parameters: Parameters, ridges: Float64Array): Fit | undefined {
  const count = parameters[DELAY].length;
  const responses = perAxis((axis) => problem.axes[axis].respond(parameters[axis]));
  const grams = perAxis((axis) => kernels.innerProducts(responses[axis], responses[axis], problem.axes[axis].size));
  const projections = project(problem, responses, count);

  const size = 2 * count;
  const matrix = gainMatrix(grams, count, ridges);
  if (!kernels.choleskyInPlace(matrix, size)) return undefined;
  const gains = temporary(size);
  for (let i = 0; i < size; i++) gains[i] = projections[8 * (i >> 1) + (i & 1)];
  solveCholeskyInPlace(matrix, gains);

  let cost = problem.energy;
  let penalty = 0;
  for (let i = 0; i < size; i++) {
    cost -= gains[i] * projections[8 * (i >> 1) + (i & 1)];
    penalty += ridges[i >> 1] * gains[i] ** 2;
  }
  return { parameters, count, gains, ridges, misfit: Math.max(0, cost - penalty), cost, responses, grams, projections };
}

/** The lower triangle of the paths' Gram matrix plus the ridges, each complex entry as a real 2 × 2 block. */
function gainMatrix([a, b, c]: Float64Array[], count: number, ridges: Float64Array): Float64Array {
  const size = 2 * count;
  const matrix = temporary(size * size);
  for (let p = 0; p < size; p += 2) {
    for (let q = 0; q <= p; q += 2) {
      const at = 2 * (p * size + q);
      const abRe = a[at] * b[at] - a[at + 1] * b[at + 1];
      const abIm = a[at] * b[at + 1] + a[at + 1] * b[at];
      const re = abRe * c[at] - abIm * c[at + 1] + (p === q ? ridges[p >> 1] : 0);
      const im = abRe * c[at + 1] + abIm * c[at];
      matrix[p * size + q] = matrix[(p + 1) * size + q + 1] = re;
      matrix[p * size + q + 1] = -im;
      matrix[(p + 1) * size + q] = im;
    }
  }
  return matrix;
}

function project({ axes, rows }: Problem, [delays, arrivals, departures]: Float64Array[], count: number): Float64Array {
  const rx = axes[ARRIVAL].size;
  const tx = axes[DEPARTURE].size;
  const byChain = kernels.innerProducts(delays, rows, axes[DELAY].size);
  const projections = temporary(8 * count);
  for (let path = 0; path < count; path++) {
    for (let term = 0; term < 4; term++) {
      let at = 2 * rx * tx * (2 * path + (term === 1 + DELAY ? 1 : 0));
      const arrival = 2 * rx * (2 * path + (term === 1 + ARRIVAL ? 1 : 0));
      const departure = 2 * tx * (2 * path + (term === 1 + DEPARTURE ? 1 : 0));
      let re = 0;
      let im = 0;
      for (let r = arrival; r < arrival + 2 * rx; r += 2) {
        let rowRe = 0;
        let rowIm = 0;
        for (let s = departure; s < departure + 2 * tx; s += 2, at += 2) {
          rowRe += departures[s] * byChain[at] + departures[s + 1] * byChain[at + 1];
          rowIm += departures[s] * byChain[at + 1] - departures[s + 1] * byChain[at];
        }
        re += arrivals[r] * rowRe + arrivals[r + 1] * rowIm;
        im += arrivals[r] * rowIm - arrivals[r + 1] * rowRe;
      }
      projections[8 * path + 2 * term] = re;
      projections[8 * path + 2 * term + 1] = im;
    }
  }
  return projections;
}

/** The rows less the fitted paths. */
export function residualRows({ axes, rows }: Problem, { parameters, gains }: Paths): Float64Array {
  const count = gains.length / 2;
  const [tones, rx, tx] = perAxis((axis) => axes[axis].size);
  const [delays, arrivals, departures] = perAxis((axis) => axes[axis].respond(parameters[axis]));
  const conjugates = temporary(2 * rx * tx * count);
  for (let r = 0, at = 0; r < rx; r++) {
    for (let s = 0; s < tx; s++) {
      for (let path = 0; path < count; path++, at += 2) {
        const b = 2 * (2 * path * rx + r);
        const c = 2 * (2 * path * tx + s);
        const re = arrivals[b] * departures[c] - arrivals[b + 1] * departures[c + 1];
        const im = arrivals[b] * departures[c + 1] + arrivals[b + 1] * departures[c];
        conjugates[at] = gains[2 * path] * re - gains[2 * path + 1] * im;
        conjugates[at + 1] = -(gains[2 * path] * im + gains[2 * path + 1] * re);
      }
    }
  }
  const residual = kernels.innerProducts(
    conjugates,
    kernels.transpose(withoutDerivatives(delays, tones), tones),
    count,
  );
  for (let i = 0; i < residual.length; i++) residual[i] = rows[i] - residual[i];
  return residual;
}
