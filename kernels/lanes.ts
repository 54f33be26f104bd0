/** [a0 + a1, b0 + b1] */
export function addLanes(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/** j times the complex value that fills the vector. */
export function timesJ(value: v128): v128 {
  return f64x2.mul(v128.shuffle<f64>(value, value, 1, 0), f64x2(-1, 1));
}

/** The product of two complex values. */
export function times(a: v128, b: v128): v128 {
  return f64x2.add(f64x2.mul(a, v128.shuffle<f64>(b, b, 0, 0)), f64x2.mul(timesJ(a), v128.shuffle<f64>(b, b, 1, 1)));
}
