// A link whose client moves. Within a few milliseconds its echoes have other phases, so each frame is a look of its own.
import type { Timing } from '../channel/link.js';
import type { Hypothesis } from '../channel/observation.js';
import { bandwidthHz, type Sounding } from '../channel/sounding.js';
import { argMax, mean, standardDeviation, sum } from '../dsp/statistics.js';
import { clamp, LIGHT_M_PER_NS, wrap } from '../dsp/units.js';
import type { LinkEstimate } from './estimator.js';
import { edgeFinder } from './leading-edge.js';
import { averageFlight } from './link-range.js';
import { HYPOTHESES, MOTION, RANGING } from './priors.js';
import { flightTimesNs } from './range.js';

/** One frame of the array, and what was resolved of it. */
export interface Look {
  sounding: Sounding;
  estimate: LinkEstimate;
}

/** Edges are alike on two sets of tones whose widths differ by less than this factor. */
const LIKE_WIDTHS = 1.25;

/**
 * The hypotheses of all looks, each for its share of the time. Those that agree on the likeliest direction become one,
 * whose mean is the direction in the middle of that time. The rest of the estimate is that of the look that led them.
 */
export function joinLooks(looks: readonly Look[]): LinkEstimate {
  const estimates = looks.map(({ estimate }) => estimate).filter(({ hypotheses }) => hypotheses);
  if (estimates.length < 2) return estimates.at(0) ?? looks.at(0)?.estimate ?? {};
  const all = estimates.flatMap(({ hypotheses = [] }) =>
    hypotheses.map((one) => ({ ...one, weight: one.weight / looks.length })),
  );
  const turnDeg = (from: Hypothesis, to: Hypothesis): number => wrap(to.aoaDeg! - from.aoaDeg!, 360);
  const groups = estimates.map((estimate) => {
    const [lead] = estimate.hypotheses!;
    const members = all.filter((one) => Math.abs(turnDeg(lead, one)) <= MOTION.mostTurnDeg);
    return { estimate, lead, members, weight: sum(members.map(({ weight }) => weight)) };
  });
  const { estimate, lead, members, weight } = groups[argMax(groups.map((group) => group.weight))];
  const meanOf = (valueOf: (one: Hypothesis) => number): number =>
    sum(members.map((one) => one.weight * valueOf(one))) / weight || 0;
  const aoaDeg = wrap(lead.aoaDeg! + meanOf((one) => turnDeg(lead, one)), 360);
  // Much of an array's error lasts from look to look, so the mean is taken to be no surer than one of them.
  const first = { ...lead, weight, aoaDeg, cosineSigma: meanOf(({ cosineSigma = 0 }) => cosineSigma) || undefined };
  const others = all.filter((one) => !members.includes(one)).sort((a, b) => b.weight - a.weight);
  return { ...estimate, aoaDeg, hypotheses: [first, ...others].slice(0, HYPOTHESES.most) };
}

/** The mean range over the link's time, from the leading edge of each frame. */
export function movingRange(timing: Timing, looks: readonly Look[]): Pick<LinkEstimate, 'rangeM' | 'rangeSigmaM'> {
  if (timing.kind === 'reported') return { rangeM: timing.rangeM, rangeSigmaM: timing.sigmaM };
  const widthHz = bandwidthHz(timing.atAnchor.layout);
  if (!(widthHz > 0)) return {};
  // Close echoes make an edge late, which the array can resolve. Any other difference is the array's own mistake.
  const mostLeadNs = (MOTION.mostLateCells * 1e9) / widthHz;
  const leadsNs = looks.flatMap((look) => leadOverEdgeNs(look, widthHz) ?? []).map((ns) => clamp(ns, 0, mostLeadNs));
  const leadNs = leadsNs.length > 0 ? mean(leadsNs) : 0;
  const excessesNs: number[] = [];
  const flightsNs = flightTimesNs(timing, ({ layout, frames }) => {
    const edges = frames.map(edgeFinder(layout));
    excessesNs.push(...edges.flatMap((edge) => edge?.meanExcessNs ?? []));
    return edges.map((edge) => (edge ? edge.delayNs - leadNs : NaN));
  });
  if (flightsNs.length === 0) return {};
  const { delayNs, sigmaNs } = averageFlight(flightsNs, timing);
  const excessNs = mean(excessesNs);
  const edgeNs = Math.hypot(
    MOTION.edgeSigmaPerExcess * excessNs,
    leadsNs.length > 1 ? standardDeviation(leadsNs) : mostLeadNs / Math.sqrt(12),
  );
  // A few exchanges do not show their own scatter.
  const sigmasNs =
    timing.kind === 'echo'
      ? [sigmaNs, edgeNs / 2, (RANGING.downlinkSigmaPerExcess * excessNs) / 2]
      : [Math.max(sigmaNs, MOTION.exchangeSigmaNs / Math.sqrt(flightsNs.length)), edgeNs];
  return { rangeM: delayNs * LIGHT_M_PER_NS, rangeSigmaM: Math.hypot(...sigmasNs) * LIGHT_M_PER_NS };
}

function leadOverEdgeNs({ sounding: { layout, frames }, estimate }: Look, widthHz: number): number | undefined {
  if (!(Math.abs(Math.log(bandwidthHz(layout) / widthHz)) < Math.log(LIKE_WIDTHS))) return undefined;
  const edge = edgeFinder(layout)(frames[0]);
  return edge && estimate.decomposition && edge.delayNs - estimate.decomposition.direct.delayNs;
}
