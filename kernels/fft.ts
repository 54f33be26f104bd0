import { times, timesJ } from './lanes';

/** Splits each of the interleaved transforms, whose values lie `stride` bytes apart, into four. */
function radix4Pass(to: usize, from: usize, twiddles: usize, bytes: usize, stride: usize): void {
  const quarter = bytes >> 2;
  for (let start: usize = 0; start < quarter; start += stride) {
    const w1 = v128.load(twiddles + start);
    const w2 = v128.load(twiddles + 2 * start);
    const w3 = v128.load(twiddles + 3 * start);
    for (let k: usize = 0; k < stride; k += 16) {
      const source = from + start + k;
      const a = v128.load(source);
      const b = v128.load(source + quarter);
      const c = v128.load(source + 2 * quarter);
      const d = v128.load(source + 3 * quarter);
      const evenSum = f64x2.add(a, c);
      const oddSum = f64x2.add(b, d);
      const evenDifference = f64x2.sub(a, c);
      const turnedDifference = timesJ(f64x2.sub(b, d));
      const target = to + 4 * start + k;
      v128.store(target, f64x2.add(evenSum, oddSum));
      v128.store(target + stride, times(f64x2.sub(evenDifference, turnedDifference), w1));
      v128.store(target + 2 * stride, times(f64x2.sub(evenSum, oddSum), w2));
      v128.store(target + 3 * stride, times(f64x2.add(evenDifference, turnedDifference), w3));
    }
  }
}

/**
 * Stockham's FFT, which needs no bit reversal: passes go to and fro between `values` and `scratch`. Returns the one
 * that holds the result. `twiddles` are exp(-j2πk / size).
 */
export function fftOfPowerOfTwo(values: usize, scratch: usize, twiddles: usize, size: usize): usize {
  const bytes = size * 16;
  let stride: usize = 16;
  for (; stride * 4 <= bytes; stride *= 4) {
    radix4Pass(scratch, values, twiddles, bytes, stride);
    const result = scratch;
    scratch = values;
    values = result;
  }
  if (stride === bytes) return values;
  for (let at = values; at < values + stride; at += 16) {
    const a = v128.load(at);
    const b = v128.load(at + stride);
    v128.store(at, f64x2.add(a, b));
    v128.store(at + stride, f64x2.sub(a, b));
  }
  return values;
}
