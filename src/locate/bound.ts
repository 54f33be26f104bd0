import { type Anchor, heightAboveM, type Position } from '../channel/site.js';
import { added, inverse, isotropic, outer, principalAxes } from '../dsp/spread.js';
import { LIGHT_M_PER_NS, toRadians } from '../dsp/units.js';
import { gaussianFix } from './ellipse.js';
import type { Fix } from './fusion.js';

/** An anchor and the deviations of its Gaussian errors. It does not measure what has none. */
export interface MeasuringAnchor extends Anchor {
  rangeSigmaM?: number;
  /** Of the azimuth. */
  aoaSigmaDeg?: number;
  /** Of an arrival time, on a clock that the anchors share. The sending time is unknown. */
  arrivalSigmaNs?: number;
}

/**
 * The Cramér-Rao bound at a position: no unbiased fusion has a smaller `sigmaM` or ellipse there. Undefined where the
 * measurements leave a direction free.
 */
export function positionBound(
  anchors: readonly MeasuringAnchor[],
  client: Position & { zM?: number },
): Required<Fix> | undefined {
  let information = isotropic(0);
  const sending = { x: 0, y: 0, weight: 0 };
  for (const anchor of anchors) {
    const { rangeSigmaM = Infinity, aoaSigmaDeg = Infinity, arrivalSigmaNs = Infinity } = anchor;
    const [dxM, dyM] = [client.xM - anchor.xM, client.yM - anchor.yM];
    const planM2 = dxM * dxM + dyM * dyM;
    const timeWeight = 1 / (arrivalSigmaNs * LIGHT_M_PER_NS) ** 2;
    sending.weight += timeWeight;
    if (planM2 === 0) continue;
    // Σ g·gᵀ / σ², where the gradient g is (dx, dy) / slant for a range and (-dy, dx) / plan² for an azimuth.
    const slantM2 = planM2 + heightAboveM(anchor, client) ** 2;
    information = added(information, outer(dxM, dyM, (1 / rangeSigmaM ** 2 + timeWeight) / slantM2));
    sending.x += (timeWeight * dxM) / Math.sqrt(slantM2);
    sending.y += (timeWeight * dyM) / Math.sqrt(slantM2);
    information = added(information, outer(-dyM, dxM, 1 / (planM2 * toRadians(aoaSigmaDeg)) ** 2));
  }
  const { major } = principalAxes(information);
  // An arrival time is a range, less what the sending time takes: the Schur complement.
  if (sending.weight > 0) information = added(information, outer(sending.x, sending.y, -1 / sending.weight));
  return principalAxes(information).minor > 1e-12 * major ? gaussianFix(client, inverse(information)) : undefined;
}
