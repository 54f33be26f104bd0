import { toDegrees, toRadians } from '../dsp/units.js';

/** On the floor: x right, y up. */
export interface Position {
  xM: number;
  yM: number;
}

export interface Anchor extends Position {
  name: string;
  /** Absent: level with the client. */
  zM?: number;
  /** Heading of the array's broadside, counter-clockwise from +x. */
  facingDeg: number;
}

/** A mark where the client is put. A replayed recording may have no known position. */
export interface MeasurementPoint {
  name: string;
  xM?: number;
  yM?: number;
  zM?: number;
  /** Heading of the client's array. */
  facingDeg?: number;
  /** The user's own words, by which the report groups points. */
  tags?: string[];
  /** As observed on the floor. It beats the line of sight that the walls give. */
  los?: boolean;
}

export interface Segment {
  from: Position;
  to: Position;
}

export interface Wall extends Segment {
  material: string;
  /** Lost by a ray that passes through, and by one that is reflected, both at normal incidence. */
  penetrationLossDb: number;
  reflectionLossDb: number;
}

/** Furniture or a pillar: a point that scatters in all directions and blocks nothing. */
export interface Scatterer extends Position {
  crossSectionM2: number;
}

/** Along the axes. */
export interface Rectangle {
  widthM: number;
  depthM: number;
  /** Its lower left corner, by default [0, 0]. */
  originM?: readonly [xM: number, yM: number];
}

/** Where the client can be. */
export interface Bounds extends Rectangle {
  /** The corners of a floor that is no rectangle. The rectangle is then the one around them. */
  outline?: readonly Position[];
}

/** A picture of the floor, and the rectangle that it covers. */
export interface FloorPicture extends Rectangle {
  /** A PNG, a JPEG or an SVG. Only an image element may show it, where an SVG runs no script. */
  dataUrl: string;
  /** Of the rectangle about its `originM`, counter-clockwise. */
  turnDeg?: number;
  /** The run's copy, from the run directory. Stored results name it, and do not repeat `dataUrl`. */
  file?: string;
}

/** The shape that holds the client, and what stands in it. `walls` includes the outer ones. */
export interface Floor extends Bounds {
  picture?: FloorPicture;
  walls: readonly Wall[];
  scatterers: readonly Scatterer[];
}

export interface Site {
  floor: Floor;
  anchors: readonly Anchor[];
}

/** What is this near a wall is on it: coordinates that are typed to the centimetre miss a slanted wall by less. */
export const ON_WALL_M = 0.01;

export function cornersOf({ widthM, depthM, originM: [xM, yM] = [0, 0] }: Rectangle): { min: Position; max: Position } {
  return { min: { xM, yM }, max: { xM: xM + widthM, yM: yM + depthM } };
}

export function hasPosition<Point extends MeasurementPoint>(point: Point): point is Point & Position {
  return point.xM !== undefined && point.yM !== undefined;
}

export function distanceM(a: Position, b: Position): number {
  return Math.hypot(b.xM - a.xM, b.yM - a.yM);
}

/** Counter-clockwise from +x. */
export function headingDeg(from: Position, to: Position): number {
  return toDegrees(Math.atan2(to.yM - from.yM, to.xM - from.xM));
}

/** How far the anchor is above the client; zero unless both heights are known. */
export function heightAboveM(anchor: { zM?: number }, client: { zM?: number }): number {
  return anchor.zM === undefined || client.zM === undefined ? 0 : anchor.zM - client.zM;
}

/** The angle that a level line of antennas sees: sin(seen) = sin(azimuth) · cos(elevation). */
export function coneAngleDeg(azimuthDeg: number, cosElevation: number): number {
  const sin = Math.sin(toRadians(azimuthDeg)) * cosElevation;
  return toDegrees(Math.atan2(sin, Math.sqrt(1 - sin * sin) * (Math.cos(toRadians(azimuthDeg)) < 0 ? -1 : 1)));
}

/** Where the segment from `a` to `b` crosses the wall, as a fraction of the way. An end on the wall is no crossing. */
export function crossingFraction(a: Position, b: Position, { from, to }: Segment): number | undefined {
  const wallXM = to.xM - from.xM;
  const wallYM = to.yM - from.yM;
  const determinant = (b.xM - a.xM) * wallYM - (b.yM - a.yM) * wallXM;
  const alongRay = ((from.xM - a.xM) * wallYM - (from.yM - a.yM) * wallXM) / determinant;
  if (!(alongRay > 0 && alongRay < 1)) return undefined;
  const alongWall = ((from.xM - a.xM) * (b.yM - a.yM) - (from.yM - a.yM) * (b.xM - a.xM)) / determinant;
  // A ray through the joint of two walls must not slip between them by rounding, even at map coordinates.
  if (Math.abs(alongWall - 0.5) > 0.5 + 1e-7) return undefined;
  const acrossM = Math.abs(determinant) / Math.sqrt(wallXM * wallXM + wallYM * wallYM);
  return Math.min(alongRay, 1 - alongRay) * acrossM > ON_WALL_M ? alongRay : undefined;
}

export function hasLineOfSight(floor: Floor, a: Position, b: Position): boolean {
  return floor.walls.every((wall) => crossingFraction(a, b, wall) === undefined);
}

/**
 * Which anchors see a point. A label of NLOS hides them all. One of LOS does not say which anchor was seen: the walls
 * tell that, and if they hide every one of several anchors, it is unknown.
 */
export function linesOfSight(
  floor: Floor,
  anchors: readonly Position[],
  point: MeasurementPoint & Position,
): (boolean | undefined)[] {
  const byWalls = anchors.map((anchor) => point.los !== false && hasLineOfSight(floor, anchor, point));
  if (!point.los || byWalls.includes(true)) return byWalls;
  return anchors.map(() => (anchors.length === 1 ? true : undefined));
}
