// What was learned of an anchor, in a lab's words. Left and right are as seen from behind its array.
import { type Anchor, distanceM } from '../channel/site.js';
import { listOf } from '../core/words.js';
import { median } from '../dsp/statistics.js';
import { wrap } from '../dsp/units.js';
import type { ChainVerdict } from './chains.js';
import { type ObservedLink, shareAhead } from './known-link.js';
import type { Finding, SiteCheck } from './model.js';
import { type Fault, type Pose, posed } from './pose-fit.js';
import type { Explanation, PoseVerdict } from './pose.js';

/** A bench that was set up with care is this far out. Less is corrected where that helps, and is no finding. */
const TOLERANCE = { turnDeg: 2, shiftM: 0.4, offsetM: 0.4 };
/** Nor is what the room's echoes do to all of an anchor's links alike: up to these shares of their stated deviations. */
const ROOM_BIAS = { aoaSigmaDeg: 0.5, rangeSigmaM: 1 };
/** A longer link may cross walls that no plan shows. */
const ROOM_M = 8;

export function describeChains({ name }: Anchor, { chains, uncalibrated }: ChainVerdict): SiteCheck {
  const findings: Finding[] = [];
  const notes: string[] = [];
  const { order = [], phasesDeg } = chains ?? {};
  if (order.some((chain, antenna) => chain !== antenna)) {
    findings.push({ anchor: name, kind: 'antenna-order', text: `${name} has ${orderInWords(order)}.` });
  }
  if (phasesDeg) {
    const phases = listOf(phasesDeg.map((phaseDeg) => `${Math.round(phaseDeg)}°`));
    const text = uncalibrated
      ? `${name} has no calibration, and its chains add phases of about ${phases}, from the left.`
      : `${name}'s chains add phases of about ${phases}, from the left, which its calibration does not hold.`;
    findings.push({ anchor: name, kind: 'phases', text });
  } else if (uncalibrated) {
    notes.push(`${name} has no calibration, and the known points are too few or too unlike to give its phases.`);
  }
  return { findings, notes };
}

function orderInWords(order: readonly number[]): string {
  const moved = order.flatMap((chain, antenna) => (chain === antenna ? [] : antenna + 1));
  if (moved.length === 2) return `the cables of antennas ${listOf(moved)} swapped, counting from 1 at the left`;
  if (order.every((chain, antenna) => chain === order.length - 1 - antenna)) return 'its antennas in reverse order';
  return `its antennas out of order: from the left they feed the chains taken for ${listOf(order.map((chain) => chain + 1))}`;
}

export function describePose(anchor: Anchor, verdict: PoseVerdict, links: readonly ObservedLink[]): SiteCheck {
  const { name } = anchor;
  const { pose, rival } = verdict;
  const faults = notableFaults(verdict, links);
  const findings = faults.map((kind): Finding => {
    const isLine = !links.some(({ observation }) => observation.fullCircle);
    if (kind === 'facing' && isLine && Math.abs(pose.turnDeg) > 90 && shareAhead(posed(anchor, pose), links) < 0.5) {
      const text = `${name}'s angles are mirrored: its antennas are in reverse order, or its angles count clockwise.`;
      return { anchor: name, kind: 'antenna-order', text };
    }
    return { anchor: name, kind, text: `${name} ${inWords(kind, anchor, pose)}.` };
  });
  const notes: string[] = [];
  if (faults.length > 0 && rival && notableFaults(rival, links).join() !== faults.join()) {
    const others = notableFaults(rival, links).map((fault) => inWords(fault, anchor, rival.pose));
    const other = others.length > 0 ? listOf(others) : 'has only several small errors';
    notes.push(`It may instead be that ${name} ${other}. More points, near it and far to its sides, would tell.`);
  }
  if (verdict.faults.length === 0 && rival && notableFaults(rival, links).includes('position')) {
    notes.push(
      `By its ranges ${name} ${inWords('position', anchor, rival.pose)}, but walls could do the same, so it is not moved.`,
    );
  }
  const isInSight = ({ point, walls = 0 }: ObservedLink): boolean => walls === 0 && distanceM(anchor, point) < ROOM_M;
  if (faults.includes('range-offset') && pose.rangeOffsetM > 0 && !links.some(isInSight)) {
    notes.push(`${name} has no known point nearby and in sight, so its offset may be the delay of walls.`);
  }
  return { findings, notes };
}

function notableFaults({ faults, pose }: Explanation, links: readonly ObservedLink[]): Fault[] {
  const [roomDeg, roomM] = (['aoaSigmaDeg', 'rangeSigmaM'] as const).map((field) => {
    const stated = links.flatMap(({ observation }) => observation[field] ?? []);
    return stated.length > 0 ? ROOM_BIAS[field] * median(stated) : 0;
  });
  const isNotable: Record<Fault, boolean> = {
    facing: Math.abs(wrap(pose.turnDeg, 360)) >= Math.max(TOLERANCE.turnDeg, roomDeg),
    position: Math.hypot(pose.shiftXM, pose.shiftYM) >= Math.max(TOLERANCE.shiftM, roomM),
    'range-offset': Math.abs(pose.rangeOffsetM) >= Math.max(TOLERANCE.offsetM, roomM),
  };
  return faults.filter((fault) => isNotable[fault]);
}

function inWords(fault: Fault, anchor: Anchor, pose: Pose): string {
  const { xM, yM, facingDeg } = posed(anchor, pose);
  const tenths = (value: number): number => Math.round(10 * value) / 10;
  switch (fault) {
    case 'facing': {
      const turnDeg = Math.round(wrap(pose.turnDeg, 360));
      const headings = `${Math.round(facingDeg)}°, not ${anchor.facingDeg}°`;
      return `faces about ${Math.abs(turnDeg)}° further ${turnDeg > 0 ? 'left' : 'right'} than surveyed (${headings})`;
    }
    case 'position': {
      const places = `near x = ${tenths(xM)} m, y = ${tenths(yM)} m`;
      return `stands about ${tenths(Math.hypot(pose.shiftXM, pose.shiftYM))} m from its surveyed place (${places})`;
    }
    case 'range-offset':
      return `reads its ranges about ${tenths(Math.abs(pose.rangeOffsetM))} m too ${pose.rangeOffsetM > 0 ? 'long' : 'short'}`;
  }
}
