// How one link errs. Its direct path is clear, disturbed by an echo that overlaps it, or lost, and its range and its
// angle share that state. docs/methods.md describes the model.
import { median } from '../dsp/statistics.js';
import { toRadians, wrap } from '../dsp/units.js';
import { withAliases } from './array-aliases.js';
import type { SideLobe } from './array-response.js';
import { bell, bellDensity, lateDensity } from './error-densities.js';
import { type Candidate, mergeReadings, type Reading } from './readings.js';
import { isMeasured, type Sighting, valuesOf } from './sightings.js';

/** The errors of observations that state no deviation. */
export interface Noise {
  rangeSigmaM: number;
  aoaSigmaDeg: number;
  /** The share of links that have lost their direct path at any range. */
  lostShare: number;
  /** At this range half of the others have lost it too. */
  blockingRangeM: number;
}

/** Wi-Fi at 80 MHz with four antennas, in an office. */
export const TYPICAL_NOISE: Noise = { rangeSigmaM: 0.5, aoaSigmaDeg: 3, lostShare: 0.02, blockingRangeM: 15 };

/** Typical noise, on a site so open that a usual point's nearest anchor is not presumed to be obstructed. */
export function presumedNoise(points: readonly (readonly Sighting[])[]): Noise {
  const nearestRangesM = points
    .map((sightings) => Math.min(...sightings.map((one) => median(valuesOf(one, 'rangeM'))).filter(isMeasured)))
    .filter(isMeasured);
  const nearestM = nearestRangesM.length > 0 ? median(nearestRangesM) : 0;
  return { ...TYPICAL_NOISE, blockingRangeM: Math.max(TYPICAL_NOISE.blockingRangeM, 3 * nearestM) };
}

/** A value for each state of a link. */
export interface ByState {
  clear: number;
  disturbed: number;
  lost: number;
}

/**
 * For observations that state their standard deviations. The bell's core is narrower than that, since it has tails.
 * The floors are for surveying and calibration, and `wallDelayShare` of a range for the walls that slow a direct path:
 * an estimator sees neither. It does see a weak direct path, so the range says no more about a lost one.
 */
const STATED = {
  coreShare: 0.65,
  rangeFloorM: 0.03,
  aoaFloorDeg: 0.3,
  wallDelayShare: 0.02,
  lostShare: 0.01,
  blockingRangeM: Infinity,
};
/** Widths are multiples of the clear state's. */
const DISTURBED = { share: 0.1, earlyWidth: 2, lateWidth: 3, angleWidth: 3 };
/** A reflection is longer by about `detourM + detourShare · range`, and comes from near the client or from anywhere. */
const LOST = { mostShare: 0.98, detourM: 0.5, detourShare: 0.3, angleSigma: 0.3, anywhereShare: 0.5 };
/** In any state a reading may have nothing to do with the client. */
const WILD = { share: 0.005, spanM: 50 };
/** Of an elevation's cosine. Echoes bend it far more than the azimuth, so one that does not fit keeps some odds. */
const ELEVATION = { sigma: 0.1, leastOdds: 0.1 };
/** Bounds the work on a very wide line. */
const MOST_REPEATS = 10;
/** Where a link has no range. */
const USUAL_RANGE_M = 10;
/** Any larger deviation says as little, and its square would overflow. */
const LARGEST_SIGMA = 1e6;

/** A fit of the noise models each sighting dozens of times, and its search for lobes would be most of the work. */
const sideLobesBySighting = new WeakMap<Sighting, Map<string, SideLobe[]>>();

export class LinkModel {
  readonly ranges: Candidate[];
  /** In radians from an array that sees the full circle, and otherwise as sines, which wrap as the line repeats. */
  readonly angles: Candidate[];
  readonly shares: ByState;
  readonly #anglePeriod: number;
  /** The range of the angles that can be read. */
  readonly #angleSpan: number;
  /** How many of a wide line's repeats, to either side, lie near enough for a broad bell to reach. */
  readonly #repeats: number;
  readonly #detourM2: number;
  readonly #wallDelayM2: number;

  constructor(sighting: Sighting, noise: Noise) {
    this.#anglePeriod = sighting.fullCircle ? 2 * Math.PI : sighting.sinePeriod;
    this.#angleSpan = sighting.fullCircle ? 2 * Math.PI : Math.min(2, sighting.sinePeriod);
    this.#repeats = Math.min(MOST_REPEATS, Math.round(1 / this.#angleSpan - 0.5));
    this.ranges = mergeReadings(rangeReadings(sighting, noise));
    this.angles = amongAliases(sighting, mergeReadings(angleReadings(sighting, noise), this.#anglePeriod));
    // The measured range stands in for the true one, so that no state pulls an exact fix aside.
    const rangeM = Math.abs(this.ranges.at(0)?.value ?? USUAL_RANGE_M);
    const stated = sighting.observations.some((one) => isMeasured(one.rangeSigmaM) || isMeasured(one.aoaSigmaDeg));
    const { lostShare, blockingRangeM } = stated ? STATED : noise;
    const lost = lostShare + (LOST.mostShare - lostShare) / (1 + (blockingRangeM / rangeM) ** 4);
    this.shares = { clear: (1 - lost) * (1 - DISTURBED.share), disturbed: (1 - lost) * DISTURBED.share, lost };
    this.#wallDelayM2 = stated ? (STATED.wallDelayShare * rangeM) ** 2 : 0;
    this.#detourM2 = (LOST.detourM + LOST.detourShare * rangeM) ** 2;
  }

  /** Multiplies each state's weight by the density of the measured range, if the true one is `slantM`. */
  weighRange(weights: ByState, slantM: number, blurM2: number): void {
    const wild = WILD.share / WILD.spanM;
    let clear = wild;
    let disturbed = wild;
    let lost = wild;
    for (const { value, variance, share } of this.ranges) {
      const errorM = value - slantM;
      const earlyM2 = DISTURBED.earlyWidth ** 2 * variance + blurM2;
      clear +=
        share * lateDensity(errorM, variance + blurM2, variance + Math.min(this.#wallDelayM2, 4 * variance) + blurM2);
      disturbed += share * lateDensity(errorM, earlyM2, DISTURBED.lateWidth ** 2 * variance + blurM2);
      lost += share * lateDensity(errorM, earlyM2, earlyM2 + this.#detourM2);
    }
    weights.clear *= clear;
    weights.disturbed *= disturbed;
    weights.lost *= lost;
  }

  /** The same for the measured angle. `expected` and `blur` are in the units of `angles`. */
  weighAngle(weights: ByState, expected: number, blur: number, expectedCosElevation?: number): void {
    const period = this.#anglePeriod;
    let clear = WILD.share / this.#angleSpan;
    let disturbed = clear;
    let lost = LOST.anywhereShare / this.#angleSpan;
    for (const { value, variance, share: lobeShare, cosElevation } of this.angles) {
      const share = lobeShare * elevationOdds(cosElevation, expectedCosElevation, blur);
      const nearest = wrap(value - expected, period);
      for (let repeat = -this.#repeats; repeat <= this.#repeats; repeat++) {
        const error = nearest + repeat * period;
        clear += share * bellDensity(error, variance + blur);
        disturbed += share * bellDensity(error, DISTURBED.angleWidth ** 2 * variance + blur);
        lost += (1 - LOST.anywhereShare) * share * bellDensity(error, LOST.angleSigma ** 2 + variance + blur);
      }
    }
    weights.clear *= clear;
    weights.disturbed *= disturbed;
    weights.lost *= lost;
  }
}

function elevationOdds(measuredCos: number | undefined, expectedCos: number | undefined, blur: number): number {
  if (measuredCos === undefined || expectedCos === undefined) return 1;
  return ELEVATION.leastOdds + (1 - ELEVATION.leastOdds) * bell(measuredCos - expectedCos, ELEVATION.sigma ** 2 + blur);
}

function amongAliases(sighting: Sighting, angles: Candidate[]): Candidate[] {
  const { antennas, fullCircle, riseM, seenAngle } = sighting;
  if (!antennas) return angles;
  const found = sideLobesBySighting.get(sighting) ?? new Map<string, SideLobe[]>();
  sideLobesBySighting.set(sighting, found);
  const lobes = angles.flatMap((angle) => withAliases(angle, antennas, fullCircle, { isRaised: riseM !== 0, found }));
  // On an array that is not round, azimuth and elevation err together, and the nearest level direction errs the least.
  return lobes.map((lobe) =>
    seenAngle && lobe.cosElevation !== undefined ? { ...lobe, value: seenAngle(lobe.value, lobe.cosElevation) } : lobe,
  );
}

function sigmaOf(stated: number | undefined, floor: number, typical: number): number {
  return isMeasured(stated) ? Math.min(LARGEST_SIGMA, Math.hypot(STATED.coreShare * stated, floor)) : typical;
}

function rangeReadings({ observations }: Sighting, noise: Noise): Reading[] {
  return observations.flatMap(({ rangeM, rangeSigmaM }) =>
    isMeasured(rangeM)
      ? { value: rangeM, variance: sigmaOf(rangeSigmaM, STATED.rangeFloorM, noise.rangeSigmaM) ** 2 }
      : [],
  );
}

function angleReadings({ observations, fullCircle, antennas, hasElevations }: Sighting, noise: Noise): Reading[] {
  return observations.flatMap(({ aoaDeg, aoaSigmaDeg, aoaLobeSigmaDeg, elevationDeg }) => {
    if (!isMeasured(aoaDeg)) return [];
    const statedDeg = antennas && isMeasured(aoaLobeSigmaDeg) ? aoaLobeSigmaDeg : aoaSigmaDeg;
    const aoa = toRadians(aoaDeg);
    const sigma = toRadians(sigmaOf(statedDeg, STATED.aoaFloorDeg, noise.aoaSigmaDeg));
    const cosElevation = hasElevations && isMeasured(elevationDeg) ? Math.cos(toRadians(elevationDeg)) : undefined;
    if (fullCircle) return { value: aoa, variance: sigma * sigma, cosElevation };
    // d sin = cos · d aoa, but a line is poor near end-fire. A stated deviation has grown there, a typical one has not.
    const slope = Math.max(Math.abs(Math.cos(aoa)), isMeasured(statedDeg) ? 0.25 : 0.5);
    return { value: Math.sin(aoa), variance: (sigma * slope) ** 2 };
  });
}
