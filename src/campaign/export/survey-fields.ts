// The floor, the anchors and the points of one capture set, as columns.
import { outlineOf } from '../../channel/outline.js';
import type { Anchor, Floor, MeasurementPoint } from '../../channel/site.js';
import { correctAnchor } from '../../site/apply.js';
import type { SiteInUse } from '../estimation/site-models.js';
import { type Fields, integers, type NdArray, reals } from './link-fields.js';

/** `[rows, 3]`, with NaN for what is unknown. */
export function positions(places: readonly Pick<MeasurementPoint, 'xM' | 'yM' | 'zM'>[]): NdArray {
  const coordinatesM = places.flatMap(({ xM = NaN, yM = NaN, zM = NaN }) => [xM, yM, zM]);
  return reals(coordinatesM, [places.length, 3]);
}

export function floorFields(floor: Floor): Fields {
  const [outline, { walls }] = [outlineOf(floor), floor];
  const cornersM = outline.flatMap(({ xM, yM }) => [xM, yM]);
  const endsM = walls.flatMap(({ from, to }) => [from.xM, from.yM, to.xM, to.yM]);
  return {
    outline_m: reals(cornersM, [outline.length, 2]),
    walls_m: reals(endsM, [walls.length, 2, 2]),
    wall_material: walls.map(({ material }) => material),
  };
}

/** Where the anchor stands and faces, as far as the run knows. */
export function placed(anchor: Anchor, site: SiteInUse | undefined): Anchor {
  return site ? correctAnchor(anchor, site.corrections) : anchor;
}

export function anchorFields(surveyed: readonly Anchor[], site: SiteInUse | undefined): Fields {
  const anchors = surveyed.map((anchor) => placed(anchor, site));
  const models = surveyed.map(({ name }) => site?.corrections.anchors.find((model) => model.surveyed.name === name));
  return {
    name: anchors.map(({ name }) => name),
    position_m: positions(anchors),
    facing_deg: reals(anchors.map(({ facingDeg }) => facingDeg)),
    ...(site && {
      surveyed_position_m: positions(surveyed),
      surveyed_facing_deg: reals(surveyed.map(({ facingDeg }) => facingDeg)),
      chains_corrected: integers(models.map((model) => Number(model?.chains !== undefined))),
      range_offset_m: reals(models.map((model) => model?.rangeOffsetM ?? 0)),
    }),
  };
}

export function pointFields(points: readonly MeasurementPoint[]): Fields {
  return {
    name: points.map(({ name }) => name),
    position_m: positions(points),
    facing_deg: reals(points.map(({ facingDeg = NaN }) => facingDeg)),
    tags: points.map(({ tags = [] }) => JSON.stringify(tags)),
    observed_los: reals(points.map(({ los }) => Number(los))),
  };
}
