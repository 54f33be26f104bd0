/** A symmetric 2×2 matrix over x and y. */
export interface Spread {
  xx: number;
  xy: number;
  yy: number;
}

export function isotropic(variance: number): Spread {
  return { xx: variance, xy: 0, yy: variance };
}

/** `weight` times the outer product of (x, y) with itself. */
export function outer(x: number, y: number, weight: number): Spread {
  return { xx: weight * x * x, xy: weight * x * y, yy: weight * y * y };
}

export function added(a: Spread, b: Spread): Spread {
  return { xx: a.xx + b.xx, xy: a.xy + b.xy, yy: a.yy + b.yy };
}

export function determinant({ xx, xy, yy }: Spread): number {
  return xx * yy - xy * xy;
}

export function applied({ xx, xy, yy }: Spread, x: number, y: number): [x: number, y: number] {
  return [xx * x + xy * y, xy * x + yy * y];
}

export function inverse(spread: Spread): Spread {
  return scaled({ xx: spread.yy, xy: -spread.xy, yy: spread.xx }, 1 / determinant(spread));
}

export function scaled({ xx, xy, yy }: Spread, factor: number): Spread {
  return { xx: factor * xx, xy: factor * xy, yy: factor * yy };
}

export function quadraticForm({ xx, xy, yy }: Spread, x: number, y: number): number {
  return xx * x * x + 2 * xy * x * y + yy * y * y;
}

/** Eigenvalues, and the direction of the larger one's vector in radians. */
export function principalAxes({ xx, xy, yy }: Spread): { major: number; minor: number; heading: number } {
  const radius = Math.hypot((xx - yy) / 2, xy);
  return { major: (xx + yy) / 2 + radius, minor: (xx + yy) / 2 - radius, heading: Math.atan2(2 * xy, xx - yy) / 2 };
}
