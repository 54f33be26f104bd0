// Densities of measurement errors. They are rational, so that the search over the floor needs no exponentials.

/** Student's t with five degrees of freedom has this density at zero. */
const BELL_PEAK = 8 / (3 * Math.PI * Math.sqrt(5));

/** The height of `bellDensity` over that of its peak. */
export function bell(error: number, variance: number): number {
  const base = 1 + (error * error) / (5 * variance);
  return 1 / (base * base * base);
}

/** Student's t with five degrees of freedom: a Gaussian whose own width is uncertain. */
export function bellDensity(error: number, variance: number): number {
  return (BELL_PEAK * bell(error, variance)) / Math.sqrt(variance);
}

/** A bell before zero, and after it Student's t with three degrees of freedom: a detour is never a short cut. */
export function lateDensity(errorM: number, earlyM2: number, lateM2: number): number {
  const areaM = Math.sqrt(earlyM2) / (2 * BELL_PEAK) + (Math.PI / 4) * Math.sqrt(3 * lateM2);
  if (errorM < 0) return bell(errorM, earlyM2) / areaM;
  const base = 1 + (errorM * errorM) / (3 * lateM2);
  return 1 / (base * base * areaM);
}
