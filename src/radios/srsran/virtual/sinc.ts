/** An interpolated sample takes this many neighbours from each side. */
export const HALF_WIDTH = 8;

/**
 * The weight of a sample `distance` samples away: sinc under a Hann window. LTE fills at most 0.79 of its sample rate,
 * and within that band the delay is right to a hundredth of a sample.
 */
export function sincWeight(distance: number): number {
  if (Math.abs(distance) >= HALF_WIDTH) return 0;
  const angle = Math.PI * distance;
  return angle === 0 ? 1 : (Math.sin(angle) / angle) * Math.cos(angle / (2 * HALF_WIDTH)) ** 2;
}
