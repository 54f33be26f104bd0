import { addLanes, times } from './lanes';

export function multiplyRows(out: usize, rows: usize, factors: usize, rowCount: usize, length: usize): void {
  const stride = length * 16;
  for (let start: usize = 0; start < rowCount * stride; start += stride) {
    for (let k: usize = 0; k < stride; k += 16) {
      v128.store(out + start + k, times(v128.load(rows + start + k), v128.load(factors + k)));
    }
  }
}

export function rowEnergies(out: usize, rows: usize, rowCount: usize, length: usize): void {
  for (let row: usize = 0, at = rows; row < rowCount; row++) {
    let sums = f64x2.splat(0);
    for (const end = at + length * 16; at < end; at += 16) {
      const value = v128.load(at);
      sums = f64x2.add(sums, f64x2.mul(value, value));
    }
    store<f64>(out + 8 * row, f64x2.extract_lane(addLanes(sums, sums), 0));
  }
}

export function weightedSum(out: usize, rows: usize, weights: usize, rowCount: usize, length: usize): void {
  const stride = length * 16;
  memory.fill(out, 0, stride);
  for (let row: usize = 0; row < rowCount; row++, rows += stride) {
    const weight = v128.load64_splat(weights + 8 * row);
    for (let k: usize = 0; k < stride; k += 16) {
      v128.store(out + k, f64x2.add(v128.load(out + k), f64x2.mul(weight, v128.load(rows + k))));
    }
  }
}

export function transpose(out: usize, rows: usize, rowCount: usize, length: usize): void {
  for (let column: usize = 0; column < length; column++) {
    for (let row: usize = 0, from = rows + 16 * column; row < rowCount; row++, from += 16 * length, out += 16) {
      v128.store(out, v128.load(from));
    }
  }
}
