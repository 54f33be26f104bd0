import type { Observation } from '../../channel/observation.js';
import {
  type Anchor,
  coneAngleDeg,
  distanceM,
  type Floor,
  hasLineOfSight,
  hasPosition,
  headingDeg,
  heightAboveM,
  type MeasurementPoint,
  type Position,
} from '../../channel/site.js';
import { wrap } from '../../dsp/units.js';
import type { ScoredFix, ScoredObservation } from '../results.js';
import type { MethodOutcome } from './job.js';

export interface Truth {
  floor: Floor;
  /** Those that were in use. */
  anchors: readonly Anchor[];
  point: MeasurementPoint;
}

/** Sets an outcome against the truth: the only step after capture that knows where the client was. */
export function score(
  { observations, ...outcome }: MethodOutcome,
  radio: string,
  { floor, anchors, point }: Truth,
): { fix: ScoredFix; observations: ScoredObservation[] } {
  const key = { caseIndex: outcome.caseIndex, point: point.name, radio, method: outcome.method };
  if (!hasPosition(point)) {
    return {
      fix: { ...key, ...outcome },
      observations: observations.map((observation) => ({ ...key, ...observation })),
    };
  }
  const seen = new Map(anchors.map((anchor) => [anchor.name, { anchor, los: hasLineOfSight(floor, anchor, point) }]));
  return {
    fix: {
      ...key,
      ...outcome,
      status: outcome.status === 'partial' ? 'failed' : outcome.status,
      los: [...seen.values()].some(({ los }) => los),
      trueXM: point.xM,
      trueYM: point.yM,
      errorM: outcome.fix && distanceM(outcome.fix, point),
    },
    observations: observations.map((observation) => {
      const { anchor, los } = seen.get(observation.anchor)!;
      return { ...key, ...observation, los, ...linkErrors(observation, anchor, point) };
    }),
  };
}

function linkErrors(
  { aoaDeg, rangeM, fullCircle }: Observation,
  anchor: Anchor,
  point: MeasurementPoint & Position,
): Partial<ScoredObservation> {
  const planM = distanceM(anchor, point);
  const trueRangeM = Math.hypot(planM, heightAboveM(anchor, point));
  const azimuthDeg = wrap(headingDeg(anchor, point) - anchor.facingDeg, 360);
  // A line of antennas sees the cone angle, and a wave from behind as its mirror image.
  const coneDeg = coneAngleDeg(azimuthDeg, trueRangeM > 0 ? planM / trueRangeM : 1);
  const trueAoaDeg = fullCircle ? azimuthDeg : Math.abs(coneDeg) > 90 ? wrap(180 - coneDeg, 360) : coneDeg;
  return {
    trueAoaDeg,
    trueRangeM,
    aoaErrorDeg: aoaDeg === undefined ? undefined : wrap(aoaDeg - trueAoaDeg, 360),
    rangeErrorM: rangeM === undefined ? undefined : rangeM - trueRangeM,
  };
}
