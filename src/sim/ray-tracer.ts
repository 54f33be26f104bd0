import type { Path } from '../channel/path.js';
import { coneAngleDeg, type Floor, headingDeg, heightAboveM, type Position } from '../channel/site.js';
import { wavelengthM } from '../channel/sounding.js';
import { fromPolar } from '../dsp/complex.js';
import { LIGHT_M_PER_NS } from '../dsp/units.js';
import { NEAR_FIELD_M, type Ray, RayFan } from './room/rays.js';

/** One end of a link, with isotropic antennas. */
export interface Terminal extends Position {
  zM?: number;
  facingDeg?: number;
}

/** `gain` is the received field over the transmitted one, carrier phase included. Angles span the full circle. */
export interface TracedPath extends Required<Omit<Path, 'elevationDeg'>> {
  kind: Ray['kind'] | 'diffuse';
}

/** The paths from the client to the anchor that the plan alone gives, earliest first. A `Scene` adds the real room. */
export function traceLink(floor: Floor, anchor: Terminal, client: Terminal, carrierHz: number): TracedPath[] {
  const riseM = heightAboveM(anchor, client);
  return new RayFan(floor, anchor)
    .raysTo(client, riseM)
    .map((ray) => pathOf(ray, riseM, { anchor, client, carrierHz }))
    .sort((a, b) => a.delayNs - b.delayNs);
}

export interface LinkEnds {
  anchor: Terminal;
  client: Terminal;
  carrierHz: number;
}

/** A ray that climbs or falls by `riseM` in all, with the spreading of free space. */
export function pathOf(ray: Ray, riseM: number, { anchor, client, carrierHz }: LinkEnds): TracedPath {
  const { kind, corners, planM, excessM, amplitude } = ray;
  const slantM = Math.hypot(planM, riseM);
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
