// The table of a capture set's links, which holds their truth, and the table of those that are missing.
import { scansOf } from '../../baselines/links/angle-scan.js';
import { arrayOf } from '../../channel/observation.js';
import { type Anchor, distanceM, hasPosition, headingDeg, heightAboveM, linesOfSight } from '../../channel/site.js';
import { toDegrees, wrap } from '../../dsp/units.js';
import { trueAngleDeg, trueRangeM } from '../../site/known-link.js';
import type { Setup } from '../estimation/setup.js';
import { type Fields, integers, reals } from './link-fields.js';
import type { StoredLink } from './stored-links.js';
import { placed, positions } from './survey-fields.js';

interface LinkTruth {
  azimuthDeg: number;
  elevationDeg: number;
  aoaDeg: number;
  rangeM: number;
  los?: boolean;
}

/** All that is kept of a link once its arrays are written. */
export interface IndexRow extends Pick<StoredLink, 'point' | 'anchor' | 'window'> {
  path: string;
  frames: number;
  truth?: LinkTruth;
  isLearned: boolean;
}

export function indexRow(
  { point, window, link, finished }: StoredLink,
  surveyed: Anchor,
  path: string,
  setup: Setup,
): IndexRow {
  const { floor, anchors, site } = setup;
  const frames = link?.sounding?.frames.length ?? 0;
  const row = {
    point,
    window,
    anchor: surveyed.name,
    path,
    frames,
    isLearned: site?.isLearned(point, window) ?? false,
  };
  if (!hasPosition(point)) return row;
  const anchor = placed(surveyed, site);
  const layout = link?.sounding?.layout;
  const array = layout && { ...arrayOf(layout), fullCircle: scansOf(layout).arrival.fullCircle };
  const azimuthDeg = wrap(headingDeg(anchor, point) - anchor.facingDeg, 360);
  const truth = {
    azimuthDeg,
    elevationDeg: toDegrees(Math.atan2(0 - heightAboveM(anchor, point), distanceM(anchor, point))),
    // A table's angles are azimuths.
    aoaDeg: finished ? azimuthDeg : trueAngleDeg(anchor, point, { anchor: anchor.name, ...array }),
    rangeM: trueRangeM(anchor, point),
    los: linesOfSight(floor, anchors, point)[anchors.indexOf(surveyed)],
  };
  return { ...row, truth };
}

export function indexFields(rows: readonly IndexRow[]): Fields {
  const ofTruth = (key: keyof LinkTruth): Fields[string] => reals(rows.map(({ truth }) => Number(truth?.[key])));
  return {
    path: rows.map(({ path }) => path),
    point: rows.map(({ point }) => point.name),
    anchor: rows.map(({ anchor }) => anchor),
    walk: rows.map(({ window }) => window?.walk ?? ''),
    time_s: reals(rows.map(({ window }) => window?.timeS ?? NaN)),
    frames: integers(rows.map(({ frames }) => frames)),
    true_position_m: positions(rows.map(({ point }) => point)),
    true_aoa_deg: ofTruth('aoaDeg'),
    true_azimuth_deg: ofTruth('azimuthDeg'),
    true_elevation_deg: ofTruth('elevationDeg'),
    true_range_m: ofTruth('rangeM'),
    los: ofTruth('los'),
    learned: integers(rows.map(({ isLearned }) => Number(isLearned))),
  };
}

export function missingFields(missing: readonly StoredLink[]): Fields {
  return {
    point: missing.map(({ point }) => point.name),
    anchor: missing.map(({ anchor }) => anchor),
    reason: missing.map(({ reason = '' }) => reason),
  };
}
