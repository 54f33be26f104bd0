import t from 'tap';
import { energy, innerProduct } from '#dist/dsp/complex.js';
import { leadingEigenpairs, solveHermitianInPlace } from '#dist/dsp/hermitian.js';
import { near } from '#support/assert.js';

/** Column k of the unitary DFT matrix. */
const fourierVector = (size, k) =>
  Float64Array.from({ length: 2 * size }, (_, i) => {
    const phaseRad = (2 * Math.PI * k * (i >> 1)) / size;
    return (i % 2 ? Math.sin(phaseRad) : Math.cos(phaseRad)) / Math.sqrt(size);
  });

/** The circulant matrix Σ values[k] · v_k · v_kᴴ, whose eigenpairs are known. */
function circulant(values) {
  const size = values.length;
  const matrix = new Float64Array(2 * size * size);
  values.forEach((value, k) => {
    for (let i = 0; i < size * size; i++) {
      const phaseRad = (2 * Math.PI * k * (Math.floor(i / size) - (i % size))) / size;
      matrix[2 * i] += (value * Math.cos(phaseRad)) / size;
      matrix[2 * i + 1] += (value * Math.sin(phaseRad)) / size;
    }
  });
  return matrix;
}

t.test('finds the signal space of a large matrix', async (t) => {
  const values = Array.from({ length: 48 }, (_, k) => 0.01 + 0.0001 * k);
  const strong = [7, 30, 11];
  strong.forEach((k, rank) => (values[k] = 9 / 3 ** rank));
  leadingEigenpairs(circulant(values), 3).forEach(({ value, vector }, rank) => {
    near(t, value, 9 / 3 ** rank, 1e-9);
    const { re, im } = innerProduct(vector, fourierVector(48, strong[rank]));
    near(t, Math.hypot(re, im), 1, 1e-9, 'overlap with the true vector');
  });
});

t.test('gives orthonormal vectors for repeated and zero eigenvalues', async (t) => {
  const pairs = leadingEigenpairs(circulant([2, 0, 2, 0]), 4);
  pairs.forEach(({ value, vector }, rank) => {
    near(t, value, rank < 2 ? 2 : 0, 1e-9);
    near(t, energy(vector), 1, 1e-9);
    const { re, im } = innerProduct(vector, pairs[(rank + 1) % 4].vector);
    near(t, Math.hypot(re, im), 0, 1e-9);
  });
});

t.test('solves a system whose right side is an eigenvector', async (t) => {
  const vector = fourierVector(5, 2);
  near(t, solveHermitianInPlace(circulant([1, 7, 4, 2, 3]), vector), 1 / 4, 1e-12, 'quadratic form');
  fourierVector(5, 2).forEach((value, i) => near(t, vector[i], value / 4, 1e-12));
});

t.test('sets a dependent unknown to zero', async (t) => {
  const vector = Float64Array.of(4, 2, 4, 2);
  solveHermitianInPlace(Float64Array.of(2, 0, 2, 0, 2, 0, 2, 0), vector);
  [2, 1, 0, 0].forEach((value, i) => near(t, vector[i], value, 1e-12));
});
