// The floor and the ceiling, as mirrors.
import { STOREY } from '../parameters.js';
import type { Ray } from './rays.js';

/** Above the floor. */
export interface Heights {
  anchorM: number;
  clientM: number;
  ceilingM: number;
}

/** The ends keep the difference in height that the campaign states, and are level unless it states both heights. */
export function heightsOf(anchorZM: number | undefined, clientZM: number | undefined, ceilingM: number): Heights {
  const stated = [anchorZM ?? clientZM ?? 0, clientZM ?? anchorZM ?? 0];
  const lowestM = Math.min(...stated);
  // No antenna lies on the floor or under it, so such heights count from somewhere else.
  const [anchorM, clientM] = stated.map((zM) => (lowestM > 0 ? zM : zM - lowestM + STOREY.antennaHeightM));
  return { anchorM, clientM, ceilingM: Math.max(ceilingM, Math.max(anchorM, clientM) + STOREY.headroomM) };
}

/** One way for a ray to go between floor and ceiling. Unfolded, it climbs evenly by `riseM` from the anchor. */
export interface Climb {
  riseM: number;
  bounces: number;
}

/** The straight way, then those over the client's images in floor and ceiling, by their number of bounces. */
export function climbsOf({ anchorM, clientM, ceilingM }: Heights): Climb[] {
  return [
    { riseM: clientM - anchorM, bounces: 0 },
    { riseM: -clientM - anchorM, bounces: 1 },
    { riseM: 2 * ceilingM - clientM - anchorM, bounces: 1 },
    { riseM: clientM - 2 * ceilingM - anchorM, bounces: 2 },
    { riseM: clientM + 2 * ceilingM - anchorM, bounces: 2 },
  ];
}

/** The height of the ray after this share of its way. */
export function heightAlongM({ anchorM, ceilingM }: Heights, { riseM }: Climb, share: number): number {
  const unfoldedM = Math.abs(anchorM + share * riseM) % (2 * ceilingM);
  return Math.min(unfoldedM, 2 * ceilingM - unfoldedM);
}

/** Fresnel's coefficient for a field in the plane of incidence, once for each bounce. It vanishes at Brewster's angle. */
export function bounceAmplitude({ planM }: Ray, { riseM, bounces }: Climb): number {
  if (bounces === 0) return 1;
  const permittivity = STOREY.relativePermittivity;
  const cos = Math.abs(riseM) / Math.hypot(planM, riseM);
  const root = Math.sqrt(permittivity - 1 + cos * cos);
  return ((permittivity * cos - root) / (permittivity * cos + root)) ** bounces;
}
