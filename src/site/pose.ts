// Whether an anchor faces, stands or ranges otherwise than its survey says.
import { type Anchor, distanceM } from '../channel/site.js';
import { spreadEvenly } from '../channel/subset.js';
import { groupsOf } from '../core/group-by.js';
import { argMax, median, quantile, sum } from '../dsp/statistics.js';
import { clamp } from '../dsp/units.js';
import { type ObservedLink, trueRangeM } from './known-link.js';
import { leadOver, leftOutScores, patchesOf } from './leave-out.js';
import { type Fault, PARAMETERS, type Pose, posed, PoseFit } from './pose-fit.js';

/** Some faults, and their sizes. */
export interface Explanation {
  faults: Fault[];
  pose: Pose;
}

export interface PoseVerdict extends Explanation {
  /** Other faults that explain the measurements about as well, or a shift that cannot be told from walls. */
  rival?: Explanation;
}

export const LEAST_LINKS = 5;
/** Of many links, the nearer half give their ranges, within these counts. */
const NEAR_LINKS = { least: 24, most: 48 };
/** Where points are many, those within one square of this side count as one: a client may have stood there for long. */
const SPOT_M = 0.5;
/** The errors of a densely covered floor are far from independent, so its links count as no more than this many. */
const MOST_WITNESSES = 32;
/**
 * In the log of the likelihood. A first fault must be about three standard errors from zero, since every anchor is
 * tried for every fault. Beside it, a little over two will do for another.
 */
const COST = { suspicion: 3, fault: 1, parameter: 1.5 };
/** In the same log: odds of less than 7 to 1 decide nothing. */
const TOO_CLOSE = 2;
/** In standard errors, of the gain at left-out points. Many links can show that a fault holds all over the floor. */
const LEAST_LEAD = { few: 0.5, many: 2 };
/** Of a shift by ranges alone; see `outgrowsWalls`. */
const PROOF = { shiftPerError: 2.5, smallShiftM: 1.5, tightFitM: 0.3 };

/** The faults that these links can show: none where they are too few. */
export function visibleFaults(links: readonly ObservedLink[]): Fault[] {
  const [hasAngles, hasRanges] = (['aoaDeg', 'rangeM'] as const).map(
    (quantity) => links.filter(({ observation }) => observation[quantity] !== undefined).length >= LEAST_LINKS,
  );
  const isVisible = { facing: hasAngles, position: hasAngles || hasRanges, 'range-offset': hasRanges };
  return (Object.keys(isVisible) as Fault[]).filter((fault) => isVisible[fault]);
}

/** Absent where nothing speaks against the survey. */
export function learnPose(
  anchor: Anchor,
  observed: readonly ObservedLink[],
  azimuths: boolean,
): PoseVerdict | undefined {
  const links = tellingLinks(anchor, observed);
  const possible = visibleFaults(links);
  if (possible.length === 0) return undefined;

  const fit = new PoseFit(anchor, links, azimuths);
  const weight = Math.min(1, MOST_WITNESSES / links.length);
  const explanations = subsetsOf(possible).map((faults) => {
    const pose = fit.search(links, faults);
    return { faults, pose, merit: weight * fit.logPosterior(links, pose) - costOf(faults) };
  });
  const [asSurveyed] = explanations;
  const provable = explanations.filter(
    ({ faults, pose }) =>
      possible.includes('facing') || !faults.includes('position') || outgrowsWalls(anchor, pose, observed),
  );
  let best = provable[argMax(provable.map(({ merit }) => merit))];
  const likeliest = explanations[argMax(explanations.map(({ merit }) => merit))];
  const unproved = !provable.includes(likeliest) && likeliest.merit > best.merit + TOO_CLOSE;
  const unchanged = unproved ? { faults: [], pose: asSurveyed.pose, rival: likeliest } : undefined;
  if (best === asSurveyed) return unchanged;

  const patches = patchesOf(links);
  const scores = new Map<Explanation, number[]>();
  const scoresOf = (explanation: Explanation): number[] => {
    const refit = (others: ObservedLink[]): Pose => fit.refine(others, explanation.faults, explanation.pose);
    if (!scores.has(explanation)) {
      scores.set(
        explanation,
        leftOutScores(patches, refit, (pose, patch) => fit.logLikelihood(patch, pose)),
      );
    }
    return scores.get(explanation)!;
  };
  // A fault stays only if the left-out points do worse without it.
  while (best.faults.length > 1) {
    const simpler = provable.filter((one) => one.faults.length === best.faults.length - 1 && isWithin(one, best));
    const next = simpler[argMax(simpler.map((one) => sum(scoresOf(one))))];
    if (sum(scoresOf(best)) > sum(scoresOf(next))) break;
    best = next;
  }
  const leastLead = links.length > MOST_WITNESSES ? LEAST_LEAD.many : LEAST_LEAD.few;
  if (leadOver(scoresOf(best), scoresOf(asSurveyed)) <= leastLead) return unchanged;

  const others = explanations.filter((one) => !isWithin(one, best) && !isWithin(best, one));
  const rival = others.sort((a, b) => b.merit - a.merit).at(0);
  return { faults: best.faults, pose: best.pose, ...(rival && rival.merit > best.merit - TOO_CLOSE && { rival }) };
}

/**
 * Long links cross walls, which can make their ranges look like any shift or offset. A real fault shows at the short
 * ones too, so those decide. Angles have no such bias, and are taken from all over the floor.
 */
function tellingLinks(anchor: Anchor, links: readonly ObservedLink[]): ObservedLink[] {
  const spots = groupsOf(links, ({ point }) => [Math.floor(point.xM / SPOT_M), Math.floor(point.yM / SPOT_M)]);
  const apart =
    spots.length > NEAR_LINKS.most
      ? spots.flatMap((spot) => spreadEvenly(spot, 1))
      : spreadEvenly(links, 2 * NEAR_LINKS.most);
  const sorted = apart.sort((a, b) => distanceM(anchor, a.point) - distanceM(anchor, b.point));
  const near = clamp(Math.ceil(sorted.length / 2), NEAR_LINKS.least, NEAR_LINKS.most);
  const far = sorted.slice(near).filter(({ observation }) => observation.aoaDeg !== undefined);
  const angleOnly = (link: ObservedLink): ObservedLink => ({
    ...link,
    observation: { ...link.observation, rangeM: undefined },
  });
  return [...sorted.slice(0, near), ...spreadEvenly(far, NEAR_LINKS.most).map(angleOnly)];
}

/**
 * Walls lengthen the ranges to whole rooms at once, so no number of points averages them out. Ranges alone therefore
 * prove only a shift that is well above the errors that it leaves. A large one must also do what no wall does: fit
 * tightly, or make some ranges too short for the surveyed place.
 */
function outgrowsWalls(anchor: Anchor, pose: Pose, links: readonly ObservedLink[]): boolean {
  const errorsM = (from: Anchor): number[] =>
    links.flatMap(({ point, observation: { rangeM } }) =>
      rangeM === undefined ? [] : rangeM - trueRangeM(from, point),
    );
  const moved = posed(anchor, pose);
  const shiftM = distanceM(anchor, moved);
  const leftM = median(errorsM(moved).map((errorM) => Math.abs(errorM - pose.rangeOffsetM)));
  const shortM = -quantile(errorsM(anchor), 0.1);
  const isNoWall = leftM < PROOF.tightFitM || shiftM < PROOF.smallShiftM + PROOF.shiftPerError * Math.max(0, shortM);
  return shiftM > PROOF.shiftPerError * leftM && isNoWall;
}

function costOf(faults: readonly Fault[]): number {
  if (faults.length === 0) return 0;
  return COST.suspicion + sum(faults.map((fault) => COST.fault + COST.parameter * PARAMETERS[fault].length));
}

function isWithin(part: Explanation, whole: Explanation): boolean {
  return part.faults.every((fault) => whole.faults.includes(fault));
}

/** The empty one first. */
function subsetsOf<Item>(items: readonly Item[]): Item[][] {
  return items.reduce<Item[][]>((subsets, item) => [...subsets, ...subsets.map((subset) => [...subset, item])], [[]]);
}
