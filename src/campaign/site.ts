import { edgesOf, isOnFloor, outlineOf, rectangleAround } from '../channel/outline.js';
import {
  type Anchor,
  type Bounds,
  cornersOf,
  distanceM,
  type Floor,
  type MeasurementPoint,
  type Position,
  type Scatterer,
  type Wall,
} from '../channel/site.js';
import { Random } from '../dsp/random.js';
import { MATERIALS } from '../sim/materials.js';
import type { Campaign, RadioEntry } from './file/schema.js';

/** From a chair to a cabinet. */
const RANDOM_CROSS_SECTIONS_M2 = [0.1, 1] as const;

type FloorEntry = Campaign['floor'];

/** The floor with its outer walls built, its losses looked up and its random scatterers placed. */
export function floorOf({ floor, seed }: Campaign): Floor {
  const bounds = shapeOf(floor);
  return {
    ...bounds,
    walls: wallsOf(floor),
    scatterers: [...floor.scatterers, ...randomScatterers(bounds, floor.randomScatterers, seed)],
  };
}

/** The outer ones first. */
export function wallsOf(floor: FloorEntry): Wall[] {
  const inner = floor.walls.map(wallOf);
  const material = floor.outerWalls;
  if (material === 'none') return inner;
  return [
    ...edgesOf(outlineOf(shapeOf(floor))).map((edge) => ({ ...edge, ...MATERIALS[material], material })),
    ...inner,
  ];
}

/** Of a floor that has an outline, or a width and a depth. */
export function shapeOf({ outlineM, originM, widthM, depthM }: FloorEntry): Bounds {
  if (!outlineM) return { ...(originM && { originM }), widthM: widthM!, depthM: depthM! };
  // Many programs close a polygon by repeating its first corner.
  const outline = outlineM.map(positionOf).filter((at, i, all) => distanceM(at, all[(i + 1) % all.length]) > 0);
  return { ...rectangleAround(outline), outline };
}

export function positionOf([xM, yM]: readonly [number, number]): Position {
  return { xM, yM };
}

function randomScatterers(bounds: Bounds, count: number, seed: number): Scatterer[] {
  const { min, max } = cornersOf(bounds);
  const random = new Random(seed, 'scatterers');
  const scatterers: Scatterer[] = [];
  while (scatterers.length < count) {
    const at = { xM: random.uniform(min.xM, max.xM), yM: random.uniform(min.yM, max.yM) };
    if (isOnFloor(bounds, at)) scatterers.push({ ...at, crossSectionM2: random.uniform(...RANDOM_CROSS_SECTIONS_M2) });
  }
  return scatterers;
}

function wallOf({ fromM, toM, ...makeUp }: FloorEntry['walls'][number]): Wall {
  return { from: positionOf(fromM), to: positionOf(toM), ...MATERIALS[makeUp.material], ...makeUp };
}

export function pointAt({ points, clientHeightM }: Campaign, index: number): MeasurementPoint {
  return { ...points[index], zM: points[index].zM ?? clientHeightM };
}

/** The only height that a fusion may be told: a point's own is part of the truth, unless it is marked as known. */
export function declaredHeightM({ points, clientHeightM, heightsKnown }: Campaign, index: number): number | undefined {
  const { zM, heightKnown = heightsKnown } = points[index];
  return (heightKnown ? zM : undefined) ?? clientHeightM;
}

export function anchorsOf({ anchors }: Campaign, radio: RadioEntry): Anchor[] {
  return anchors.filter(({ name }) => radio.anchors?.includes(name) ?? true);
}
