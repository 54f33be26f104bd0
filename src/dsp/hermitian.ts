import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { addScaledInPlace, normalizeInPlace } from './vectors.js';
import { energy, innerProduct } from './complex.js';

// Matrices here are complex and square: interleaved re, im, row after row.

export interface Eigenpair {
  value: number;
  /** Of unit length. */
  vector: Float64Array;
}

/** Lanczos steps beyond two per wanted pair: enough for the signal space of a covariance matrix to settle. */
const SPARE_STEPS = 8;

/**
 * The `count` largest eigenvalues of a positive semi-definite matrix, descending, with their vectors.
 * Lanczos iteration reduces it to a small real tridiagonal matrix, which is all that ml-matrix has to solve.
 */
export function leadingEigenpairs(matrix: Float64Array, count: number): Eigenpair[] {
  const size = Math.sqrt(matrix.length / 2);
  const steps = Math.min(size, 2 * count + SPARE_STEPS);
  const negligible = 1e-24 * energy(matrix);
  const tridiagonal = Matrix.zeros(steps, steps);
  const basis = [freshDirection(size, [])];
  for (let step = 0; step < steps; step++) {
    const image = multiplyVector(matrix, basis[step]);
    tridiagonal.set(step, step, innerProduct(basis[step], image).re);
    if (step === steps - 1) break;
    removeComponentsInPlace(image, basis);
    const remaining = energy(image);
    const coupling = remaining > negligible ? Math.sqrt(remaining) : 0;
    tridiagonal.set(step, step + 1, coupling).set(step + 1, step, coupling);
    basis.push(coupling > 0 ? normalizeInPlace(image) : freshDirection(size, basis));
  }
  const ascending = new EigenvalueDecomposition(tridiagonal, { assumeSymmetric: true });
  return Array.from({ length: Math.min(count, size) }, (_, rank) => {
    const column = steps - 1 - rank;
    const vector = new Float64Array(2 * size);
    basis.forEach((direction, row) =>
      addScaledInPlace(vector, direction, ascending.eigenvectorMatrix.get(row, column), 0),
    );
    return { value: Math.max(0, ascending.realEigenvalues[column]), vector };
  });
}

function multiplyVector(matrix: Float64Array, vector: Float64Array): Float64Array {
  const product = new Float64Array(vector.length);
  for (let row = 0, i = 0; row < vector.length; row += 2) {
    let re = 0;
    let im = 0;
    for (let column = 0; column < vector.length; column += 2, i += 2) {
      re += matrix[i] * vector[column] - matrix[i + 1] * vector[column + 1];
      im += matrix[i] * vector[column + 1] + matrix[i + 1] * vector[column];
    }
    product[row] = re;
    product[row + 1] = im;
  }
  return product;
}

/** Gram-Schmidt, twice: once leaves rounding errors as large as what remains of a nearly dependent vector. */
function removeComponentsInPlace(vector: Float64Array, basis: readonly Float64Array[]): void {
  for (const direction of [...basis, ...basis]) {
    const { re, im } = innerProduct(direction, vector);
    addScaledInPlace(vector, direction, -re, -im);
  }
}

/** A unit vector orthogonal to `basis`, with no structure that a steering vector could be orthogonal to. */
function freshDirection(size: number, basis: readonly Float64Array[]): Float64Array {
  const vector = Float64Array.from({ length: 2 * size }, (_, i) => Math.sin((i + 1) ** 2 * (basis.length + 1)));
  removeComponentsInPlace(vector, basis);
  return normalizeInPlace(vector);
}

/**
 * Overwrites `vector` b with the x of A·x = b, and returns bᴴ·x. Only the lower triangle of the positive definite A
 * is read, and its Cholesky factor replaces it. An unknown whose column depends on earlier ones is set to zero.
 */
export function solveHermitianInPlace(matrix: Float64Array, vector: Float64Array): number {
  const width = vector.length;
  const size = width / 2;
  let quadraticForm = 0;
  for (let row = 0; row < size; row++) {
    const start = row * width;
    let pivot = matrix[start + 2 * row];
    const negligible = 1e-10 * pivot;
    let solvedRe = vector[2 * row];
    let solvedIm = vector[2 * row + 1];
    for (let column = 0; column < row; column++) {
      const above = column * width;
      let re = matrix[start + 2 * column];
      let im = matrix[start + 2 * column + 1];
      for (let k = 0; k < 2 * column; k += 2) {
        re -= matrix[start + k] * matrix[above + k] + matrix[start + k + 1] * matrix[above + k + 1];
        im -= matrix[start + k + 1] * matrix[above + k] - matrix[start + k] * matrix[above + k + 1];
      }
      matrix[start + 2 * column] = re *= matrix[above + 2 * column];
      matrix[start + 2 * column + 1] = im *= matrix[above + 2 * column];
      pivot -= re * re + im * im;
      solvedRe -= re * vector[2 * column] - im * vector[2 * column + 1];
      solvedIm -= re * vector[2 * column + 1] + im * vector[2 * column];
    }
    // The diagonal holds reciprocals.
    const reciprocal = (matrix[start + 2 * row] = pivot > negligible ? 1 / Math.sqrt(pivot) : 0);
    vector[2 * row] = solvedRe * reciprocal;
    vector[2 * row + 1] = solvedIm * reciprocal;
    quadraticForm += vector[2 * row] ** 2 + vector[2 * row + 1] ** 2;
  }
  for (let row = size - 1; row >= 0; row--) {
    const start = row * width;
    const re = (vector[2 * row] *= matrix[start + 2 * row]);
    const im = (vector[2 * row + 1] *= matrix[start + 2 * row]);
    for (let k = 0; k < 2 * row; k += 2) {
      vector[k] -= matrix[start + k] * re + matrix[start + k + 1] * im;
      vector[k + 1] -= matrix[start + k] * im - matrix[start + k + 1] * re;
    }
  }
  return quadraticForm;
}
