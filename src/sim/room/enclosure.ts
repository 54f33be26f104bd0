// A plan has walls but no rooms, so an anchor's room is taken to be all that the anchor sees.
import { cornersOf, crossingFraction, distanceM, type Floor, type Position } from '../../channel/site.js';
import { indices } from '../../channel/subset.js';
import { mean, sum } from '../../dsp/statistics.js';
import { TAIL } from '../parameters.js';
import type { RayFan } from './rays.js';
import { passage } from './walls.js';

const SIGHT_LINES = 720;
const PROBES = 12;
/** An anchor may be shut in between the two faces of a wall. */
const LEAST_SIGHT_M = 0.3;

export interface Enclosure {
  areaM2: number;
  perimeterM: number;
  /** The share of the room's diffuse power that the walls let through to this place: 1 inside a bare room. */
  leakTo(place: Position): number;
}

export function enclosureOf(floor: Floor, { origin, surfaces }: Pick<RayFan, 'origin' | 'surfaces'>): Enclosure {
  const { min, max } = cornersOf(floor);
  // Without outer walls the room ends with the floor.
  const toEdgeM = (step: number, at: number, lowest: number, highest: number): number =>
    Math.max(LEAST_SIGHT_M, ((step > 0 ? highest : lowest) - at) / step);
  const sights = indices(SIGHT_LINES).map((line) => {
    const headingRad = (2 * Math.PI * (line + 0.5)) / SIGHT_LINES;
    const [x, y] = [Math.cos(headingRad), Math.sin(headingRad)];
    const at = (awayM: number): Position => ({ xM: origin.xM + awayM * x, yM: origin.yM + awayM * y });
    const far = at(TAIL.reachM);
    const toWallM =
      TAIL.reachM * surfaces.reduce((least, wall) => Math.min(least, crossingFraction(origin, far, wall) ?? 1), 1);
    const lengthM = Math.min(toWallM, toEdgeM(x, origin.xM, min.xM, max.xM), toEdgeM(y, origin.yM, min.yM, max.yM));
    return { at, lengthM, areaM2: (Math.PI * Math.max(LEAST_SIGHT_M, lengthM) ** 2) / SIGHT_LINES };
  });
  const areaM2 = sum(sights.map((sight) => sight.areaM2));
  const ends = sights.map(({ at, lengthM }) => at(lengthM));

  // Each probe stands for an equal share of the area, alternately for the nearer and the further half of its sector.
  const probes: Position[] = [];
  let sweptM2 = 0;
  for (const sight of sights) {
    sweptM2 += sight.areaM2;
    while ((probes.length + 0.5) / PROBES < sweptM2 / areaM2) {
      probes.push(sight.at(sight.lengthM * Math.sqrt(probes.length % 2 ? 0.75 : 0.25)));
    }
  }
  return {
    areaM2,
    perimeterM: sum(ends.map((end, line) => distanceM(end, ends[(line + 1) % SIGHT_LINES]))),
    leakTo: (place) => mean(probes.map((probe) => passage(surfaces, probe, place).amplitude ** 2)),
  };
}
