import { type Anchor, crossingFraction, type Floor, ON_WALL_M } from '../channel/site.js';
import { wavelengthM } from '../channel/sounding.js';
import { Random } from '../dsp/random.js';
import { pathOf, type Terminal, type TracedPath } from './ray-tracer.js';
import { DiffuseTail } from './room/diffuse-tail.js';
import { enclosureOf } from './room/enclosure.js';
import { drawObstacles, type Obstacle, shadowAmplitude, shadowsOn } from './room/obstacles.js';
import { type Ray, RayFan } from './room/rays.js';
import { bounceAmplitude, climbsOf, heightAlongM, heightsOf } from './room/storey.js';
import { type Simulation, simulationOf, type SimulationSettings } from './settings.js';

/** Off walls, floor and ceiling together. What bounces more often is part of the diffuse tail. */
const MOST_BOUNCES = 2;

interface Installation {
  /** Where the anchor really is. */
  anchor: Anchor;
  fan: RayFan;
  tail?: DiffuseTail;
}

/** The room as it really is. It depends on the seed and the anchors' names alone, so all radios find the same one. */
export class Scene {
  readonly simulation: Simulation;
  readonly #floor: Floor;
  readonly #seed: number;
  readonly #obstacles: Obstacle[];
  readonly #installations = new Map<string, Installation>();

  constructor({ floor, seed, simulation }: { floor: Floor; seed: number; simulation?: SimulationSettings }) {
    this.simulation = simulationOf(simulation);
    this.#floor = floor;
    this.#seed = seed;
    this.#obstacles = drawObstacles(floor, this.simulation.obstaclesPerM2, new Random(seed, 'obstacles'));
  }

  /** The paths between the client and the anchor, earliest first. They serve both directions. */
  trace(surveyed: Anchor, client: Terminal, carrierHz: number): TracedPath[] {
    const { anchor, fan, tail } = this.#installationOf(surveyed);
    const ends = { anchor, client, carrierHz };
    const waveM = wavelengthM(carrierHz);
    const heights = heightsOf(anchor.zM, client.zM, this.simulation.ceilingM);
    const climbs = climbsOf(heights);
    const { riseM } = climbs[0];
    const paths = fan.raysTo(client, riseM).flatMap((ray) => {
      const shadows = shadowsOn(ray, this.#obstacles, waveM);
      const spareBounces = this.#spareBounces(ray);
      return climbs
        .filter(({ bounces }) => bounces <= spareBounces)
        .map((climb) => {
          const amplitude = shadows.reduce(
            (left, shadow) => left * shadowAmplitude(shadow, heightAlongM(heights, climb, shadow.share), waveM),
            ray.amplitude * bounceAmplitude(ray, climb),
          );
          return pathOf({ ...ray, kind: climb.bounces > 0 ? 'reflected' : ray.kind, amplitude }, climb.riseM, ends);
        });
    });
    return paths.concat(tail?.paths(ends, riseM, paths[0].delayNs) ?? []).sort((a, b) => a.delayNs - b.delayNs);
  }

  #spareBounces({ kind, corners }: Ray): number {
    return this.simulation.floorAndCeiling && kind !== 'scattered' ? MOST_BOUNCES - (corners.length - 2) : 0;
  }

  #installationOf(surveyed: Anchor): Installation {
    const known = this.#installations.get(surveyed.name);
    if (known) return known;
    const random = (purpose: string): Random => new Random(this.#seed, purpose, surveyed.name);
    const anchor = misplace(surveyed, this.#floor, this.simulation, random('survey error'));
    const fan = new RayFan(this.#floor, anchor);
    const hasTail = this.simulation.absorption < 1;
    const tail = hasTail ? new DiffuseTail(enclosureOf(this.#floor, fan), this.simulation, random('tail')) : undefined;
    this.#installations.set(surveyed.name, { anchor, fan, tail });
    return { anchor, fan, tail };
  }
}

function misplace(
  anchor: Anchor,
  { walls }: Floor,
  { surveyErrorM, surveyErrorDeg }: Simulation,
  random: Random,
): Anchor {
  const facingDeg = random.normal(anchor.facingDeg, surveyErrorDeg);
  const [xM, yM] = [random.normal(0, surveyErrorM), random.normal(0, surveyErrorM)];
  const moved = (share: number) => ({ xM: anchor.xM + share * xM, yM: anchor.yM + share * yM });
  // No survey mistakes the side of a wall, and an anchor that hangs on a wall stays on it.
  const margin = (10 * ON_WALL_M) / (Math.hypot(xM, yM) || 1);
  const meetsWall = walls.some((wall) => crossingFraction(moved(-margin), moved(1 + margin), wall) !== undefined);
  return { ...anchor, ...moved(meetsWall ? 0 : 1), facingDeg };
}
