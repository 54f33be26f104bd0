import { parabolicPeakOffset } from './statistics.js';
import { peakIndices } from './vectors.js';

export interface Lobe<Place = number> {
  at: Place;
  power: number;
}

/** The peaks of powers sampled at `first + n · step`, each at the top of its parabola. Highest first. */
export function lobesOf(powers: Float64Array, first: number, step: number, isCircular: boolean): Lobe[] {
  const near = (n: number): number => powers[isCircular ? (n + powers.length) % powers.length : n];
  const lobes = peakIndices(powers, isCircular).map((n) => {
    const [before, after] = [near(n - 1), near(n + 1)];
    const offset = parabolicPeakOffset(before, powers[n], after);
    return { at: first + (n + offset) * step, power: powers[n] + (offset && (offset * (after - before)) / 4) };
  });
  return lobes.sort((a, b) => b.power - a.power);
}

/** The peaks inside a matrix of powers, each placed between its rows and columns by two parabolas. */
export function peaksOnGrid(powers: Float64Array, columns: number): { row: number; column: number; power: number }[] {
  const earlier = [1, columns - 1, columns, columns + 1];
  const peaks = [];
  for (let row = 1; row < powers.length / columns - 1; row++) {
    for (let column = 1; column < columns - 1; column++) {
      const at = row * columns + column;
      const power = powers[at];
      if (!earlier.every((by) => power > powers[at - by] && power >= powers[at + by])) continue;
      const [down, right] = [columns, 1].map((by) => parabolicPeakOffset(powers[at - by], power, powers[at + by]));
      peaks.push({ row: row + down, column: column + right, power });
    }
  }
  return peaks;
}
