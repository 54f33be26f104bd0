import { timesJ } from './lanes';

/** π as a sum of two floats, the first so short that its whole multiples are exact. */
const PI_HEAD = 3.1415926534682512;
const PI_TAIL = 1.2154201013012384e-10;

/** 1 - x² / divisor · inner: one level of the Taylor series of the sine and the cosine, in Horner's form. */
function level(squares: v128, divisor: f64, inner: v128): v128 {
  return f64x2.sub(f64x2.splat(1), f64x2.mul(f64x2.mul(squares, f64x2.splat(1 / divisor)), inner));
}

/** Two phases at a time, each reduced by whole half turns to within ±π/2, where the series err by under 1e-13. */
export function phaseRamps(out: usize, scales: usize, rates: usize, scaleCount: usize, rateCount: usize): void {
  for (let i: usize = 0; i < scaleCount; i++) {
    const scale = v128.load64_splat(scales + 8 * i);
    for (let k0: usize = 0; k0 < rateCount; k0 += 2) {
      const k1 = min(k0 + 1, rateCount - 1);
      const phases = f64x2.mul(scale, f64x2(load<f64>(rates + 8 * k0), load<f64>(rates + 8 * k1)));
      const turns = f64x2.nearest(f64x2.mul(phases, f64x2.splat(1 / Math.PI)));
      const rough = f64x2.sub(phases, f64x2.mul(turns, f64x2.splat(PI_HEAD)));
      const x = f64x2.sub(rough, f64x2.mul(turns, f64x2.splat(PI_TAIL)));
      const xx = f64x2.mul(x, x);
      const one = f64x2.splat(1);
      let sines = level(xx, 10 * 11, level(xx, 12 * 13, level(xx, 14 * 15, level(xx, 16 * 17, one))));
      sines = level(xx, 2 * 3, level(xx, 4 * 5, level(xx, 6 * 7, level(xx, 8 * 9, sines))));
      let cosines = level(xx, 11 * 12, level(xx, 13 * 14, level(xx, 15 * 16, level(xx, 17 * 18, one))));
      cosines = level(xx, 1 * 2, level(xx, 3 * 4, level(xx, 5 * 6, level(xx, 7 * 8, level(xx, 9 * 10, cosines)))));
      const halves = f64x2.mul(turns, f64x2.splat(0.5));
      const signs = f64x2.sub(one, f64x2.mul(f64x2.splat(4), f64x2.sub(halves, f64x2.floor(halves))));
      sines = f64x2.mul(sines, f64x2.mul(x, signs));
      cosines = f64x2.mul(cosines, signs);
      v128.store(out + 16 * (i * rateCount + k0), v128.shuffle<f64>(cosines, sines, 0, 2));
      v128.store(out + 16 * (i * rateCount + k1), v128.shuffle<f64>(cosines, sines, 1, 3));
    }
  }
}

export function rampsWithSlopes(
  out: usize,
  scales: usize,
  rates: usize,
  amplitudes: usize,
  scaleCount: usize,
  rateCount: usize,
): void {
  const stride = rateCount * 16;
  for (let i: usize = 0; i < scaleCount; i++, out += 2 * stride) {
    phaseRamps(out, scales + 8 * i, rates, 1, rateCount);
    for (let k: usize = 0; k < rateCount; k++) {
      const value = f64x2.mul(v128.load(out + 16 * k), v128.load64_splat(amplitudes + 8 * k));
      v128.store(out + 16 * k, value);
      v128.store(out + stride + 16 * k, f64x2.mul(timesJ(value), v128.load64_splat(rates + 8 * k)));
    }
  }
}
