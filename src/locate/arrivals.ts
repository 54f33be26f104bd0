// Whatever an anchor observed of a point, as a few weighted ways in which the client's signal may have arrived.
import type { Hypothesis, Observation } from '../channel/observation.js';
import { circularMean } from '../dsp/circular.js';
import { mean, robustSigma, sum } from '../dsp/statistics.js';
import { clamp, LIGHT_M_PER_NS, toDegrees, toRadians, wrap } from '../dsp/units.js';
import { directionOf, offsetsFrom } from './array-view.js';
import type { Noise } from './fusion.js';
import { PRIORS, TYPICAL_ARRIVAL_SIGMA_NS } from './priors.js';
import { isMeasured, type Sighting } from './sightings.js';

/** A hypothesis with all its errors, as variances. An angle or range that it lacks is NaN. */
export interface Arrival {
  weight: number;
  aoaDeg: number;
  elevationDeg: number;
  cosineVariance: number;
  rangeM: number;
  rangeVarianceM2: number;
}

type Deviations = Omit<Noise, 'lostShare' | 'blockingRangeM'>;

export interface Reading {
  weight: number;
  value: number;
  variance: number;
  elevationDeg?: number;
}

/** Bounds the work on a link with many repeats. */
const MOST_ARRIVALS = 12;
/** Any larger deviation says as little, and its square would overflow. */
const LARGEST_SIGMA = 1e6;
const UNMEASURED: Reading = { weight: 1, value: NaN, variance: NaN };

export function statesDeviation({ hypotheses, rangeSigmaM, aoaSigmaDeg, arrivalSigmaNs }: Observation): boolean {
  return hypotheses !== undefined || [rangeSigmaM, aoaSigmaDeg, arrivalSigmaNs].some(isMeasured);
}

/** Likeliest first. The weights add up to 1. */
export function arrivalsOf(sighting: Sighting, noise: Deviations): Arrival[] {
  const { observations } = sighting;
  const all = observations.every(hasHypotheses)
    ? observations.flatMap((observation) => fromHypotheses(observation, sighting, noise))
    : fromReadings(sighting, noise);
  const kept = all.sort((a, b) => b.weight - a.weight).slice(0, MOST_ARRIVALS);
  const total = sum(kept.map(({ weight }) => weight));
  return kept.map((arrival) => ({ ...arrival, weight: arrival.weight / total }));
}

/** An anchor's arrival times, as lengths that err as ranges do. Likeliest first, with weights that add up to 1. */
export function rivalPseudoranges({ pseudoranges }: Sighting, noise: Deviations): Reading[] {
  if (pseudoranges.length === 0) return [];
  const { arrivalSigmaNs = TYPICAL_ARRIVAL_SIGMA_NS, arrivalWidening } = noise;
  const asRanges = { ...noise, rangeSigmaM: arrivalSigmaNs * LIGHT_M_PER_NS, rangeWidening: arrivalWidening };
  const rivals = merged(
    pseudoranges.map(({ valueM, sigmaNs = NaN }) => {
      return { weight: 1, value: valueM, variance: rangeVariance(sigmaNs * LIGHT_M_PER_NS, asRanges) };
    }),
  ).sort((a, b) => b.weight - a.weight);
  const total = sum(rivals.map(({ weight }) => weight));
  return rivals.map((rival) => ({ ...rival, weight: rival.weight / total }));
}

/** A caller who has changed an observation's angle or range means that value, and not the hypotheses. */
function hasHypotheses({ hypotheses, aoaDeg = NaN, rangeM = NaN }: Observation): boolean {
  const first = hypotheses?.at(0);
  const agrees = (own: number | undefined, stated: number): boolean => !(Math.abs((own ?? NaN) - stated) > 1e-3);
  return first !== undefined && agrees(first.aoaDeg, aoaDeg) && agrees(first.rangeM, rangeM);
}

function fromHypotheses(observation: Observation, sighting: Sighting, noise: Deviations): Arrival[] {
  const { hypotheses = [] } = observation;
  const blind: Hypothesis = { weight: 1 - sum(hypotheses.map(({ weight }) => weight)) };
  return [...hypotheses, blind].flatMap(({ weight, aoaDeg = NaN, elevationDeg = 0, cosineSigma, ...own }) => {
    if (!(weight > 0)) return [];
    // A caller who takes the angle or the range off an observation takes it off its hypotheses too.
    const { rangeM = NaN, rangeSigmaM } = isMeasured(own.rangeM) && isMeasured(observation.rangeM) ? own : observation;
    return {
      weight,
      aoaDeg: isMeasured(observation.aoaDeg) ? aoaDeg : NaN,
      elevationDeg,
      cosineVariance: cosineVariance(cosineSigma, cosineSlope(aoaDeg, sighting), noise),
      rangeM,
      rangeVarianceM2: rangeVariance(rangeSigmaM, noise),
    };
  });
}

/** Plain ranges and angles may come in separate rows, so each of the ranges goes with each of the angles. */
function fromReadings(sighting: Sighting, noise: Deviations): Arrival[] {
  const { observations, fullCircle, antennas, sinePeriod } = sighting;
  const ranges = observations.flatMap(({ rangeM, rangeSigmaM }) =>
    isMeasured(rangeM) ? { weight: 1, value: rangeM, variance: rangeVariance(rangeSigmaM, noise) } : [],
  );
  const angles = observations.flatMap(({ aoaDeg, aoaSigmaDeg, aoaLobeSigmaDeg, elevationDeg }) => {
    if (!isMeasured(aoaDeg)) return [];
    const slope = cosineSlope(aoaDeg, sighting);
    const sigmaDeg = (antennas && aoaLobeSigmaDeg) ?? aoaSigmaDeg ?? NaN;
    const value = fullCircle ? toRadians(aoaDeg) : Math.sin(toRadians(aoaDeg));
    return { weight: 1, value, variance: cosineVariance(slope * toRadians(sigmaDeg), slope, noise), elevationDeg };
  });
  const period = fullCircle ? 2 * Math.PI : antennas ? undefined : sinePeriod;
  const rivalAngles = merged(period ? unwrapped(angles, period) : angles);
  return merged(ranges).flatMap((range) =>
    rivalAngles.map(({ weight, value, variance, elevationDeg = 0 }) => ({
      weight: range.weight * weight,
      aoaDeg: toDegrees(fullCircle ? value : Math.asin(clamp(period ? wrap(value, period) : value, -1, 1))),
      elevationDeg,
      cosineVariance: variance,
      rangeM: range.value,
      rangeVarianceM2: range.variance,
    })),
  );
}

function rangeVariance(statedM: number | undefined, { rangeSigmaM, rangeWidening = 1 }: Deviations): number {
  if (!isMeasured(statedM)) return rangeSigmaM ** 2;
  return rangeWidening ** 2 * (Math.min(statedM, LARGEST_SIGMA) ** 2 + PRIORS.surveySigmaM ** 2);
}

function cosineVariance(
  stated: number | undefined,
  slope: number,
  { aoaSigmaDeg, aoaWidening = 1 }: Deviations,
): number {
  if (!isMeasured(stated)) return (slope * toRadians(aoaSigmaDeg)) ** 2;
  return aoaWidening ** 2 * (Math.min(stated, LARGEST_SIGMA) ** 2 + (slope * toRadians(PRIORS.headingSigmaDeg)) ** 2);
}

/** How fast the array's view changes with the angle, in cosines per radian: for a line, cos(aoa). */
function cosineSlope(aoaDeg: number, sighting: Sighting): number {
  const [stepDeg, squares] = [0.01, new Float64Array(1)];
  offsetsFrom([directionOf(aoaDeg)], sighting)(...directionOf(aoaDeg + stepDeg), squares);
  return Math.max(PRIORS.leastCosineSlope, Math.sqrt(squares[0]) / toRadians(stepDeg));
}

/** Moves the seam of the circle opposite the readings' mean. */
function unwrapped(readings: readonly Reading[], period: number): Reading[] {
  const values = readings.map(({ value }) => value);
  const centre = circularMean(values, period);
  return readings.map((reading) => ({ ...reading, value: centre + wrap(reading.value - centre, period) }));
}

/** Averages the repeats within three deviations of their median. Those that jumped to another path form rivals. */
function merged(readings: readonly Reading[], mostRivals = 2): Reading[] {
  if (readings.length < 2) return [readings.at(0) ?? UNMEASURED];
  const values = readings.map(({ value }) => value);
  const middle = readings.toSorted((a, b) => a.value - b.value)[(readings.length - 1) >> 1];
  const seenVariance = readings.length > 4 ? robustSigma(values) ** 2 : 0;
  const agrees = ({ value, variance }: Reading): boolean =>
    (value - middle.value) ** 2 <= 9 * Math.max(seenVariance, variance + middle.variance);
  const [group, others] = [readings.filter(agrees), readings.filter((reading) => !agrees(reading))];
  const variance = 1 / mean(group.map((reading) => 1 / reading.variance));
  const lasting = PRIORS.lastingShare * variance;
  const average = {
    ...middle,
    weight: group.length,
    value: variance * mean(group.map((reading) => reading.value / reading.variance)),
    variance: lasting + Math.max(variance - lasting, seenVariance) / group.length,
  };
  return others.length > 0 && mostRivals > 0 ? [average, ...merged(others, mostRivals - 1)] : [average];
}
