import type { Observation } from '../channel/observation.js';
import type { Anchor } from '../channel/site.js';
import { toRadians, wrap } from '../dsp/units.js';
import type { FusionScene } from './fusion.js';
import { type Candidate, mergeReadings } from './readings.js';
import type { LogDensity } from './search.js';
import { isMeasured, type Sighting } from './sightings.js';

/** The errors of observations that state no deviation. */
export interface Noise {
  rangeSigmaM: number;
  aoaSigmaDeg: number;
  /** At this distance half of the links have lost their direct path. */
  blockingDistanceM: number;
}

/** Wi-Fi at 80 MHz with four antennas, in an office. */
export const TYPICAL_NOISE: Noise = { rangeSigmaM: 0.5, aoaSigmaDeg: 3, blockingDistanceM: 20 };

/** Added to stated deviations, which know nothing of surveying and calibration errors. */
const RANGE_FLOOR_M = 0.03;
const ANGLE_FLOOR_DEG = 0.2;
/** Estimators that state their deviations also find weak direct paths. */
const STATED_BLOCKING_DISTANCE_M = 40;
/** The share of direct paths that an echo overlaps. */
const DISTURBED_SHARE = 0.25;
/** The share of readings that have nothing to do with the client. */
const WILD_SHARE = 0.005;
const LOST_ANGLE_SIGMA = 0.3;

/** Student's t with five degrees of freedom, scaled to 1 at its peak, and the peak of its density. */
function bell(errorSquared: number, variance: number): number {
  const base = 1 + errorSquared / (5 * variance);
  return 1 / (base * base * base);
}
const BELL_PEAK = 0.3796;

function bellDensity(error: number, variance: number): number {
  return (BELL_PEAK * bell(error * error, variance)) / Math.sqrt(variance);
}

/** A bell before zero and a heavier tail of its own width after it: a path is never shorter than the straight line. */
function lateDensity(errorM: number, earlyM2: number, lateM2: number): number {
  const area = Math.sqrt(earlyM2) / (2 * BELL_PEAK) + (Math.PI / 4) * Math.sqrt(3 * lateM2);
  if (errorM < 0) return bell(errorM * errorM, earlyM2) / area;
  const base = 1 + (errorM * errorM) / (3 * lateM2);
  return 1 / (base * base * area);
}

/** The likelihood of the client's position, given what the anchors observed. */
export function likelihoodOf(sightings: readonly Sighting[], scene: FusionScene, noise: Noise): LogDensity {
  const links = sightings.map((sighting) => new LinkLikelihood(sighting, scene, noise));
  return (xM, yM, blurM2) => {
    let total = 0;
    for (const link of links) total += Math.log(link.at(xM, yM, blurM2));
    return total;
  };
}

/** An angle beyond ±90° can only come from an array that tells front from back. */
export function seesFullCircle({ fullCircle, aoaDeg = 0 }: Observation): boolean {
  return fullCircle ?? Math.abs(wrap(aoaDeg, 360)) > 90;
}

class LinkLikelihood {
  readonly #xM: number;
  readonly #yM: number;
  readonly #riseM2: number;
  readonly #cos: number;
  readonly #sin: number;
  readonly #fullCircle: boolean;
  readonly #behindWeight: number;
  readonly #blockingM2: number;
  readonly #ranges: Candidate[];
  readonly #angles: Candidate[];

  constructor({ anchor, riseM, observations }: Sighting, scene: FusionScene, noise: Noise) {
    this.#xM = anchor.xM;
    this.#yM = anchor.yM;
    this.#riseM2 = riseM * riseM;
    this.#cos = Math.cos(toRadians(anchor.facingDeg));
    this.#sin = Math.sin(toRadians(anchor.facingDeg));
    const fullCircle = (this.#fullCircle = observations.some(seesFullCircle));
    this.#behindWeight = servesItsBack(anchor, scene) ? 0.5 : 0.01;
    const stated = observations.some((o) => isMeasured(o.rangeSigmaM) || isMeasured(o.aoaSigmaDeg));
    this.#blockingM2 = (stated ? STATED_BLOCKING_DISTANCE_M : noise.blockingDistanceM) ** 2;
    this.#ranges = mergeReadings(
      observations.flatMap(({ rangeM, rangeSigmaM }) => {
        if (!isMeasured(rangeM)) return [];
        const sigmaM = isMeasured(rangeSigmaM) ? Math.hypot(rangeSigmaM, RANGE_FLOOR_M) : noise.rangeSigmaM;
        return { value: rangeM, variance: sigmaM * sigmaM };
      }),
    );
    this.#angles = mergeReadings(
      observations.flatMap(({ aoaDeg, aoaSigmaDeg }) => {
        if (!isMeasured(aoaDeg)) return [];
        const sigma = toRadians(isMeasured(aoaSigmaDeg) ? Math.hypot(aoaSigmaDeg, ANGLE_FLOOR_DEG) : noise.aoaSigmaDeg);
        const aoa = toRadians(aoaDeg);
        if (fullCircle) return { value: aoa, variance: sigma * sigma };
        const slope = Math.max(Math.cos(aoa), isMeasured(aoaSigmaDeg) ? 0.25 : 0.5);
        return { value: Math.sin(aoa), variance: (sigma * slope) ** 2 };
      }),
      fullCircle ? 2 * Math.PI : 2,
    );
  }

  at(xM: number, yM: number, blurM2: number): number {
    const dxM = xM - this.#xM;
    const dyM = yM - this.#yM;
    const planM2 = dxM * dxM + dyM * dyM + 1e-12;
    const slantM2 = planM2 + this.#riseM2;
    const slantM = Math.sqrt(slantM2);

    let clear = 1;
    let disturbed = 1;
    let lost = 1;
    let refM2 = slantM2;
    if (this.#ranges.length > 0) {
      refM2 = this.#ranges[0].value ** 2;
      clear = disturbed = lost = WILD_SHARE / 50;
      const blur = blurM2 * Math.min(1, (planM2 + blurM2) / slantM2);
      const detourM2 = (0.5 + 0.25 * Math.sqrt(refM2)) ** 2;
      for (const { value, variance, share } of this.#ranges) {
        const errorM = value - slantM;
        const wide = 4 * variance + blur;
        clear += share * bellDensity(errorM, variance + blur);
        disturbed += share * lateDensity(errorM, wide, 9 * variance + 0.1 ** 2 + blur);
        lost += share * lateDensity(errorM, wide, wide + detourM2);
      }
    }
    let side = 1;
    if (this.#angles.length > 0) {
      const aheadM = dxM * this.#cos + dyM * this.#sin;
      const leftM = dyM * this.#cos - dxM * this.#sin;
      const period = this.#fullCircle ? 2 * Math.PI : 2;
      const expected = this.#fullCircle ? Math.atan2(leftM, aheadM) : leftM / slantM;
      const blur = this.#fullCircle
        ? blurM2 / (planM2 + blurM2)
        : (blurM2 * (slantM2 - leftM * leftM + blurM2)) / (slantM2 + blurM2) ** 2;
      let clearAngle = WILD_SHARE / period;
      let disturbedAngle = clearAngle;
      let lostAngle = 0.5 / period;
      for (const { value, variance, share } of this.#angles) {
        const error = wrap(value - expected, period);
        clearAngle += share * bellDensity(error, variance + blur);
        disturbedAngle += share * bellDensity(error, 9 * variance + blur);
        lostAngle += 0.5 * share * bellDensity(error, LOST_ANGLE_SIGMA ** 2 + variance + blur);
      }
      clear *= clearAngle;
      disturbed *= disturbedAngle;
      lost *= lostAngle;
      if (!this.#fullCircle && aheadM < -Math.sqrt(3 * blurM2)) side = this.#behindWeight;
    }
    const lostShare = 0.02 + 0.88 / (1 + this.#blockingM2 / refM2);
    return side * ((1 - lostShare) * ((1 - DISTURBED_SHARE) * clear + DISTURBED_SHARE * disturbed) + lostShare * lost);
  }
}

/** Without a floor plan, an array is taken to face all of the site unless another anchor stands behind it. */
function servesItsBack(anchor: Anchor, { anchors, bounds }: FusionScene): boolean {
  const [cos, sin] = [Math.cos(toRadians(anchor.facingDeg)), Math.sin(toRadians(anchor.facingDeg))];
  return bounds !== undefined || anchors.some(({ xM, yM }) => (xM - anchor.xM) * cos + (yM - anchor.yM) * sin < -1);
}
