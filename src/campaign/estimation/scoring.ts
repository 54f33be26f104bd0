import {
  type Anchor,
  distanceM,
  type Floor,
  hasPosition,
  linesOfSight,
  type MeasurementPoint,
} from '../../channel/site.js';
import { wrap } from '../../dsp/units.js';
import { correctAnchor, type Corrections, correctObservation } from '../../site/apply.js';
import { trueAngleDeg, trueRangeM } from '../../site/known-link.js';
import type { ScoredFix, ScoredObservation } from '../results.js';
import type { MethodOutcome } from './job.js';

export interface Truth {
  floor: Floor;
  /** Those that were in use, as surveyed. */
  anchors: readonly Anchor[];
  point: MeasurementPoint;
  /** Of a site model. The errors of links are what is left after them. */
  corrections?: Corrections;
  /** Whether the site model learned from the point, which would flatter it. */
  isLearned?: boolean;
}

/** Sets an outcome against the truth. After capture, only this and the survey know where the client was. */
export function score(
  { method, observations, verdict }: MethodOutcome,
  { caseIndex, radio }: Pick<ScoredFix, 'caseIndex' | 'radio'>,
  { floor, anchors, point, corrections, isLearned }: Truth,
): { fix: ScoredFix; observations: ScoredObservation[] } {
  const key = { caseIndex, point: point.name, radio, method };
  if (!hasPosition(point)) {
    return {
      fix: { ...key, ...verdict },
      observations: observations.map((observation) => ({ ...key, ...observation })),
    };
  }
  const sights = linesOfSight(floor, anchors, point);
  const seen = new Map(anchors.map((anchor, i) => [anchor.name, { anchor, los: sights[i] }]));
  const { status, fix } = verdict;
  return {
    fix: {
      ...key,
      ...verdict,
      status: status === 'partial' ? 'failed' : status === 'ok' && isLearned ? 'learned' : status,
      los: point.los ?? sights.includes(true),
      trueXM: point.xM,
      trueYM: point.yM,
      errorM: fix && !isLearned ? distanceM(fix, point) : undefined,
    },
    observations: observations.map((observation) => {
      const { anchor, los } = seen.get(observation.anchor)!;
      const { aoaDeg, rangeM } = corrections ? correctObservation(observation, corrections) : observation;
      const placed = corrections ? correctAnchor(anchor, corrections) : anchor;
      const truth = { trueAoaDeg: trueAngleDeg(placed, point, observation), trueRangeM: trueRangeM(placed, point) };
      const errors = {
        aoaErrorDeg: aoaDeg === undefined ? undefined : wrap(aoaDeg - truth.trueAoaDeg, 360),
        rangeErrorM: rangeM === undefined ? undefined : rangeM - truth.trueRangeM,
      };
      return { ...key, ...observation, los, ...truth, ...(!isLearned && errors) };
    }),
  };
}
