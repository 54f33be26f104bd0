import type { Antennas } from '../channel/observation.js';
import { apartInSky, type Direction, peaksOffLevel } from '../channel/planar-array.js';
import { innerProduct, phasors, power } from '../dsp/complex.js';
import { lobesOf } from '../dsp/lobes.js';
import { mean } from '../dsp/statistics.js';
import { clamp, wrap } from '../dsp/units.js';

/** Of the search for lobes: enough for a parabola to find each one's top. */
const STEPS = { least: 360, most: 20_000, perRadOfPhase: 8 };
/** Of each search. Bounds the work on a very wide array. */
const MOST_LOBES = 24;

export interface SideLobe {
  at: number;
  cosElevation: number;
  /** The share of its wave's power that the beam takes in. */
  likeness: number;
}

/** An array's phases as a function of the angle in radians, or on a line along y, of its sine. */
export class ArrayResponse {
  constructor(
    readonly antennas: Antennas,
    readonly fullCircle: boolean,
  ) {}

  /** The variance of the phases that an error of this variance amounts to: slope² · δ² + bend² · δ⁴ / 4. */
  phaseVariance(at: number, variance: number): number {
    const { slope2, bend2 } = this.#change(at);
    return slope2 * variance + (bend2 * variance ** 2) / 4;
  }

  /** The inverse of `phaseVariance`. */
  variance(at: number, phaseVariance: number): number {
    const { slope2, bend2 } = this.#change(at);
    return (2 * phaseVariance) / (slope2 + Math.sqrt(slope2 ** 2 + bend2 * phaseVariance));
  }

  /** Of a beam aimed at a direction: the level ones between `-reach` and `reach`, then the others if `offLevel`. */
  sideLobes(at: number, cosElevation: number, reach: number, offLevel: boolean): SideLobe[] {
    const beam = phasors(this.#phasesRad(at, cosElevation));
    const own = { azimuthRad: at, cosElevation };
    const lobeWidth = 0.5 / this.#phaseRate();
    const peaks = offLevel ? peaksOffLevel(this.antennas, beam) : [];
    const tilted = peaks.filter((peak) => apartInSky(peak, own) > lobeWidth).slice(0, MOST_LOBES);
    // Where the beam grows on leaving the level, a lobe on it is only the flank of one that is already listed.
    const isFlank = (lobe: Direction): boolean =>
      [own, ...tilted].some((peak) => peak.cosElevation < 1 && apartInSky(lobe, peak) <= lobeWidth) ||
      (offLevel && this.#likeness(beam, lobe.azimuthRad, 1 - lobeWidth) > this.#likeness(beam, lobe.azimuthRad));
    const level = this.#levelLobes(beam, at, reach)
      .map((azimuthRad) => ({ azimuthRad, cosElevation: 1 }))
      .filter((lobe) => !isFlank(lobe));
    return [...level, ...tilted].map((lobe) => ({
      at: lobe.azimuthRad,
      cosElevation: lobe.cosElevation,
      likeness: this.#likeness(beam, lobe.azimuthRad, lobe.cosElevation),
    }));
  }

  /** Highest first. */
  #levelLobes(beam: Float64Array, own: number, reach: number): number[] {
    const steps = clamp(Math.ceil(2 * reach * this.#phaseRate() * STEPS.perRadOfPhase), STEPS.least, STEPS.most);
    const step = (2 * reach) / steps;
    const powers = Float64Array.from({ length: steps }, (_, n) => this.#likeness(beam, n * step - reach));
    return lobesOf(powers, -reach, step, this.fullCircle)
      .map(({ at }) => at)
      .filter((at) => Math.abs(wrap(at - own, 2 * Math.PI)) > step)
      .slice(0, MOST_LOBES);
  }

  #likeness(beam: Float64Array, at: number, cosElevation = 1): number {
    return power(innerProduct(beam, phasors(this.#phasesRad(at, cosElevation)))) / this.antennas.length ** 2;
  }

  #phasesRad(at: number, cosElevation = 1): number[] {
    const [ahead, left] = this.fullCircle ? [cosElevation * Math.cos(at), cosElevation * Math.sin(at)] : [0, at];
    return this.antennas.map(([x, y]) => 2 * Math.PI * (x * ahead + y * left));
  }

  /** The variance over the antennas of the phases' first and second derivatives. At end-fire only the second is left. */
  #change(at: number): { slope2: number; bend2: number } {
    if (!this.fullCircle) return { slope2: varianceOf(this.#phasesRad(1)), bend2: 0 };
    return { slope2: varianceOf(this.#phasesRad(at + Math.PI / 2)), bend2: varianceOf(this.#phasesRad(at)) };
  }

  /** At least the root mean square of the phases' slopes, in any direction. */
  #phaseRate(): number {
    const { slope2, bend2 } = this.#change(0);
    return Math.sqrt(slope2 + bend2);
  }
}

function varianceOf(values: readonly number[]): number {
  const middle = mean(values);
  return mean(values.map((value) => (value - middle) ** 2));
}
