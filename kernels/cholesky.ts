import { BLOCK_SUMS, dotBlock } from './products';

/** Unknowns j and j + 1 of one row, given the dot products of its earlier unknowns with those two rows of L. */
function solvePair(at: usize, sums: usize, inverses: v128, coupling: f64): v128 {
  const scaled = f64x2.mul(f64x2.sub(v128.load(at), v128.load(sums)), inverses);
  return f64x2.sub(scaled, f64x2(0, coupling * f64x2.extract_lane(scaled, 0)));
}

function areZeros(a: usize, b: usize, c: usize, d: usize): bool {
  return !v128.any_true(v128.or(v128.or(v128.load(a), v128.load(b)), v128.or(v128.load(c), v128.load(d))));
}

/** The first `bytes` (a multiple of 16) of L⁻¹ r for up to four rows from `r0` to at most `last`. */
function substituteBlock(lower: usize, stride: usize, r0: usize, last: usize, bytes: usize): void {
  const r1 = min(r0 + stride, last);
  const r2 = min(r1 + stride, last);
  const r3 = min(r2 + stride, last);
  // Leading zeros stay zeros, which saves two thirds of the work of an inverse.
  let first: usize = 0;
  while (first < bytes && areZeros(r0 + first, r1 + first, r2 + first, r3 + first)) first += 16;
  for (let j = first, row = lower + (first >> 3) * stride; j < bytes; j += 16, row += 2 * stride) {
    const next = row + stride;
    const inverses = f64x2.div(f64x2.splat(1), f64x2(load<f64>(row + j), load<f64>(next + j, 8)));
    const coupling = load<f64>(next + j) * f64x2.extract_lane(inverses, 1);
    dotBlock(r0 + first, r1 + first, r2 + first, r3 + first, row + first, next + first, j - first);
    // All are read before any is written, since rows repeat at the end of the matrix.
    const x0 = solvePair(r0 + j, BLOCK_SUMS, inverses, coupling);
    const x1 = solvePair(r1 + j, BLOCK_SUMS + 16, inverses, coupling);
    const x2 = solvePair(r2 + j, BLOCK_SUMS + 32, inverses, coupling);
    const x3 = solvePair(r3 + j, BLOCK_SUMS + 48, inverses, coupling);
    v128.store(r0 + j, x0);
    v128.store(r1 + j, x1);
    v128.store(r2 + j, x2);
    v128.store(r3 + j, x3);
  }
}

/** row[j] - Σ row[k] · other[k] over the k before j, with j in bytes. */
function remainder(row: usize, other: usize, j: usize): f64 {
  let sums = f64x2.splat(0);
  const paired = j & ~15;
  for (let k: usize = 0; k < paired; k += 16) {
    sums = f64x2.add(sums, f64x2.mul(v128.load(row + k), v128.load(other + k)));
  }
  const odd = paired < j ? load<f64>(row + paired) * load<f64>(other + paired) : 0;
  return load<f64>(row + j) - f64x2.extract_lane(sums, 0) - f64x2.extract_lane(sums, 1) - odd;
}

function substituteOne(lower: usize, stride: usize, row: usize, column: usize): void {
  const other = lower + column * stride;
  store<f64>(row + 8 * column, remainder(row, other, 8 * column) / load<f64>(other + 8 * column));
}

export function choleskyInPlace(matrix: usize, size: usize): bool {
  const stride = size * 8;
  for (let first: usize = 0; first < size; first += 4) {
    substituteBlock(matrix, stride, matrix + first * stride, matrix + (size - 1) * stride, 8 * first);
    for (let i = first; i < min(first + 4, size); i++) {
      const row = matrix + i * stride;
      for (let column = first; column < i; column++) substituteOne(matrix, stride, row, column);
      const pivot = remainder(row, row, 8 * i);
      if (!(pivot > 0)) return false;
      store<f64>(row + 8 * i, sqrt(pivot));
    }
  }
  return true;
}

export function solveLowerInPlace(lower: usize, rows: usize, rowCount: usize, size: usize): void {
  const stride = size * 8;
  const last = rows + (rowCount - 1) * stride;
  for (let row = rows; row <= last; row += 4 * stride) substituteBlock(lower, stride, row, last, stride & ~15);
  if (size & 1) for (let row = rows; row <= last; row += stride) substituteOne(lower, stride, row, size - 1);
}
