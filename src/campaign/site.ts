import type { Anchor, Floor, MeasurementPoint, Wall } from '../channel/site.js';
import { Random } from '../dsp/random.js';
import { MATERIALS } from '../sim/materials.js';
import type { Campaign, RadioEntry } from './file/schema.js';

/** From a chair to a cabinet. */
const RANDOM_CROSS_SECTIONS_M2 = [0.1, 1] as const;

/** The floor with its outer walls built, its losses looked up and its random scatterers placed. */
export function floorOf({ floor, seed }: Campaign): Floor {
  const { widthM, depthM, outerWalls } = floor;
  const corners: [number, number][] = [
    [0, 0],
    [widthM, 0],
    [widthM, depthM],
    [0, depthM],
  ];
  const outer =
    outerWalls === 'none'
      ? []
      : corners.map((fromM, i) => ({ fromM, toM: corners[(i + 1) % 4], material: outerWalls }));
  const random = new Random(seed, 'scatterers');
  const scattered = Array.from({ length: floor.randomScatterers }, () => ({
    xM: random.uniform(0, widthM),
    yM: random.uniform(0, depthM),
    crossSectionM2: random.uniform(...RANDOM_CROSS_SECTIONS_M2),
  }));
  return {
    widthM,
    depthM,
    walls: [...outer, ...floor.walls].map(wallOf),
    scatterers: [...floor.scatterers, ...scattered],
  };
}

function wallOf({ fromM, toM, ...makeUp }: Campaign['floor']['walls'][number]): Wall {
  return {
    from: { xM: fromM[0], yM: fromM[1] },
    to: { xM: toM[0], yM: toM[1] },
    ...MATERIALS[makeUp.material],
    ...makeUp,
  };
}

export function pointAt({ points, clientHeightM }: Campaign, index: number): MeasurementPoint {
  return { ...points[index], zM: points[index].zM ?? clientHeightM };
}

export function anchorsOf({ anchors }: Campaign, radio: RadioEntry): Anchor[] {
  return anchors.filter(({ name }) => radio.anchors?.includes(name) ?? true);
}
