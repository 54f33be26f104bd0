// The directions that an array could have mistaken for the one it gave. docs/methods.md describes the model.
import type { Antennas } from '../channel/observation.js';
import { innerProduct, phasors, power } from '../dsp/complex.js';
import { lobesOf } from '../dsp/lobes.js';
import { mean, sum } from '../dsp/statistics.js';
import { clamp, wrap } from '../dsp/units.js';
import { bell } from './error-densities.js';
import type { Candidate } from './readings.js';

/** Of the search for lobes: enough for a parabola to find each one's top. */
const STEPS = { least: 360, most: 20_000, perRadOfPhase: 8 };
/** Bounds the work on a very wide array. */
const MOST_ALIASES = 24;
/** An alias with less of the probability is covered by the wild readings. */
const LEAST_SHARE = 1e-4;
/** Responses that differ by less are the same, and no data has chosen between them. */
const SAME_RESPONSE = 1e-6;

/** An array's phases as a function of the angle in radians, or on a line along y, of its sine. */
class Response {
  constructor(
    readonly antennas: Antennas,
    readonly fullCircle: boolean,
  ) {}

  phasesRad(at: number): number[] {
    const [ahead, left] = this.fullCircle ? [Math.cos(at), Math.sin(at)] : [0, at];
    return this.antennas.map(([x, y]) => 2 * Math.PI * (x * ahead + y * left));
  }

  /** The variance over the antennas of the phases' first and second derivatives. At end-fire only the second is left. */
  change(at: number): { slope2: number; bend2: number } {
    if (!this.fullCircle) return { slope2: varianceOf(this.phasesRad(1)), bend2: 0 };
    return { slope2: varianceOf(this.phasesRad(at + Math.PI / 2)), bend2: varianceOf(this.phasesRad(at)) };
  }

  /** The variance of the phases that an error of this variance amounts to: slope² · δ² + bend² · δ⁴ / 4. */
  phaseVariance(at: number, variance: number): number {
    const { slope2, bend2 } = this.change(at);
    return slope2 * variance + (bend2 * variance ** 2) / 4;
  }

  /** The inverse of `phaseVariance`. */
  variance(at: number, phaseVariance: number): number {
    const { slope2, bend2 } = this.change(at);
    return (2 * phaseVariance) / (slope2 + Math.sqrt(slope2 ** 2 + bend2 * phaseVariance));
  }

  /** The share of a wave's power that the beam takes in. */
  likeness(beam: Float64Array, at: number): number {
    return power(innerProduct(beam, phasors(this.phasesRad(at)))) / this.antennas.length ** 2;
  }

  /** An array is aimed at its clients: the odds of a direction, from 1 at broadside to 0.5 behind. */
  aimOdds(at: number): number {
    return (3 + (this.fullCircle ? Math.cos(at) : Math.sqrt(Math.max(0, 1 - at * at)))) / 4;
  }
}

function varianceOf(values: readonly number[]): number {
  const middle = mean(values);
  return mean(values.map((value) => (value - middle) ** 2));
}

/**
 * Shares a reading among itself and its aliases. Its deviation tells how far the antennas' phases may be off, and an
 * alias is as likely as an error of that kind which is large enough to reach it.
 */
export function withAliases(reading: Candidate, antennas: Antennas, fullCircle: boolean): Candidate[] {
  const response = new Response(antennas, fullCircle);
  const phaseVariance = response.phaseVariance(reading.value, reading.variance);
  if (!(phaseVariance > 0)) return [reading];
  const beam = phasors(response.phasesRad(reading.value));
  const aliases = sideLobesOf(response, beam, reading).map((value) => {
    // For small differences this is their variance, and it grows without bound towards a null of the beam.
    const unlikeness = 1 / response.likeness(beam, value) - 1;
    const odds =
      unlikeness < SAME_RESPONSE
        ? response.aimOdds(value) / response.aimOdds(reading.value)
        : bell(Math.sqrt(unlikeness), phaseVariance);
    return { value, variance: response.variance(value, phaseVariance), odds };
  });
  const lobes = [{ ...reading, odds: 1 }, ...aliases];
  // The odds are the heights of the lobes, so a wider one holds more.
  const masses = lobes.map(({ odds, variance }) => odds * Math.sqrt(variance));
  const total = sum(masses);
  return lobes.flatMap(({ value, variance }, i) =>
    masses[i] > LEAST_SHARE * total ? { value, variance, share: (reading.share * masses[i]) / total } : [],
  );
}

/** Of the beam aimed at the reading, highest first. */
function sideLobesOf(response: Response, beam: Float64Array, { value, variance }: Candidate): number[] {
  const { fullCircle } = response;
  // A line's lobe just beyond end-fire still reaches into view.
  const reach = fullCircle ? Math.PI : 1 + Math.min(0.5, 3 * Math.sqrt(variance));
  const { slope2, bend2 } = response.change(0);
  const steps = clamp(Math.ceil(2 * reach * Math.sqrt(slope2 + bend2) * STEPS.perRadOfPhase), STEPS.least, STEPS.most);
  const step = (2 * reach) / steps;
  const powers = Float64Array.from({ length: steps }, (_, n) => response.likeness(beam, n * step - reach));
  return lobesOf(powers, -reach, step, fullCircle)
    .map(({ at }) => at)
    .filter((at) => Math.abs(wrap(at - value, 2 * Math.PI)) > step)
    .slice(0, MOST_ALIASES);
}
