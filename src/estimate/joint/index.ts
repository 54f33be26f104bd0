import type { Timing } from '../../channel/link.js';
import type { LinkMeasurement } from '../../channel/observation.js';
import { isBroadsideLine, type Sounding } from '../../channel/sounding.js';
import { power } from '../../dsp/complex.js';
import { mean, median, robustSigma, sum } from '../../dsp/statistics.js';
import { LIGHT_M_PER_NS, powerToDb } from '../../dsp/units.js';
import type { LinkEstimate, LinkEstimator, PathEstimator } from '../estimator.js';
import { flightTimesNs } from '../range.js';
import { combineFrames } from './combine.js';
import { resolveChannel } from './resolve.js';

/** The default method: the frames are combined coherently, and all paths are fitted together. */
export const decomposeJointly: PathEstimator = (sounding, { pathCount } = {}) => {
  const combined = combineFrames(sounding);
  if (!combined) {
    const nothing = { gain: { re: 0, im: 0 }, delayNs: 0 };
    return { paths: [nothing], direct: nothing, residual: 1 };
  }
  const { paths, direct, residual } = resolveChannel(sounding.layout, combined.channel, pathCount);
  return { paths, direct, residual };
};

/** The default method's angle and range, each with a standard deviation. */
export const estimateLinkJointly: LinkEstimator = ({ sounding, timing, rssiDbm }) => ({
  ...(sounding && measureAngle(sounding)),
  ...(timing && measureRange(timing)),
  ...(rssiDbm !== undefined && { rssiDbm }),
});

function measureAngle(sounding: Sounding): LinkEstimate {
  const combined = combineFrames(sounding);
  if (!combined) return {};
  const { snr, ...decomposition } = resolveChannel(sounding.layout, combined.channel);
  const { paths, direct } = decomposition;
  const total = sum(paths.map(({ gain }) => power(gain)));
  return {
    decomposition,
    ...(direct.aoaDeg !== undefined && {
      aoaDeg: direct.aoaDeg,
      aoaSigmaDeg: direct.aoaSigmaDeg,
      fullCircle: !isBroadsideLine(sounding.layout),
    }),
    meanExcessDelayNs:
      sum(paths.map(({ gain, delayNs }) => power(gain) * Math.max(0, delayNs - direct.delayNs))) / total,
    directPowerShare: power(direct.gain) / total,
    snrDb: powerToDb(snr / combined.used),
  };
}

function measureRange(timing: Timing): LinkMeasurement {
  if (timing.kind === 'reported') return { rangeM: timing.rangeM, rangeSigmaM: timing.sigmaM };
  let pathVariance = 0;
  const flightsNs = flightTimesNs(timing, (sounding) => {
    const combined = combineFrames(sounding);
    if (!combined) return [];
    const { direct } = resolveChannel(sounding.layout, combined.channel);
    pathVariance += (direct.delaySigmaNs ?? 0) ** 2 / 2;
    return combined.shiftsNs.map((shiftNs) => direct.delayNs + shiftNs);
  });
  if (flightsNs.length === 0) return {};
  const [middleNs, spreadNs] = [median(flightsNs), robustSigma(flightsNs)];
  const stepNs = timing.kind === 'echo' ? 1e9 / timing.sampleRateHz : 0;
  const kept = flightsNs.filter((flightNs) => Math.abs(flightNs - middleNs) <= 4 * spreadNs + stepNs);
  return {
    rangeM: mean(kept) * LIGHT_M_PER_NS,
    rangeSigmaM: Math.sqrt(pathVariance + spreadNs ** 2 / kept.length) * LIGHT_M_PER_NS,
  };
}
