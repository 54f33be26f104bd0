import { addLanes } from './lanes';

/** Where `dotBlock` leaves its sums: for each of the four rows of a, its dot product with b0 and with b1. */
export const BLOCK_SUMS = memory.data(64, 16);

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Four rows against two: eight independent sums fill the pipeline, and each load is used at least twice. */
export function dotBlock(a0: usize, a1: usize, a2: usize, a3: usize, b0: usize, b1: usize, bytes: usize): void {
  let s00 = f64x2.splat(0);
  let s01 = s00;
  let s10 = s00;
  let s11 = s00;
  let s20 = s00;
  let s21 = s00;
  let s30 = s00;
  let s31 = s00;
  const paired = bytes & ~15;
  for (let k: usize = 0; k < paired; k += 16) {
    const x = v128.load(b0 + k);
    const y = v128.load(b1 + k);
    let a = v128.load(a0 + k);
    s00 = addProduct(s00, a, x);
    s01 = addProduct(s01, a, y);
    a = v128.load(a1 + k);
    s10 = addProduct(s10, a, x);
    s11 = addProduct(s11, a, y);
    a = v128.load(a2 + k);
    s20 = addProduct(s20, a, x);
    s21 = addProduct(s21, a, y);
    a = v128.load(a3 + k);
    s30 = addProduct(s30, a, x);
    s31 = addProduct(s31, a, y);
  }
  s00 = addLanes(s00, s01);
  s10 = addLanes(s10, s11);
  s20 = addLanes(s20, s21);
  s30 = addLanes(s30, s31);
  if (paired < bytes) {
    const last = f64x2(load<f64>(b0 + paired), load<f64>(b1 + paired));
    s00 = addProduct(s00, v128.load64_splat(a0 + paired), last);
    s10 = addProduct(s10, v128.load64_splat(a1 + paired), last);
    s20 = addProduct(s20, v128.load64_splat(a2 + paired), last);
    s30 = addProduct(s30, v128.load64_splat(a3 + paired), last);
  }
  v128.store(BLOCK_SUMS, s00);
  v128.store(BLOCK_SUMS, s10, 16);
  v128.store(BLOCK_SUMS, s20, 32);
  v128.store(BLOCK_SUMS, s30, 48);
}

/** A block that overhangs the matrix repeats its last row. */
export function dotProducts(out: usize, a: usize, b: usize, rowsA: usize, rowsB: usize, length: usize): void {
  const stride = length * 8;
  const lastA = a + (rowsA - 1) * stride;
  for (let i: usize = 0; i < rowsA; i += 4) {
    const a0 = a + i * stride;
    const a1 = min(a0 + stride, lastA);
    const a2 = min(a1 + stride, lastA);
    const a3 = min(a2 + stride, lastA);
    for (let j: usize = 0; j < rowsB; j += 2) {
      const isPair = j + 1 < rowsB;
      const b0 = b + j * stride;
      dotBlock(a0, a1, a2, a3, b0, isPair ? b0 + stride : b0, stride);
      for (let row = i; row < min(i + 4, rowsA); row++) {
        const to = out + 8 * (row * rowsB + j);
        const sums = BLOCK_SUMS + 16 * (row - i);
        if (isPair) v128.store(to, v128.load(sums));
        else store<f64>(to, load<f64>(sums));
      }
    }
  }
}

/** conj(a) · b from the lane-wise sums of a · b and of swap(a) · b. */
function conjugateProduct(straight: v128, crossed: v128): v128 {
  return addLanes(straight, f64x2.mul(crossed, f64x2(-1, 1)));
}

/** One complex value fills a vector. Two rows go against two. When a is b, half of the result mirrors the rest. */
export function innerProducts(out: usize, a: usize, b: usize, rowsA: usize, rowsB: usize, length: usize): void {
  const stride = length * 16;
  const isGram = a === b && rowsA === rowsB;
  for (let i0: usize = 0; i0 < rowsA; i0 += 2) {
    const i1 = min(i0 + 1, rowsA - 1);
    const a0 = a + i0 * stride;
    const a1 = a + i1 * stride;
    // Leading zeros add nothing, which saves two thirds of the work on a triangular matrix.
    let first: usize = 0;
    while (first < stride && !v128.any_true(v128.or(v128.load(a0 + first), v128.load(a1 + first)))) first += 16;
    const columns = isGram ? i0 + 1 : rowsB;
    for (let j0: usize = 0; j0 < columns; j0 += 2) {
      const j1 = min(j0 + 1, rowsB - 1);
      const b0 = b + j0 * stride;
      const b1 = b + j1 * stride;
      let s00 = f64x2.splat(0);
      let s01 = s00;
      let s10 = s00;
      let s11 = s00;
      let c00 = s00;
      let c01 = s00;
      let c10 = s00;
      let c11 = s00;
      for (let k = first; k < stride; k += 16) {
        const x = v128.load(b0 + k);
        const y = v128.load(b1 + k);
        let value = v128.load(a0 + k);
        s00 = addProduct(s00, value, x);
        s01 = addProduct(s01, value, y);
        value = v128.shuffle<f64>(value, value, 1, 0);
        c00 = addProduct(c00, value, x);
        c01 = addProduct(c01, value, y);
        value = v128.load(a1 + k);
        s10 = addProduct(s10, value, x);
        s11 = addProduct(s11, value, y);
        value = v128.shuffle<f64>(value, value, 1, 0);
        c10 = addProduct(c10, value, x);
        c11 = addProduct(c11, value, y);
      }
      v128.store(out + 16 * (i0 * rowsB + j0), conjugateProduct(s00, c00));
      v128.store(out + 16 * (i0 * rowsB + j1), conjugateProduct(s01, c01));
      v128.store(out + 16 * (i1 * rowsB + j0), conjugateProduct(s10, c10));
      v128.store(out + 16 * (i1 * rowsB + j1), conjugateProduct(s11, c11));
    }
  }
  if (isGram) mirrorLowerTriangle(out, rowsA);
}

function mirrorLowerTriangle(matrix: usize, size: usize): void {
  for (let i: usize = 1; i < size; i++) {
    for (let j: usize = 0; j < i; j++) {
      v128.store(matrix + 16 * (j * size + i), f64x2.mul(v128.load(matrix + 16 * (i * size + j)), f64x2(1, -1)));
    }
  }
}
