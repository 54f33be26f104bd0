import type { Path } from '../channel/path.js';
import {
  coneAngleDeg,
  crossingFraction,
  distanceM,
  type Floor,
  headingDeg,
  heightAboveM,
  type Position,
  type Scatterer,
  type Wall,
} from '../channel/site.js';
import { wavelengthM } from '../channel/sounding.js';
import { fromPolar, power } from '../dsp/complex.js';
import { dbToAmplitude, dbToPower, LIGHT_M_PER_NS, toRadians } from '../dsp/units.js';

/** One end of a link, with isotropic antennas. */
export interface Terminal extends Position {
  zM?: number;
  facingDeg?: number;
}

/** `gain` is the received field over the transmitted one, carrier phase included. Angles span the full circle. */
export interface TracedPath extends Required<Omit<Path, 'elevationDeg'>> {
  kind: 'direct' | 'reflected' | 'scattered';
}

/** A ray's corners from the anchor to the client, and what the reflections on it leave of its field. */
interface Ray {
  kind: TracedPath['kind'];
  corners: Position[];
  amplitude: number;
}

const MAX_REFLECTIONS = 2;
/** Paths this far below the strongest are left out; the direct one never is. */
const DYNAMIC_RANGE_DB = 40;
/** A wave is slower in a wall: 10 cm at a relative permittivity of 4 add this much electrical length. */
const WALL_EXCESS_M = 0.1;
/** The far-field laws diverge at zero distance. */
const NEAR_FIELD_M = 0.3;

/** The paths from the client to the anchor, earliest first: image method in the plane, free-space spreading. */
export function traceLink(floor: Floor, anchor: Terminal, client: Terminal, carrierHz: number): TracedPath[] {
  const rays: Ray[] = [
    { kind: 'direct', corners: [anchor, client], amplitude: 1 },
    ...reflectedRays(floor.walls, anchor, [{ position: client }]),
    ...floor.scatterers.map((scatterer) => scatteredRay(scatterer, anchor, client)),
  ];
  const paths = rays.map((ray) => pathOf(ray, floor.walls, anchor, client, carrierHz));
  const weakest = paths.reduce((most, { gain }) => Math.max(most, power(gain)), 0) * dbToPower(-DYNAMIC_RANGE_DB);
  return paths
    .filter(({ kind, gain }) => kind === 'direct' || power(gain) >= weakest)
    .sort((a, b) => a.delayNs - b.delayNs);
}

/** The client, or its mirror image in `wall` of the image before it. */
interface Image {
  position: Position;
  wall?: Wall;
}

function* reflectedRays(walls: readonly Wall[], anchor: Position, images: Image[]): Generator<Ray> {
  const last = images[images.length - 1];
  for (const wall of walls) {
    if (wall === last.wall) continue;
    const chain = [...images, { position: mirror(last.position, wall), wall }];
    const ray = unfold(anchor, chain);
    if (ray) yield ray;
    if (images.length < MAX_REFLECTIONS) yield* reflectedRays(walls, anchor, chain);
  }
}

/** Aims at each image in turn. The ray exists only if it meets each image's wall on the way. */
function unfold(anchor: Position, images: readonly Image[]): Ray | undefined {
  const corners = [anchor];
  let amplitude = 1;
  for (const { position, wall } of images.toReversed()) {
    const from = corners[corners.length - 1];
    const fraction = wall ? crossingFraction(from, position, wall) : 1;
    if (fraction === undefined) return undefined;
    corners.push({
      xM: from.xM + fraction * (position.xM - from.xM),
      yM: from.yM + fraction * (position.yM - from.yM),
    });
    if (wall) amplitude *= reflectionCoefficient(wall, cosIncidence(from, position, wall));
  }
  return { kind: 'reflected', corners, amplitude };
}

/** Bistatic radar equation, over the free-space field of the whole length: √(σ / 4π) · (d1 + d2) / (d1 · d2). */
function scatteredRay(scatterer: Scatterer, anchor: Position, client: Position): Ray {
  const [firstM, secondM] = [anchor, client].map((end) => Math.max(NEAR_FIELD_M, distanceM(end, scatterer)));
  const amplitude = (Math.sqrt(scatterer.crossSectionM2 / (4 * Math.PI)) * (firstM + secondM)) / (firstM * secondM);
  return { kind: 'scattered', corners: [anchor, scatterer, client], amplitude };
}

function pathOf(ray: Ray, walls: readonly Wall[], anchor: Terminal, client: Terminal, carrierHz: number): TracedPath {
  const { kind, corners } = ray;
  let { amplitude } = ray;
  let planM = 0;
  let excessM = 0;
  for (let leg = 1; leg < corners.length; leg++) {
    const [from, to] = [corners[leg - 1], corners[leg]];
    planM += distanceM(from, to);
    for (const wall of wallsCrossed(walls, from, to)) {
      amplitude *= transmissionCoefficient(wall, cosIncidence(from, to, wall));
      excessM += WALL_EXCESS_M;
    }
  }
  const slantM = Math.hypot(planM, heightAboveM(anchor, client));
  const cosElevation = slantM > 0 ? planM / slantM : 1;
  const waveM = wavelengthM(carrierHz);
  const spreading = waveM / (4 * Math.PI * Math.max(NEAR_FIELD_M, slantM));
  return {
    kind,
    gain: fromPolar(amplitude * spreading, (-2 * Math.PI * (slantM + excessM)) / waveM),
    delayNs: (slantM + excessM) / LIGHT_M_PER_NS,
    aoaDeg: coneAngleDeg(headingDeg(anchor, corners[1]) - (anchor.facingDeg ?? 0), cosElevation),
    aodDeg: coneAngleDeg(headingDeg(client, corners[corners.length - 2]) - (client.facingDeg ?? 0), cosElevation),
  };
}

/** A ray through the joint of two walls has passed one wall, not two. */
function wallsCrossed(walls: readonly Wall[], from: Position, to: Position): Iterable<Wall> {
  const byPlace = new Map<number, Wall>();
  for (const wall of walls) {
    const fraction = crossingFraction(from, to, wall);
    if (fraction !== undefined) byPlace.set(Math.round(fraction * 1e6), wall);
  }
  return byPlace.values();
}

function mirror(point: Position, { from, to }: Wall): Position {
  const [dx, dy] = [to.xM - from.xM, to.yM - from.yM];
  const along = ((point.xM - from.xM) * dx + (point.yM - from.yM) * dy) / (dx * dx + dy * dy);
  return { xM: 2 * (from.xM + along * dx) - point.xM, yM: 2 * (from.yM + along * dy) - point.yM };
}

function cosIncidence(from: Position, to: Position, wall: Wall): number {
  return Math.abs(Math.sin(toRadians(headingDeg(from, to) - headingDeg(wall.from, wall.to))));
}

/** Fresnel's coefficient for vertical polarisation, with the index that gives the wall's loss at normal incidence. */
function reflectionCoefficient(wall: Wall, cos: number): number {
  const atNormal = Math.min(0.999, dbToAmplitude(-wall.reflectionLossDb));
  const index = (1 + atNormal) / (1 - atNormal);
  const root = Math.sqrt(index * index - 1 + cos * cos);
  return (cos - root) / (cos + root);
}

/** What is not reflected enters the wall, so a glancing ray loses more than the stated loss. */
function transmissionCoefficient(wall: Wall, cos: number): number {
  const entering = (1 - reflectionCoefficient(wall, cos) ** 2) / (1 - reflectionCoefficient(wall, 1) ** 2);
  return dbToAmplitude(-wall.penetrationLossDb) * Math.sqrt(entering);
}
