// The likelihood of a position: the product over the anchors of a sum over each one's arrivals. An arrival is the
// direct path or an echo, and its range, angle and time share that state. docs/methods.md states the model.
import { errorAt, localErrorDensity } from '../channel/error-map.js';
import { type Anchor, distanceM, type Position } from '../channel/site.js';
import { clamp, toDegrees, toRadians, wrap } from '../dsp/units.js';
import { directionOf, offsetsFrom } from './array-view.js';
import { type Arrival, arrivalsOf, type Reading, rivalPseudoranges, statesDeviation } from './arrivals.js';
import { bell, HALF_AREA, rangeDensity } from './densities.js';
import type { Noise } from './fusion.js';
import { PRIORS } from './priors.js';
import type { LogDensity } from './search.js';
import { SendingTime, type TimedLink } from './sending-time.js';
import { seenAngleDeg, type Sighting } from './sightings.js';

export function likelihoodOf(sightings: readonly Sighting[], noise: Noise): LogDensity {
  const links = sightings.map((sighting) => new Link(sighting, sighting.noise ?? noise, sightings));
  const timed = links.filter(({ pseudoranges }) => pseudoranges.length > 0);
  const sendingTime = timed.length > 0 ? new SendingTime(timed) : undefined;
  return (xM, yM, blurM2, slackM2 = 0) => {
    let log = 0;
    let product = 1;
    for (const link of links) {
      link.weigh(xM, yM, blurM2, slackM2);
      if (link.pseudoranges.length === 0) product *= link.direct + link.echo;
      if (product > 1e-200 && product < 1e200) continue;
      log += Math.log(product);
      product = 1;
    }
    return log + Math.log(product) + (sendingTime?.logIntegral(xM, yM, blurM2, slackM2) ?? 0);
  };
}

class Link implements TimedLink {
  readonly anchor: Anchor;
  readonly pseudoranges: Reading[];
  readonly detourM2: number;
  /** These three are of the position last weighed. */
  slantM = NaN;
  direct = NaN;
  echo = NaN;
  readonly #arrivals: Arrival[];
  readonly #views: ReturnType<typeof viewsOf>;
  /** By arrival, the density of its direction over that of one from anywhere. */
  readonly #gains: Float64Array;
  readonly #facing: { cos: number; sin: number };
  readonly #lostShare: number;

  constructor(
    readonly sighting: Sighting,
    { lostShare, blockingRangeM, ...levels }: Noise,
    all: readonly Sighting[],
  ) {
    this.anchor = sighting.anchor;
    this.pseudoranges = rivalPseudoranges(sighting, levels);
    this.#arrivals = arrivalsOf(sighting, levels);
    this.#views = viewsOf(this.#arrivals, sighting);
    this.#gains = new Float64Array(this.#arrivals.length);
    const facingRad = toRadians(sighting.anchor.facingDeg);
    this.#facing = { cos: Math.cos(facingRad), sin: Math.sin(facingRad) };
    // The measured range stands in for the true one, so that the chance of an echo does not pull an exact fix aside.
    const rangeM = Math.abs(this.#arrivals[0].rangeM) || leastRangeM(sighting, all);
    this.#lostShare = sighting.observations.some(statesDeviation)
      ? PRIORS.statedLostShare
      : lostShare + (PRIORS.mostLostShare - lostShare) / (1 + (blockingRangeM / rangeM) ** 4);
    this.detourM2 = (PRIORS.detourM + PRIORS.detourShare * rangeM) ** 2;
  }

  weigh(xM: number, yM: number, blurM2: number, slackM2: number): void {
    const { anchor, riseM, maps } = this.sighting;
    const slantM = Math.sqrt((xM - anchor.xM) ** 2 + (yM - anchor.yM) ** 2 + riseM * riseM);
    if (this.#views.length > 0) this.#weighDirections(xM - anchor.xM, yM - anchor.yM, blurM2, slackM2);
    const rangeError = maps?.rangeM && errorAt(maps.rangeM, xM, yM);
    const wild = PRIORS.wildShare / PRIORS.wildSpanM;
    this.slantM = slantM;
    this.direct = this.echo = 0;
    for (let i = 0; i < this.#arrivals.length; i++) {
      const { weight, rangeM, rangeVarianceM2, aoaDeg } = this.#arrivals[i];
      let direct = 1 - this.#lostShare;
      let echo = this.#lostShare;
      // A site's map holds all the errors that known points have shown, so it takes the place of both states.
      let mapped = 1;
      if (!Number.isNaN(rangeM)) {
        const varianceM2 = rangeVarianceM2 + blurM2;
        if (rangeError) mapped *= wild + localErrorDensity(rangeM - slantM, rangeError, blurM2 + slackM2);
        else {
          direct *= wild + rangeDensity(rangeM - slantM, varianceM2, varianceM2, slackM2);
          echo *= wild + rangeDensity(rangeM - slantM, varianceM2, varianceM2 + this.detourM2, slackM2);
        }
      }
      if (!Number.isNaN(aoaDeg)) {
        if (maps?.aoaDeg)
          mapped *= PRIORS.wildShare + this.#mappedGain(aoaDeg, { xM, yM }, (blurM2 + slackM2) / (slantM ** 2 + 1e-6));
        else direct *= PRIORS.wildShare + this.#gains[i];
      }
      this.direct += weight * mapped * direct;
      this.echo += weight * mapped * echo;
    }
  }

  #weighDirections(dxM: number, dyM: number, blurM2: number, slackM2: number): void {
    const { cos, sin } = this.#facing;
    // The span of the cosines that the array can report, over the bell's area. A bell as wide as that says nothing.
    const sharpness = Math.min(2, this.sighting.sinePeriod) / (2 * HALF_AREA);
    for (let view = 0; view < this.#views.length; view++) {
      const { riseM, share, offsets, squares } = this.#views[view];
      const lengthM2 = dxM * dxM + dyM * dyM + riseM * riseM + 1e-12;
      const perM = 1 / Math.sqrt(lengthM2);
      offsets((dxM * cos + dyM * sin) * perM, (dyM * cos - dxM * sin) * perM, -riseM * perM, squares);
      for (let i = 0; i < squares.length; i++) {
        const variance = this.#arrivals[i].cosineVariance + blurM2 / (lengthM2 + blurM2);
        const gain = bell(squares[i], variance + slackM2 / lengthM2) * Math.sqrt(1 + sharpness ** 2 / variance);
        this.#gains[i] = share * gain + (view > 0 ? this.#gains[i] : 0);
      }
    }
  }

  #mappedGain(aoaDeg: number, at: Position, blurRad2: number): number {
    const { fullCircle, maps } = this.sighting;
    const seenDeg = seenAngleDeg(this.sighting, at);
    const [expectedDeg, spanDeg] = fullCircle
      ? [seenDeg, 360]
      : [toDegrees(Math.asin(Math.sin(toRadians(seenDeg)))), 180];
    const local = errorAt(maps!.aoaDeg!, at.xM, at.yM);
    return spanDeg * localErrorDensity(wrap(aoaDeg - expectedDeg, spanDeg), local, toDegrees(1) ** 2 * blurRad2);
  }
}

/** From arrival times, or 0. Two ranges add up to at least their anchors' distance, and the times give their difference. */
function leastRangeM({ anchor, pseudoranges }: Sighting, all: readonly Sighting[]): number {
  if (pseudoranges.length === 0) return 0;
  return all.reduce((leastM, other) => {
    if (other.pseudoranges.length === 0) return leastM;
    const apartM = distanceM(anchor, other.anchor);
    const longerM = clamp(pseudoranges[0].valueM - other.pseudoranges[0].valueM, -apartM, apartM);
    return Math.max(leastM, (apartM + longerM) / 2);
  }, 0);
}

/** The ways to compare the client's direction with the arrivals': from the anchor's height, or by azimuth alone. */
function viewsOf(arrivals: readonly Arrival[], sighting: Sighting) {
  const { riseM, coneRiseM, antennas, fullCircle } = sighting;
  const viewFrom = (heightM: number, share: number) => {
    const isTilted = heightM !== 0 && antennas !== undefined;
    const directions = arrivals.map(({ aoaDeg, elevationDeg }) => directionOf(aoaDeg, isTilted ? elevationDeg : 0));
    return {
      riseM: heightM,
      share,
      offsets: offsetsFrom(directions, sighting),
      squares: new Float64Array(arrivals.length),
    };
  };
  if (arrivals.every(({ aoaDeg }) => Number.isNaN(aoaDeg))) return [];
  if (!antennas || !fullCircle || riseM === 0) return [viewFrom(coneRiseM, 1)];
  return [viewFrom(riseM, PRIORS.trueElevationShare), viewFrom(0, 1 - PRIORS.trueElevationShare)];
}
