// The rays of a floor seen from above, by the image method.
import { crossingFraction, distanceM, type Floor, type Position, type Scatterer } from '../../channel/site.js';
import { dbToAmplitude } from '../../dsp/units.js';
import { mirror, passage, placeOf, reflectionCoefficient, type Surface, surfaceOf } from './walls.js';

export interface Ray {
  kind: 'direct' | 'reflected' | 'scattered';
  /** From the anchor to the client. */
  corners: Position[];
  planM: number;
  /** The electrical length that the walls on the way add. */
  excessM: number;
  /** Its field over that of free space. */
  amplitude: number;
}

/** Rays this far below the strongest are left out; the direct one never is. */
const LEAST_FIELD = dbToAmplitude(-40);
/** A wave is slower in a wall: 10 cm at a relative permittivity of 4 add this much electrical length. */
export const WALL_EXCESS_M = 0.1;
/** The far-field laws diverge at zero distance. */
export const NEAR_FIELD_M = 0.3;

/** The anchor's mirror image in a wall, or the image of such an image. */
interface Image {
  position: Position;
  surface: Surface;
  source?: Image;
}

/** The rays from one anchor, with up to two reflections. Its images are found once, and serve every client. */
export class RayFan {
  /** Nearest first, since the walls around the anchor stop most of the weak rays. */
  readonly surfaces: readonly Surface[];
  readonly origin: Position;
  readonly #images: Image[];
  readonly #scatterers: readonly Scatterer[];

  constructor({ walls, scatterers }: Floor, anchor: Position) {
    this.origin = placeOf(anchor);
    const awayM = ({ from, to }: Surface): number => distanceM(anchor, from) + distanceM(anchor, to);
    this.surfaces = walls.map(surfaceOf).sort((a, b) => awayM(a) - awayM(b));
    const first = this.surfaces.map((surface) => ({ position: mirror(this.origin, surface), surface }));
    const second = first.flatMap((source) =>
      this.surfaces
        .filter((surface) => surface !== source.surface && mayLight(source, surface))
        .map((surface) => ({ position: mirror(source.position, surface), surface, source })),
    );
    this.#images = [...first, ...second];
    this.#scatterers = scatterers;
  }

  /** The direct ray is the first. `riseM` is how far the ends differ in height. */
  raysTo(client: Position, riseM: number): Ray[] {
    const end = placeOf(client);
    const found: { ray: Ray; field: number }[] = [];
    let strongest = 0;
    const follow = (kind: Ray['kind'], corners: Position[], amplitude: number): void => {
      const ray = { kind, corners, planM: 0, excessM: 0, amplitude };
      for (let leg = 1; leg < corners.length; leg++) ray.planM += distanceM(corners[leg - 1], corners[leg]);
      const spreading = 1 / Math.max(NEAR_FIELD_M, Math.hypot(ray.planM, riseM));
      for (let leg = 1; leg < corners.length; leg++) {
        const least = (LEAST_FIELD * strongest) / Math.abs(ray.amplitude * spreading);
        if (least > 1) return;
        const through = passage(this.surfaces, corners[leg - 1], corners[leg], least);
        ray.amplitude *= through.amplitude;
        ray.excessM += through.walls * WALL_EXCESS_M;
      }
      const field = Math.abs(ray.amplitude * spreading);
      // At the joint of two walls in a line, both would reflect.
      if (kind === 'reflected' && found.some((other) => isSameRay(other.ray, ray))) return;
      found.push({ ray, field });
      strongest = Math.max(strongest, field);
    };

    follow('direct', [this.origin, end], 1);
    for (const scatterer of this.#scatterers) {
      follow('scattered', [this.origin, placeOf(scatterer), end], scatteredAmplitude(scatterer, this.origin, end));
    }
    for (const image of this.#images) {
      const reflection = unfold(image, end);
      if (reflection) follow('reflected', [this.origin, ...reflection.corners], reflection.amplitude);
    }
    return found.filter(({ field }, index) => index === 0 || field >= LEAST_FIELD * strongest).map(({ ray }) => ray);
  }
}

/** False if the surface lies wholly behind the image's wall, or to one side of the beam that the wall reflects. */
function mayLight({ position, surface: { from, to } }: Image, surface: Surface): boolean {
  const side = (a: Position, b: Position, point: Position): number =>
    (b.xM - a.xM) * (point.yM - a.yM) - (b.yM - a.yM) * (point.xM - a.xM);
  const turn = Math.sign(side(position, from, to));
  const reaches = (a: Position, b: Position): boolean =>
    turn * side(a, b, surface.from) >= 0 || turn * side(a, b, surface.to) >= 0;
  return reaches(position, from) && reaches(to, position) && reaches(to, from);
}

/** Aims from the end at each image in turn. The ray exists only if it meets each image's wall on the way. */
function unfold(
  { position, surface, source }: Image,
  end: Position,
): { corners: Position[]; amplitude: number } | undefined {
  const fraction = crossingFraction(end, position, surface);
  if (fraction === undefined) return undefined;
  const corner = { xM: end.xM + fraction * (position.xM - end.xM), yM: end.yM + fraction * (position.yM - end.yM) };
  const before = source ? unfold(source, corner) : { corners: [corner], amplitude: 1 };
  if (!before) return undefined;
  return {
    corners: [...before.corners, end],
    amplitude: before.amplitude * reflectionCoefficient(surface, end, position),
  };
}

/** Bistatic radar equation, over the free-space field of the whole length: √(σ / 4π) · (d1 + d2) / (d1 · d2). */
function scatteredAmplitude(scatterer: Scatterer, anchor: Position, client: Position): number {
  const [firstM, secondM] = [anchor, client].map((end) => Math.max(NEAR_FIELD_M, distanceM(end, scatterer)));
  return (Math.sqrt(scatterer.crossSectionM2 / (4 * Math.PI)) * (firstM + secondM)) / (firstM * secondM);
}

function isSameRay(a: Ray, b: Ray): boolean {
  if (a.kind !== b.kind || a.corners.length !== b.corners.length || Math.abs(a.planM - b.planM) > 1e-6) return false;
  return a.corners.every((corner, index) => distanceM(corner, b.corners[index]) < 1e-6);
}
