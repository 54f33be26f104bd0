import { kernels, solveCholeskyInPlace } from '../../dsp/kernels.js';
import { temporary } from '../../dsp/workspace.js';
import { type Axis, withoutDerivatives } from './axes.js';
import type { Tilt } from './tilt.js';

export const DELAY = 0;
export const ARRIVAL = 1;
export const DEPARTURE = 2;
/** No factor of its own: it changes the arrival's. */
export const TILT = 3;

/** The axes that are arrays of antennas. */
export const ENDS = [ARRIVAL, DEPARTURE] as const;
export type End = (typeof ENDS)[number];

/** In place of `map`, whose arrays change their kind once V8 has compiled it, and with them all that reads them. */
export function perAxis<Value>(valueOf: (axis: number) => Value): Value[] {
  return [valueOf(DELAY), valueOf(ARRIVAL), valueOf(DEPARTURE), valueOf(TILT)];
}

/** What paths are fitted to. */
export interface Problem {
  axes: readonly [delay: Axis, arrival: Axis, departure: Axis, tilt: Tilt];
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
  /** Of each path: its response, and a derivative along each axis. The tilt has none where all paths are level. */
  terms: number;
  /** Per factor: what `respond` gave, and the inner products of those rows with each other. */
  responses: Float64Array[];
  grams: Float64Array[];
  /** `[path, term]`: the data's inner product with each term. */
  projections: Float64Array;
}

/** What `respond` gives on each of the three factors. */
function responsesOf(axes: Problem['axes'], parameters: Parameters): Float64Array[] {
  const tilts = parameters[TILT];
  const hasTilts = axes[TILT].isFree && tilts.some((tilt) => tilt > 0);
  return [
    axes[DELAY].respond(parameters[DELAY]),
    axes[ARRIVAL].respond(parameters[ARRIVAL], hasTilts ? tilts : undefined),
    axes[DEPARTURE].respond(parameters[DEPARTURE]),
  ];
}

/** Which of the arrival's rows a term of a path takes. */
export function arrivalRow(count: number, path: number, term: number): number {
  return term === 1 + TILT ? 2 * count + path : 2 * path + (term === 1 + ARRIVAL ? 1 : 0);
}

/** The arrival has two rows for each path, or three with tilts. */
export function arrivalRows({ terms, count }: Pick<Fit, 'terms' | 'count'>): number {
  return (terms - 2) * count;
}

/**
 * Solves for the gains. A path's response is a Kronecker product over the axes, so the Gram matrix of the paths is
 * the element-wise product of three small ones. Undefined when the paths cannot be told apart.
 */
export function fitGains(problem: Problem, parameters: Parameters, ridges: Float64Array): Fit | undefined {
  const count = parameters[DELAY].length;
  const responses = responsesOf(problem.axes, parameters);
  const [delay, arrival, departure] = problem.axes;
  const gramOf = (axis: number, { size }: Axis): Float64Array =>
    kernels.innerProducts(responses[axis], responses[axis], size);
  const grams = [gramOf(DELAY, delay), gramOf(ARRIVAL, arrival), gramOf(DEPARTURE, departure)];
  const terms = responses[ARRIVAL].length > 4 * arrival.size * count ? 5 : 4;
  const projections = project(problem, responses, count, terms);

  const size = 2 * count;
  const matrix = gainMatrix(grams, count, arrivalRows({ terms, count }), ridges);
  if (!kernels.choleskyInPlace(matrix, size)) return undefined;
  const gains = temporary(size);
  for (let i = 0; i < size; i++) gains[i] = projections[2 * terms * (i >> 1) + (i & 1)];
  solveCholeskyInPlace(matrix, gains);

  let cost = problem.energy;
  let penalty = 0;
  for (let i = 0; i < size; i++) {
    cost -= gains[i] * projections[2 * terms * (i >> 1) + (i & 1)];
    penalty += ridges[i >> 1] * gains[i] ** 2;
  }
  const misfit = Math.max(0, cost - penalty);
  return { parameters, count, gains, ridges, misfit, cost, terms, responses, grams, projections };
}

/** The lower triangle of the paths' Gram matrix plus the ridges, each complex entry as a real 2 × 2 block. */
function gainMatrix([a, b, c]: Float64Array[], count: number, rowsOfB: number, ridges: Float64Array): Float64Array {
  const size = 2 * count;
  const matrix = temporary(size * size);
  for (let p = 0; p < size; p += 2) {
    for (let q = 0; q <= p; q += 2) {
      const at = 2 * (p * size + q);
      const atB = 2 * (p * rowsOfB + q);
      const abRe = a[at] * b[atB] - a[at + 1] * b[atB + 1];
      const abIm = a[at] * b[atB + 1] + a[at + 1] * b[atB];
      const re = abRe * c[at] - abIm * c[at + 1] + (p === q ? ridges[p >> 1] : 0);
      const im = abRe * c[at + 1] + abIm * c[at];
      matrix[p * size + q] = matrix[(p + 1) * size + q + 1] = re;
      matrix[p * size + q + 1] = -im;
      matrix[(p + 1) * size + q] = im;
    }
  }
  return matrix;
}

function project(
  { axes, rows }: Problem,
  [delays, arrivals, departures]: Float64Array[],
  count: number,
  terms: number,
): Float64Array {
  const rx = axes[ARRIVAL].size;
  const tx = axes[DEPARTURE].size;
  const byChain = kernels.innerProducts(delays, rows, axes[DELAY].size);
  const projections = temporary(2 * terms * count);
  for (let path = 0; path < count; path++) {
    for (let term = 0; term < terms; term++) {
      let at = 2 * rx * tx * (2 * path + (term === 1 + DELAY ? 1 : 0));
      const arrival = 2 * rx * arrivalRow(count, path, term);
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
      projections[2 * (terms * path + term)] = re;
      projections[2 * (terms * path + term) + 1] = im;
    }
  }
  return projections;
}

/** The rows less the fitted paths. */
export function residualRows({ axes, rows }: Problem, { parameters, gains }: Paths): Float64Array {
  const count = gains.length / 2;
  const [{ size: tones }, { size: rx }, { size: tx }] = axes;
  const [delays, arrivals, departures] = responsesOf(axes, parameters);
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
