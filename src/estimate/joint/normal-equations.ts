import { temporary, temporaryZeros } from '../../dsp/workspace.js';
import { arrivalRow, arrivalRows, type Fit, type Problem, TILT } from './fit.js';

/**
 * Re(JᴴJ) x = Re(Jᴴ residual), ridges included. The unknowns of each path are its gain's real and imaginary parts,
 * then its parameter on each of the `freeAxes`. The tilt of a level path is held, by a row and column of the identity.
 */
export interface NormalEquations {
  freeAxes: number[];
  /** Unknowns per path, and in all. */
  width: number;
  size: number;
  /** Only the lower triangle is meaningful. */
  matrix: Float64Array;
  gradient: Float64Array;
}

/** `[term, term]` for one pair of paths, where term 0 is the response and term 1 + axis its derivative. */
const products = new Float64Array(50);

export function freeAxesOf({ axes }: Problem, { terms }: Fit): number[] {
  return [0, 1, 2, 3].filter((axis) => axes[axis].isFree && 1 + axis < terms);
}

export function isHeld({ parameters }: Fit, path: number, axis: number): boolean {
  return axis === TILT && parameters[TILT][path] === 0;
}

export function normalEquations(problem: Problem, fit: Fit): NormalEquations {
  const { count, gains, projections, ridges, terms } = fit;
  const freeAxes = freeAxesOf(problem, fit);
  const free = freeAxes.length;
  const width = 2 + free;
  const size = width * count;
  const matrix = temporary(size * size);
  const gradient = temporaryZeros(size);

  for (let p = 0; p < count; p++) {
    const pRe = gains[2 * p];
    const pIm = gains[2 * p + 1];
    for (let q = 0; q <= p; q++) {
      multiplyGrams(fit, p, q);
      const qRe = gains[2 * q];
      const qIm = gains[2 * q + 1];
      const bothRe = pRe * qRe + pIm * qIm;
      const bothIm = pRe * qIm - pIm * qRe;
      const corner = p * width * size + q * width;
      matrix[corner] = matrix[corner + size + 1] = products[0] + (p === q ? ridges[p] : 0);
      matrix[corner + 1] = -products[1];
      matrix[corner + size] = products[1];
      for (let i = 0; i < free; i++) {
        const term = 1 + freeAxes[i];
        const left = 2 * terms * term;
        const row = corner + (2 + i) * size;
        const pSlopeRe = pRe * products[left] + pIm * products[left + 1];
        const pSlopeIm = pRe * products[left + 1] - pIm * products[left];
        const qSlopeRe = qRe * products[2 * term] - qIm * products[2 * term + 1];
        const qSlopeIm = qRe * products[2 * term + 1] + qIm * products[2 * term];
        matrix[row] = pSlopeRe;
        matrix[row + 1] = -pSlopeIm;
        matrix[corner + 2 + i] = qSlopeRe;
        matrix[corner + size + 2 + i] = qSlopeIm;
        for (let j = 0; j < free; j++) {
          const at = left + 2 * (1 + freeAxes[j]);
          matrix[row + 2 + j] = bothRe * products[at] - bothIm * products[at + 1];
        }
        gradient[p * width + 2 + i] -= pSlopeRe * qRe - pSlopeIm * qIm;
        if (q < p) gradient[q * width + 2 + i] -= qSlopeRe * pRe + qSlopeIm * pIm;
      }
    }
    // The gains are at their optimum, so their part of the gradient is zero.
    for (let i = 0; i < free; i++) {
      const at = 2 * terms * p + 2 * (1 + freeAxes[i]);
      gradient[p * width + 2 + i] += pRe * projections[at] + pIm * projections[at + 1];
    }
  }
  const equations = { freeAxes, width, size, matrix, gradient };
  if (freeAxes[free - 1] === TILT) holdLevelPaths(equations, fit);
  return equations;
}

function holdLevelPaths({ width, size, matrix, gradient }: NormalEquations, fit: Fit): void {
  for (let path = 0; path < fit.count; path++) {
    if (!isHeld(fit, path, TILT)) continue;
    const held = (path + 1) * width - 1;
    for (let i = 0; i < size; i++) matrix[held * size + i] = matrix[i * size + held] = i === held ? 1 : 0;
    gradient[held] = 0;
  }
}

function multiplyGrams(fit: Fit, p: number, q: number): void {
  const { grams, count, terms } = fit;
  const a = grams[0];
  const b = grams[1];
  const c = grams[2];
  const down = 4 * count;
  const corner = 2 * p * down + 4 * q;
  for (let left = 0, to = 0; left < terms; left++) {
    const rowOfB = arrivalRows(fit) * arrivalRow(count, p, left);
    for (let right = 0; right < terms; right++, to += 2) {
      const i = corner + (left === 1 ? down : 0) + (right === 1 ? 2 : 0);
      const j = 2 * (rowOfB + arrivalRow(count, q, right));
      const k = corner + (left === 3 ? down : 0) + (right === 3 ? 2 : 0);
      const re = a[i] * b[j] - a[i + 1] * b[j + 1];
      const im = a[i] * b[j + 1] + a[i + 1] * b[j];
      products[to] = re * c[k] - im * c[k + 1];
      products[to + 1] = re * c[k + 1] + im * c[k];
    }
  }
}
