// The shapes of a link's errors.

/** The areas under one side of `bell` and of `lateBell`, for a variance of 1. */
export const HALF_AREA = (3 * Math.PI * Math.sqrt(3)) / 16;
const LATE_HALF_AREA = (Math.PI * Math.SQRT2) / 4;

/** Student's t with five degrees of freedom, over its peak: a Gaussian whose own width is uncertain. */
export function bell(square: number, variance: number): number {
  const fall = variance / (variance + square / 3);
  return fall * fall * fall;
}

/** The same top with the heavier tail of three degrees of freedom: walls and overlapping echoes only delay a path. */
function lateBell(square: number, variance: number): number {
  const fall = variance / (variance + square / 2);
  return fall * fall;
}

export function rangeDensity(errorM: number, earlyM2: number, lateM2: number, slackM2: number): number {
  const height = errorM < 0 ? bell(errorM ** 2, earlyM2 + slackM2) : lateBell(errorM ** 2, lateM2 + slackM2);
  return height / (HALF_AREA * Math.sqrt(earlyM2) + LATE_HALF_AREA * Math.sqrt(lateM2));
}

/** The weight of an error in reweighted least squares: the slope of -log(`rangeDensity`), over the error. */
export function rangeWeight(errorM: number, earlyM2: number, lateM2: number): number {
  return errorM < 0 ? 2 / (earlyM2 + errorM ** 2 / 3) : 2 / (lateM2 + errorM ** 2 / 2);
}
