// Room electromagnetics (Andersen et al. 2007). A room of volume V and surface S rings with the time T = 4V / (c η S),
// from all directions alike. Between isotropic antennas its power per unit of delay is λ² c / (4π V) · exp(-τ / T).
import { coneAngleDeg } from '../../channel/site.js';
import { wavelengthM } from '../../channel/sounding.js';
import { indices } from '../../channel/subset.js';
import { fromPolar } from '../../dsp/complex.js';
import type { Random } from '../../dsp/random.js';
import { LIGHT_M_PER_NS, toRadians } from '../../dsp/units.js';
import { TAIL } from '../parameters.js';
import type { LinkEnds, TracedPath } from '../ray-tracer.js';
import type { Simulation } from '../settings.js';
import type { Enclosure } from './enclosure.js';
import { placeOf } from './walls.js';

/** Enough for the sum to be near Gaussian in each of the first delay cells of a 160 MHz channel. */
const WAVES = 96;

interface Direction {
  headingDeg: number;
  cosElevation: number;
}

type End = 'atAnchor' | 'atClient';

/** A plane wave that is fixed in the room. A client that moves through them sees them fade as a real tail does. */
interface Wave {
  /** After the direct path. */
  lagNs: number;
  phaseRad: number;
  atAnchor: Direction;
  atClient: Direction;
  /** The unit vector of `atClient`. */
  towards: readonly [x: number, y: number, z: number];
}

export class DiffuseTail {
  readonly #volumeM3: number;
  /** The mean time from one surface to the next. */
  readonly #freeFlightNs: number;
  readonly #absorption: number;
  readonly #waves: Wave[];
  readonly #lastSeen: Partial<Record<End, { facingDeg: number; anglesDeg: number[] }>> = {};

  constructor(
    private readonly room: Enclosure,
    { ceilingM, absorption }: Simulation,
    random: Random,
  ) {
    this.#volumeM3 = room.areaM2 * ceilingM;
    this.#freeFlightNs = (4 * this.#volumeM3) / (LIGHT_M_PER_NS * (2 * room.areaM2 + room.perimeterM * ceilingM));
    this.#absorption = absorption;
    // Each wave stands for an equal share of the exponential, so they are densest where they matter most.
    this.#waves = indices(WAVES).map((index) =>
      drawWave((-this.#freeFlightNs / absorption) * Math.log(1 - (index + random.uniform()) / WAVES), random),
    );
  }

  /** `riseM` is how far the client is above the anchor. */
  paths({ anchor, client, carrierHz }: LinkEnds, riseM: number, directNs: number): TracedPath[] {
    const waveM = wavelengthM(carrierHz);
    const decayNs = this.#freeFlightNs / this.#absorption;
    const perNs = (TAIL.polarisationShare * waveM ** 2 * LIGHT_M_PER_NS) / (4 * Math.PI * this.#volumeM3);
    const power = (this.room.leakTo(placeOf(client)) * perNs * decayNs * Math.exp(-directNs / decayNs)) / WAVES;
    const [aoasDeg, aodsDeg] = [this.#seen('atAnchor', anchor.facingDeg), this.#seen('atClient', client.facingDeg)];
    return this.#waves.map(({ lagNs, phaseRad, towards }, index) => {
      const nearerM = towards[0] * (client.xM - anchor.xM) + towards[1] * (client.yM - anchor.yM) + towards[2] * riseM;
      const delayNs = directNs + lagNs;
      return {
        kind: 'diffuse',
        gain: fromPolar(
          Math.sqrt(power * this.#untracedShare(delayNs)),
          phaseRad + (2 * Math.PI * (nearerM - lagNs * LIGHT_M_PER_NS)) / waveM,
        ),
        delayNs,
        aoaDeg: aoasDeg[index],
        aodDeg: aodsDeg[index],
      };
    });
  }

  /** The waves' angles at an array. On a walk its heading seldom changes. */
  #seen(end: End, facingDeg = 0): number[] {
    const last = this.#lastSeen[end];
    if (last?.facingDeg === facingDeg) return last.anglesDeg;
    const anglesDeg = this.#waves.map((wave) => coneAngleDeg(wave[end].headingDeg - facingDeg, wave[end].cosElevation));
    this.#lastSeen[end] = { facingDeg, anglesDeg };
    return anglesDeg;
  }

  /**
   * The exponential holds the traced rays too. By this delay a wave has met a Poisson number of surfaces with mean n, and
   * exp(-η n) of the power is left. Those with up to two mirror reflections make exp(-n) · (1 + ρn + (ρn)² / 2) of it.
   */
  #untracedShare(delayNs: number): number {
    const surfaces = delayNs / this.#freeFlightNs;
    const kept = 1 - this.#absorption;
    const mirrored = Math.min(TAIL.specularShare, kept) * surfaces;
    return Math.max(0, 1 - Math.exp(-kept * surfaces) * (1 + mirrored + mirrored ** 2 / 2));
  }
}

function drawWave(lagNs: number, random: Random): Wave {
  const onSphere = (): Direction & { up: number } => {
    const up = random.uniform(-1, 1);
    return { headingDeg: random.uniform(-180, 180), cosElevation: Math.sqrt(1 - up * up), up };
  };
  const [atAnchor, atClient] = [onSphere(), onSphere()];
  const { re: x, im: y } = fromPolar(atClient.cosElevation, toRadians(atClient.headingDeg));
  return { lagNs, phaseRad: random.uniform(0, 2 * Math.PI), atAnchor, atClient, towards: [x, y, atClient.up] };
}
