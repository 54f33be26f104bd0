import { type Anchor, heightAboveM, type Position } from '../channel/site.js';
import { added, inverse, isotropic, outer, principalAxes } from '../dsp/spread.js';
import { toRadians } from '../dsp/units.js';
import { gaussianFix } from './ellipse.js';
import type { Fix } from './fusion.js';

/** An anchor and the deviations of its Gaussian errors. It does not measure what has none. */
export interface MeasuringAnchor extends Anchor {
  rangeSigmaM?: number;
  /** Of the azimuth. */
  aoaSigmaDeg?: number;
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
  for (const anchor of anchors) {
    const { rangeSigmaM = Infinity, aoaSigmaDeg = Infinity } = anchor;
    const [dxM, dyM] = [client.xM - anchor.xM, client.yM - anchor.yM];
    const planM2 = dxM * dxM + dyM * dyM;
    if (planM2 === 0) continue;
    // Σ g·gᵀ / σ², where the gradient g is (dx, dy) / slant for a range and (-dy, dx) / plan² for an azimuth.
    const slantM2 = planM2 + heightAboveM(anchor, client) ** 2;
    information = added(information, outer(dxM, dyM, 1 / (slantM2 * rangeSigmaM ** 2)));
    information = added(information, outer(-dyM, dxM, 1 / (planM2 * toRadians(aoaSigmaDeg)) ** 2));
  }
  const { major, minor } = principalAxes(information);
  return minor > 1e-12 * major ? gaussianFix(client, inverse(information)) : undefined;
}
