// What a wall does to a vertically polarised ray.
import { crossingFraction, type Position, type Wall } from '../../channel/site.js';
import { dbToAmplitude } from '../../dsp/units.js';

/** A wall, with what every ray needs of it worked out once. */
export interface Surface {
  from: Position;
  to: Position;
  /** The unit vector along it. */
  along: readonly [x: number, y: number];
  /** The refractive index that gives its reflection loss at normal incidence. */
  index: number;
  /** What it lets through of the field that enters it. */
  passing: number;
}

export function surfaceOf({ from, to, reflectionLossDb, penetrationLossDb }: Wall): Surface {
  const lengthM = Math.hypot(to.xM - from.xM, to.yM - from.yM);
  const atNormal = Math.min(0.999, dbToAmplitude(-reflectionLossDb));
  return {
    from: placeOf(from),
    to: placeOf(to),
    along: [(to.xM - from.xM) / lengthM, (to.yM - from.yM) / lengthM],
    index: (1 + atNormal) / (1 - atNormal),
    passing: dbToAmplitude(-penetrationLossDb) / Math.sqrt(1 - atNormal ** 2),
  };
}

/** The loops over walls are several times quicker when all their points have this one shape. */
export function placeOf({ xM, yM }: Position): Position {
  return { xM, yM };
}

export function mirror(point: Position, { from, along: [x, y] }: Surface): Position {
  const alongM = (point.xM - from.xM) * x + (point.yM - from.yM) * y;
  return { xM: 2 * (from.xM + alongM * x) - point.xM, yM: 2 * (from.yM + alongM * y) - point.yM };
}

/** Fresnel's coefficient for a field that is parallel to the wall. */
export function reflectionCoefficient({ along, index }: Surface, from: Position, to: Position): number {
  const dx = to.xM - from.xM;
  const dy = to.yM - from.yM;
  const cos = Math.abs(dx * along[1] - dy * along[0]) / Math.sqrt(dx * dx + dy * dy);
  const root = Math.sqrt(index * index - 1 + cos * cos);
  return (cos - root) / (cos + root);
}

/** A straight way through walls. `amplitude` is 0 once it falls below `least`, which saves looking at the other walls. */
export function passage(
  surfaces: readonly Surface[],
  from: Position,
  to: Position,
  least = 0,
): { amplitude: number; walls: number } {
  const fractions: number[] = [];
  let amplitude = 1;
  for (const surface of surfaces) {
    const fraction = crossingFraction(from, to, surface);
    // A ray through the joint of two walls has passed one wall, not two.
    if (fraction === undefined || fractions.some((other) => Math.abs(other - fraction) < 1e-6)) continue;
    fractions.push(fraction);
    // What is not reflected enters the wall, so a glancing ray loses more than the stated loss.
    amplitude *= surface.passing * Math.sqrt(1 - reflectionCoefficient(surface, from, to) ** 2);
    if (amplitude < least) return { amplitude: 0, walls: fractions.length };
  }
  return { amplitude, walls: fractions.length };
}
