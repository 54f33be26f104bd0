import { isBroadsideLine, type Sounding } from '../../channel/sounding.js';
import { power } from '../../dsp/complex.js';
import { sum } from '../../dsp/statistics.js';
import { powerToDb } from '../../dsp/units.js';
import { meanExcessDelayNs } from '../baselines/ubilocate.js';
import type { LinkEstimate, LinkEstimator, PathEstimator } from '../estimator.js';
import { combineFrames } from './combine.js';
import { measureRange } from './link-range.js';
import { resolveChannel, type Resolved } from './resolve.js';

const LEAST_SNR = 1e-3;

/** The default method: the frames are combined coherently, and all paths are fitted together. */
export const decomposeJointly: PathEstimator = (sounding, { pathCount } = {}) => {
  const nothing = { gain: { re: 0, im: 0 }, delayNs: 0 };
  return resolve(sounding, pathCount)?.decomposition ?? { paths: [nothing], direct: nothing, residual: 1 };
};

/** The default method's angle and range, each with a standard deviation. */
export const estimateLinkJointly: LinkEstimator = ({ sounding, timing, rssiDbm }) => {
  const array = sounding && resolve(sounding);
  return {
    ...(array && describe(array)),
    ...(timing && measureRange(timing, array)),
    ...(rssiDbm !== undefined && { rssiDbm }),
  };
};

function resolve(sounding: Sounding, pathCount?: number): Resolved | undefined {
  const combined = combineFrames(sounding);
  return combined && resolveChannel(combined.channel, { pathCount, frames: combined.used });
}

function describe({ decomposition, channel, frameSnr }: Resolved): LinkEstimate {
  const { paths, direct } = decomposition;
  const { aoaDeg, aoaSigmaDeg } = direct;
  const total = sum(paths.map(({ gain }) => power(gain)));
  return {
    decomposition,
    ...(aoaDeg !== undefined && { aoaDeg, aoaSigmaDeg, fullCircle: !isBroadsideLine(channel.layout) }),
    meanExcessDelayNs: meanExcessDelayNs(paths, direct),
    directPowerShare: power(direct.gain) / total,
    snrDb: powerToDb(Math.max(LEAST_SNR, frameSnr)),
  };
}
