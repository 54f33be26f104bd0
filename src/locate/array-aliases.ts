// The directions that an array could have mistaken for the one it gave. docs/methods.md describes the model.
import type { Antennas } from '../channel/observation.js';
import { NATS_PER_TILT } from '../channel/planar-array.js';
import { sum } from '../dsp/statistics.js';
import { ArrayResponse, type SideLobe } from './array-response.js';
import { bell } from './error-densities.js';
import type { Candidate } from './readings.js';

/** An alias with less of the probability is covered by the wild readings. */
const LEAST_SHARE = 1e-4;
/** Responses that differ by less are the same, and no data has chosen between them. */
const SAME_RESPONSE = 1e-6;
/** Keeps the azimuth's variance finite straight below the array. */
const LEAST_COS_ELEVATION = 0.1;

export interface AliasSearch {
  /** The array's height over the client is known, so the caller can weigh each lobe's elevation. */
  isRaised?: boolean;
  /** Earlier searches on this array, which each call adds to. */
  found?: Map<string, SideLobe[]>;
}

/**
 * Shares a reading among itself and its aliases. Its deviation tells how far the antennas' phases may be off, and an
 * alias is as likely as an error of that kind which is large enough to reach it. Aliases have elevations if it has one.
 */
export function withAliases(
  reading: Candidate,
  antennas: Antennas,
  fullCircle: boolean,
  search: AliasSearch = {},
): Candidate[] {
  const response = new ArrayResponse(antennas, fullCircle);
  const { cosElevation: ownCos = 1 } = reading;
  const phaseVariance = response.phaseVariance(reading.value, reading.variance) * phaseScale(ownCos) ** 2;
  if (!(phaseVariance > 0)) return [reading];
  const aliases = sideLobesOf(response, reading, search).map(({ at, cosElevation, likeness }) => {
    // For small differences this is their variance, and it grows without bound towards a null of the beam.
    const unlikeness = 1 / likeness - 1;
    const odds =
      unlikeness < SAME_RESPONSE
        ? aimOdds(response, at) / aimOdds(response, reading.value)
        : bell(Math.sqrt(unlikeness), phaseVariance);
    return {
      value: at,
      variance: response.variance(at, phaseVariance / phaseScale(cosElevation) ** 2),
      ...(reading.cosElevation !== undefined && { cosElevation }),
      odds: search.isRaised ? odds : odds * Math.exp(NATS_PER_TILT * (cosElevation - ownCos)),
    };
  });
  const lobes = [{ ...reading, odds: 1 }, ...aliases];
  // The odds are the heights of the lobes, so a wider one holds more.
  const masses = lobes.map(
    ({ odds, variance, cosElevation = 1 }) => odds * Math.sqrt(variance) * phaseScale(cosElevation),
  );
  const total = sum(masses);
  return lobes.flatMap(({ value, variance, cosElevation }, i) =>
    masses[i] > LEAST_SHARE * total
      ? { value, variance, cosElevation, share: (reading.share * masses[i]) / total }
      : [],
  );
}

function phaseScale(cosElevation: number): number {
  return Math.max(LEAST_COS_ELEVATION, cosElevation);
}

/** An array is aimed at its clients: the odds of a direction, from 1 at broadside to 0.5 behind. */
function aimOdds({ fullCircle }: ArrayResponse, at: number): number {
  return (3 + (fullCircle ? Math.cos(at) : Math.sqrt(Math.max(0, 1 - at * at)))) / 4;
}

function sideLobesOf(response: ArrayResponse, reading: Candidate, { isRaised, found }: AliasSearch): SideLobe[] {
  const { value, variance, cosElevation } = reading;
  // A line's lobe just beyond end-fire still reaches into view.
  const reach = response.fullCircle ? Math.PI : 1 + Math.min(0.5, 3 * Math.sqrt(variance));
  const offLevel = cosElevation !== undefined && (isRaised === true || cosElevation < 1);
  // Rounded, since the same readings merge to slightly different values under different weights.
  const key = `${value.toFixed(9)} ${cosElevation} ${reach}`;
  const lobes = found?.get(key) ?? response.sideLobes(value, cosElevation ?? 1, reach, offLevel);
  found?.set(key, lobes);
  return lobes;
}
