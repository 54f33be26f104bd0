// What a floor does to the signal between an anchor's place and a client's, whatever the radio.
import { type Floor, heightAboveM, type Position } from '../../channel/site.js';
import { mean } from '../../dsp/statistics.js';
import { clamp, dbToPower } from '../../dsp/units.js';
import { OBSTACLES, TAIL } from '../../sim/parameters.js';
import { enclosureOf } from '../../sim/room/enclosure.js';
import { NEAR_FIELD_M } from '../../sim/room/rays.js';
import { heightsOf } from '../../sim/room/storey.js';
import { passage, placeOf, type Surface, surfaceOf } from '../../sim/room/walls.js';
import type { Simulation } from '../../sim/settings.js';

export interface Place extends Position {
  zM?: number;
}

/** Powers are over that of free space at the same distance. */
export interface Way {
  /** From the anchor to the client. */
  dxM: number;
  dyM: number;
  slantM: number;
  /** Those that the direct path crosses. */
  walls: number;
  directPower: number;
  /** Of the echoes just behind the direct path, per metre of their detour. */
  echoPowerPerM: number;
  /** The detour over which that falls by a factor of e. */
  decayM: number;
}

/** A person or a cabinet in the way takes 5 to 15 dB (3GPP TR 38.901, blockage model B). */
const OBSTACLE_LOSS_DB = 10;

/** The power left behind this many on average. Past the first, a wave that skims a row of screens keeps 1 / n of its field. */
function pastObstacles(count: number): number {
  return dbToPower(-OBSTACLE_LOSS_DB * Math.min(1, count)) / Math.max(1, count) ** 2;
}

export class Propagation {
  readonly #surfaces: Surface[];

  constructor(
    readonly floor: Floor,
    readonly conditions: Simulation,
  ) {
    this.#surfaces = floor.walls.map(surfaceOf);
  }

  /** Room electromagnetics: a room of volume V holds λ² / (4π V) · exp(-length / decay) of echoes per metre of path. */
  waysFrom(anchor: Place): (client: Place) => Way {
    const { ceilingM, absorption } = this.conditions;
    const origin = placeOf(anchor);
    const room = enclosureOf(this.floor, { origin, surfaces: this.#surfaces });
    // A corridor keeps its echoes together, as the square room with the same mean free path would.
    const sideM = Math.min((4 * room.areaM2) / room.perimeterM, Math.sqrt(room.areaM2));
    const volumeM3 = sideM * sideM * ceilingM;
    const decayM = (2 * sideM * ceilingM) / (absorption * (sideM + 2 * ceilingM));
    return (client) => {
      const end = placeOf(client);
      const [dxM, dyM] = [end.xM - origin.xM, end.yM - origin.yM];
      const slantM = Math.max(NEAR_FIELD_M, Math.hypot(dxM, dyM, heightAboveM(anchor, client)));
      const { amplitude, walls } = passage(this.#surfaces, origin, end);
      const obstacles = Math.hypot(dxM, dyM) * this.#obstaclesPerM(anchor, client);
      const inRoomPerM = ((TAIL.polarisationShare * 4 * Math.PI * slantM ** 2) / volumeM3) * Math.exp(-slantM / decayM);
      return {
        dxM,
        dyM,
        slantM,
        walls,
        directPower: amplitude ** 2 * pastObstacles(obstacles),
        echoPowerPerM: inRoomPerM * room.leakTo(end),
        decayM,
      };
    };
  }

  /** How many a ray meets on average. It clears them where it runs above their height. */
  #obstaclesPerM(anchor: Place, client: Place): number {
    const { anchorM, clientM } = heightsOf(anchor.zM, client.zM, this.conditions.ceilingM);
    const lowShare = clamp(
      (OBSTACLES.heightM - Math.min(anchorM, clientM)) / (Math.abs(anchorM - clientM) || 1e-9),
      0,
      1,
    );
    return this.conditions.obstaclesPerM2 * mean(OBSTACLES.widthM) * lowShare;
  }
}
