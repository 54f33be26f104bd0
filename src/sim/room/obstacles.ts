// People and furniture that no plan shows: screens with knife edges, as in blockage model B of 3GPP TR 38.901.
import { cornersOf, distanceM, type Floor, type Position } from '../../channel/site.js';
import type { Random } from '../../dsp/random.js';
import { OBSTACLES } from '../parameters.js';
import type { Ray } from './rays.js';

/** It stands on the floor, and faces every ray. */
export interface Obstacle extends Position {
  widthM: number;
}

/** Bounds the work on a floor of square kilometres. */
const MOST_OBSTACLES = 20_000;
/** A screen's effect fades away by this far beside its edge, which is beyond the first Fresnel zone of a link indoors. */
const REACH_M = 1.5;

export function drawObstacles(floor: Floor, perM2: number, random: Random): Obstacle[] {
  const { min, max } = cornersOf(floor);
  const count = Math.min(MOST_OBSTACLES, Math.round(perM2 * floor.widthM * floor.depthM));
  return Array.from({ length: count }, () => ({
    xM: random.uniform(min.xM, max.xM),
    yM: random.uniform(min.yM, max.yM),
    widthM: random.uniform(...OBSTACLES.widthM),
  }));
}

/** An obstacle near enough to a ray to weaken it. */
export interface Shadow {
  /** Of the ray's way, from the anchor. */
  share: number;
  /** The distances to the ray's ends. */
  beforeM: number;
  afterM: number;
  /** F_w1 + F_w2: 1 for a screen that is wide and in the way, and 0 for one far aside. */
  cover: number;
}

export function shadowsOn({ corners, planM }: Ray, obstacles: readonly Obstacle[], waveM: number): Shadow[] {
  const shadows: Shadow[] = [];
  for (let leg = 1, startM = 0; leg < corners.length; leg++) {
    const from = corners[leg - 1];
    const legM = distanceM(from, corners[leg]);
    const x = (corners[leg].xM - from.xM) / legM;
    const y = (corners[leg].yM - from.yM) / legM;
    for (const { xM, yM, widthM } of obstacles) {
      const gapM = Math.abs((xM - from.xM) * y - (yM - from.yM) * x) - widthM / 2;
      const alongM = (xM - from.xM) * x + (yM - from.yM) * y;
      if (!(gapM < REACH_M && alongM > 0 && alongM < legM)) continue;
      const ends = { beforeM: startM + alongM, afterM: planM - startM - alongM };
      const fade =
        Math.min(1, Math.min(alongM, legM - alongM) / OBSTACLES.clearanceM) * (1 - Math.max(0, gapM / REACH_M) ** 2);
      const cover = fade * (knifeEdge(-gapM, ends, waveM) + knifeEdge(gapM + widthM, ends, waveM));
      shadows.push({ share: ends.beforeM / planM, beforeM: ends.beforeM, afterM: ends.afterM, cover });
    }
    startM += legM;
  }
  return shadows;
}

/** What a screen leaves of the field of a ray that passes it at this height: TR 38.901 eq. 7.6-29, with no lower edge. */
export function shadowAmplitude(shadow: Shadow, heightM: number, waveM: number): number {
  return 1 - shadow.cover * (0.5 + knifeEdge(OBSTACLES.heightM - heightM, shadow, waveM));
}

/** Eq. 7.6-30, for an edge that reaches `depthM` past the ray, or stays that far short of it if negative. */
function knifeEdge(depthM: number, { beforeM, afterM }: Pick<Shadow, 'beforeM' | 'afterM'>, waveM: number): number {
  const detourM = Math.sqrt(beforeM ** 2 + depthM ** 2) + Math.sqrt(afterM ** 2 + depthM ** 2) - beforeM - afterM;
  return Math.atan(Math.sign(depthM) * (Math.PI / 2) * Math.sqrt((Math.PI * Math.max(0, detourM)) / waveM)) / Math.PI;
}
