// Whether an anchor's chains are out of order or out of phase.
import type { Anchor } from '../channel/site.js';
import { liesAlongY } from '../channel/sounding.js';
import { indices, spreadEvenly } from '../channel/subset.js';
import { groupsOf } from '../core/group-by.js';
import { permutations } from '../core/permutations.js';
import { mean } from '../dsp/statistics.js';
import { toDegrees, wrap } from '../dsp/units.js';
import { type ArrayLink, ChainFit, type Wiring } from './chain-fit.js';
import { type KnownLink, shareAhead } from './known-link.js';
import { leadOver, leftOutScores, patchesOf } from './leave-out.js';
import type { Chains } from './model.js';

export interface ChainVerdict {
  /** Absent where the chains are best left as they are. */
  chains?: Chains;
  /** Whether no reference had calibrated them. */
  uncalibrated: boolean;
}

/** Of links: phases that nothing has calibrated need few, and a check of calibrated ones needs more. */
const LEAST_LINKS = { uncalibrated: 3, calibrated: 5 };
const MOST_LINKS = 64;
const FACING_STEP_DEG = 2;
/** A heading that was set by eye is within this. */
const USUAL_TURN_DEG = 6;
/** Beyond this many antennas, only single swaps and the reverse order are tried. */
const MOST_PERMUTED = 4;
/** Of a beam's share of the power. One chain of four that is 15° off loses this much, and so can a nearby wall. */
const LEAST_GAIN = 0.01;
/**
 * In standard errors. A needless correction loses at left-out points on average, so chance hardly ever gives a clear
 * lead. A fair one chooses between explanations, once something is known to be wrong.
 */
const LEAD = { clear: 2, fair: 1 };

interface Candidate {
  wiring: Wiring;
  /** Of the patches, each left out. */
  scores: () => number[];
}

/** Absent where the anchor has no array. */
export function learnChains(anchor: Anchor, known: readonly KnownLink[]): ChainVerdict | undefined {
  const links = spreadEvenly(ofUsualArray(known), MOST_LINKS);
  if (links.length === 0) return undefined;
  const uncalibrated = links.some(({ array }) => array.uncalibrated);
  const asItIs = { uncalibrated };
  if (links.length < LEAST_LINKS[uncalibrated ? 'uncalibrated' : 'calibrated']) return asItIs;

  const fit = new ChainFit(anchor);
  const patches = patchesOf(links);
  const orders = ordersOf(links[0].array.antennasWavelengths.length);
  const anyFacingDeg = facingsOf(anchor, links);
  const nearFacingsDeg = anyFacingDeg.filter((facingDeg) => Math.abs(facingDeg - anchor.facingDeg) <= USUAL_TURN_DEG);
  const candidate = (free: { order?: boolean; facing?: boolean; phases?: boolean }): Candidate => {
    const freedom = {
      orders: free.order ? orders : [orders[0]],
      // Free phases take up a small turn by themselves.
      facingsDeg: free.facing ? anyFacingDeg : free.phases ? [anchor.facingDeg] : nearFacingsDeg,
      phases: free.phases ?? false,
    };
    const leaveOut = (): number[] =>
      leftOutScores(
        patches,
        (others) => fit.best(others, freedom),
        (wiring, patch) => fit.share(patch, wiring),
      );
    let scores: number[] | undefined;
    return { wiring: fit.best(links, freedom), scores: () => (scores ??= leaveOut()) };
  };
  const beats = (one: Candidate, other: Candidate, lead: number): boolean =>
    fit.share(links, one.wiring) > fit.share(links, other.wiring) + LEAST_GAIN &&
    leadOver(one.scores(), other.scores()) > lead;

  // Unknown phases are certain to be wrong, so any gain at left-out points speaks for the fitted ones.
  const [untouched, phased] = [candidate({}), candidate({ phases: true })];
  if (uncalibrated && mean(phased.scores()) <= mean(untouched.scores())) return asItIs;
  const plain = uncalibrated ? phased : untouched;
  const rivals = [
    ...(uncalibrated ? [] : [candidate({ order: true }), candidate({ facing: true }), phased]),
    candidate({ order: true, phases: true }),
    candidate({ facing: true, phases: true }),
    candidate({ order: true, facing: true }),
  ];
  // Once something is clearly wrong, the simplest explanation that no other beats is taken.
  const isWrong = rivals.some((rival) => beats(rival, plain, LEAD.clear));
  const chosen = (isWrong && rivals.find((one) => !rivals.some((other) => beats(other, one, LEAD.fair)))) || plain;

  const { order, phasesRad } = chosen.wiring;
  if (!phasesRad && order === orders[0]) return asItIs;
  const phasesDeg = phasesRad?.map((phaseRad) => Number(wrap(toDegrees(phaseRad), 360).toFixed(1)) || 0);
  return { ...asItIs, chains: { order, ...(phasesDeg && { phasesDeg }) } };
}

/** A capture that lacks a chain has another array, and is left out. */
function ofUsualArray(links: readonly KnownLink[]): ArrayLink[] {
  const withArrays = links.filter((link): link is ArrayLink => link.array !== undefined);
  const groups = groupsOf(withArrays, ({ array }) => [array.antennasWavelengths.length]);
  return groups.reduce((most, group) => (group.length > most.length ? group : most), []);
}

/** The order as it is comes first. */
function ordersOf(count: number): number[][] {
  const asItIs = indices(count);
  if (count <= MOST_PERMUTED) return permutations(asItIs);
  const swaps = asItIs.flatMap((a) => indices(a).map((b) => asItIs.with(a, b).with(b, a)));
  return [asItIs, asItIs.toReversed(), ...swaps];
}

/**
 * The surveyed heading comes first. A line that is turned round looks like one in reverse order, so it may turn that
 * far only to face the points.
 */
function facingsOf(anchor: Anchor, links: readonly ArrayLink[]): number[] {
  const isLine = liesAlongY(links[0].array.antennasWavelengths);
  return indices(360 / FACING_STEP_DEG)
    .map((step) => wrap(step * FACING_STEP_DEG, 360))
    .filter(
      (turnDeg) =>
        !isLine ||
        Math.abs(turnDeg) < 90 ||
        shareAhead({ ...anchor, facingDeg: anchor.facingDeg + turnDeg }, links) > 0.8,
    )
    .map((turnDeg) => anchor.facingDeg + turnDeg);
}
