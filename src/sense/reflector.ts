import type { Path } from '../channel/path.js';
import { distanceM, headingDeg, type Position } from '../channel/site.js';
import { InputError } from '../core/errors.js';
import { LIGHT_M_PER_NS, toRadians } from '../dsp/units.js';

/** Where the two radios stand. */
export interface LinkEnds {
  transmitter: Position;
  /** Without a heading, the direct path gives it, and the transmitter must be in front of the array. */
  receiver: Position & { facingDeg?: number };
}

export type Arrival = Pick<Path, 'delayNs' | 'aoaDeg' | 'aodDeg'>;

/** A reflection, as the radios see it and where that puts it. It has no position if it is not later than the direct path. */
export interface Reflection extends Partial<Position> {
  aoaDeg?: number;
  aodDeg?: number;
  excessDelayNs: number;
}

export function checkEnds({ transmitter, receiver }: LinkEnds): void {
  if (distanceM(transmitter, receiver) > 0) return;
  throw new InputError('the transmitter and the receiver are at the same place', { fix: 'Give the position of each.' });
}

/**
 * Passive localization (thesis section 6.2). The excess delay puts the reflector on an ellipse with the radios at its
 * foci, and the angle of arrival picks the point. A receiver with one antenna leaves that to the angle of departure.
 */
export function placeReflection(ends: LinkEnds, direct: Arrival, { delayNs, aoaDeg, aodDeg }: Arrival): Reflection {
  checkEnds(ends);
  const { transmitter, receiver } = ends;
  const excessDelayNs = delayNs - direct.delayNs;
  let position: Position | undefined;
  if (aoaDeg !== undefined) {
    const facingDeg = receiver.facingDeg ?? headingDeg(receiver, transmitter) - (direct.aoaDeg ?? 0);
    position = pointOnEllipse(receiver, transmitter, facingDeg + aoaDeg, excessDelayNs);
  } else if (aodDeg !== undefined) {
    const facingDeg = headingDeg(transmitter, receiver) - (direct.aodDeg ?? 0);
    position = pointOnEllipse(transmitter, receiver, facingDeg + aodDeg, excessDelayNs);
  }
  return { ...position, aoaDeg, aodDeg, excessDelayNs };
}

/** By the law of cosines, with the baseline D and the whole path L: r = (L² - D²) / (2 (L - D cos γ)). */
function pointOnEllipse(from: Position, other: Position, towardsDeg: number, excessNs: number): Position | undefined {
  if (!(excessNs > 0)) return undefined;
  const baselineM = distanceM(from, other);
  const pathM = baselineM + excessNs * LIGHT_M_PER_NS;
  const cosOpening = Math.cos(toRadians(towardsDeg - headingDeg(from, other)));
  const reachM = (pathM ** 2 - baselineM ** 2) / (2 * (pathM - baselineM * cosOpening));
  return {
    xM: from.xM + reachM * Math.cos(toRadians(towardsDeg)),
    yM: from.yM + reachM * Math.sin(toRadians(towardsDeg)),
  };
}
