// The default estimator's public face. priors.ts states its model, and explain.ts how that is fitted.
import type { Link } from '../channel/link.js';
import { arrayOf, type Hypothesis } from '../channel/observation.js';
import { meanExcessDelayNs, synthesize } from '../channel/path.js';
import { isBroadsideLine, isEmptyFrame, shapeOf, type Sounding } from '../channel/sounding.js';
import { indicesExcept, spreadEvenly, subset } from '../channel/subset.js';
import { condition } from '../condition/index.js';
import { toneGridOf } from '../condition/tone-grid.js';
import { energy, power } from '../dsp/complex.js';
import { sum } from '../dsp/statistics.js';
import { powerToDb, wrap } from '../dsp/units.js';
import { addScaledInPlace } from '../dsp/vectors.js';
import type { Decomposition, LinkEstimate, LinkEstimator, PathEstimator } from './estimator.js';
import { unknownDelaySigmaNs } from './in-units.js';
import { measureRange, type Range } from './link-range.js';
import { joinLooks, type Look, movingRange } from './moving-link.js';
import { HYPOTHESES, MOTION } from './priors.js';
import { type Candidate, resolve, type Resolved } from './resolve.js';

const LEAST_SNR = 1e-3;

/** The default method: the frames are combined coherently, and all paths are fitted together. */
export const decomposeJointly: PathEstimator = (sounding, { pathCount } = {}) => {
  const conditioned = condition(sounding);
  const nothing = { gain: { re: 0, im: 0 }, delayNs: 0 };
  if (!conditioned) return { paths: [nothing], direct: nothing, residual: 1 };
  return decompositionOf(sounding, resolve(conditioned, pathCount));
};

/** The default method's angle and range, each with a standard deviation, and the hypotheses behind them. */
export const estimateLinkJointly: LinkEstimator = (link) => {
  if (link.isMoving) return estimateMoving(link);
  const { sounding, timing, rssiDbm } = link;
  const conditioned = sounding && condition(sounding);
  const array = conditioned && resolve(conditioned);
  const range = timing && measureRange(timing, array);
  return {
    ...(array && describe(sounding, array, range)),
    ...(range && { rangeM: range.rangeM, rangeSigmaM: range.rangeSigmaM }),
    ...(rssiDbm !== undefined && { rssiDbm }),
  };
};

function estimateMoving({ sounding, timing, rssiDbm }: Link): LinkEstimate {
  const frames = spreadEvenly(sounding?.frames.filter((frame) => !isEmptyFrame(frame)) ?? [], MOTION.mostLooks);
  const looks = frames.map((frame): Look => {
    const own = { layout: sounding!.layout, frames: [frame] };
    return { sounding: own, estimate: estimateLinkJointly({ sounding: own }) };
  });
  return { ...joinLooks(looks), ...(timing && movingRange(timing, looks)), ...(rssiDbm !== undefined && { rssiDbm }) };
}

function decompositionOf(given: Sounding, resolved: Resolved): Decomposition {
  const { decomposition, leftOut, channel, timeZeroSigmaNs, hasElevations } = resolved;
  // Delays count from the first frame's time zero, so they share its error. A range does not: it aligns every frame.
  const mostSigmaNs = unknownDelaySigmaNs(toneGridOf(channel.layout.toneOffsetsHz));
  const paths = decomposition.paths.map((path) =>
    path.delaySigmaNs === undefined
      ? path
      : { ...path, delaySigmaNs: Math.min(Math.hypot(path.delaySigmaNs, timeZeroSigmaNs), mostSigmaNs) },
  );
  // The fit's own residual leaves out the faulty tones, and is that of paths that have not yet been called level.
  const isRecounted = given.frames.length === 1 && (leftOut.tones.length > 0 || hasElevations);
  return {
    paths,
    direct: paths[decomposition.paths.indexOf(decomposition.direct)],
    residual: isRecounted ? residualOnAllTones(given, resolved) : decomposition.residual,
    ...(Object.values(leftOut).some((places) => places.length > 0) && { leftOut }),
  };
}

function residualOnAllTones(given: Sounding, { decomposition, leftOut }: Resolved): number {
  const { rx, tx } = shapeOf(given.layout);
  const { layout, frames } = subset(given, { rx: indicesExcept(rx, leftOut.rx), tx: indicesExcept(tx, leftOut.tx) });
  const difference = synthesize(layout, decomposition.paths);
  addScaledInPlace(difference, frames[0].values, -1, 0);
  return energy(difference) / energy(frames[0].values);
}

function describe(given: Sounding, resolved: Resolved, range?: Range): LinkEstimate {
  const { channel, candidates, frameSnr, hasElevations } = resolved;
  const decomposition = decompositionOf(given, resolved);
  const { paths, direct } = decomposition;
  const { aoaDeg, aoaSigmaDeg, elevationDeg = 0 } = direct;
  const array = aoaDeg === undefined ? {} : arrayOf(channel.layout);
  return {
    decomposition,
    ...(aoaDeg !== undefined && { aoaDeg, aoaSigmaDeg, fullCircle: !isBroadsideLine(channel.layout), ...array }),
    ...(array.antennasWavelengths && { aoaLobeSigmaDeg: lobeSigmaDeg(candidates) }),
    ...(hasElevations && { elevationDeg }),
    ...(aoaDeg !== undefined && { hypotheses: hypothesesOf(resolved, range) }),
    meanExcessDelayNs: meanExcessDelayNs(paths, direct),
    directPowerShare: power(direct.gain) / sum(paths.map(({ gain }) => power(gain))),
    snrDb: powerToDb(Math.max(LEAST_SNR, frameSnr)),
  };
}

/** The angle's deviation without the chance of an alias or a mirror image, for a reader that takes one angle alone. */
function lobeSigmaDeg(candidates: Candidate[]): number {
  const [{ aoaDeg: firstDeg = 0 }] = candidates;
  const inLobe = candidates.filter(({ isAlias }, rank) => rank === 0 || !isAlias);
  const squares = inLobe.map(({ weight, aoaSigmaDeg = 0, aoaDeg = 0, mirrorDeg = aoaDeg }) => {
    const apartDeg = Math.min(...[aoaDeg, mirrorDeg].map((angleDeg) => Math.abs(wrap(angleDeg - firstDeg, 360))));
    return weight * (aoaSigmaDeg ** 2 + apartDeg ** 2);
  });
  return Math.sqrt(sum(squares) / sum(inLobe.map(({ weight }) => weight))) || candidates[0].aoaSigmaDeg!;
}

/** Where the range was timed by the array's direct path, each candidate for that path has a range of its own. */
function hypothesesOf({ candidates, decomposition: { direct }, hasElevations }: Resolved, range?: Range): Hypothesis[] {
  const { rangeM = 0, rangeSigmaM = 0, metresPerNs = 0 } = range ?? {};
  const otherVarianceM2 = Math.max(0, rangeSigmaM ** 2 - (metresPerNs * (direct.delaySigmaNs ?? 0)) ** 2);
  return candidates
    .filter(({ weight }, rank) => rank === 0 || (rank < HYPOTHESES.most && weight >= HYPOTHESES.leastWeight))
    .map(({ weight, aoaDeg, elevationDeg = 0, cosineSigma, delayNs, delaySigmaNs = 0 }) => ({
      weight,
      aoaDeg,
      ...(hasElevations && { elevationDeg }),
      cosineSigma,
      ...(metresPerNs > 0 && {
        rangeM: rangeM + metresPerNs * (delayNs - direct.delayNs),
        rangeSigmaM: Math.sqrt(otherVarianceM2 + (metresPerNs * delaySigmaNs) ** 2),
      }),
    }));
}
