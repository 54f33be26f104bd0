// What the results say of a walk as a whole.
import type { Span } from '../../channel/span.js';
import { stretchesOf, type Trajectory } from '../../channel/trajectory.js';
import { groupBy } from '../../core/group-by.js';
import { count, someOf } from '../../core/words.js';
import type { Setup } from '../estimation/setup.js';
import type { WalkResult } from '../results.js';
import { describeLoss } from './score-series.js';
import type { AlignedTruth, WalkAnalysis } from './walk-analysis.js';

/** Enough for a drawing to show the corners of an hour's walk. */
const MOST_POSES = 5000;

/** Of the first case. `warnings` are the trackers'. */
export async function describeWalk(analysis: WalkAnalysis, warnings: readonly string[]): Promise<WalkResult> {
  const setups = analysis.setups.filter(({ caseIndex }) => caseIndex === 0);
  const { name, windowS, clockOffsetS: given } = analysis.walkOf(setups[0]);
  const truth = await analysis.truthOf(setups[0]);
  const heard = setups.flatMap((setup) => heardSpans(analysis, setup));
  const startS = heard.length > 0 ? Math.min(...heard.map((one) => one.startS)) : 0;
  const whole = { startS, endS: Math.max(startS, ...heard.map(({ endS }) => endS)) };
  const { clockOffsetS } = truth;
  return {
    name,
    ...whole,
    windowS,
    truth: drawnTruth(truth, whole),
    ...(clockOffsetS !== undefined && { clockOffsetS, clockFitted: given === 'fit' }),
    notes: [
      ...setups.flatMap((setup) => captureNotes(analysis, setup)),
      ...clockNotes(heard),
      ...truth.notes,
      ...(heard.length > 0 ? overlapNotes(name, truth, whole) : []),
      ...warnings,
    ],
  };
}

/** For each anchor, from its first window to its last. */
function heardSpans(analysis: WalkAnalysis, setup: Setup): (Span & { label: string })[] {
  const { windowS } = analysis.walkOf(setup);
  const links = [...analysis.measuredOf(setup).windows.values()].flat();
  return Array.from(
    groupBy(links, ({ anchor }) => anchor),
    ([anchor, own]) => ({
      label: `${setup.set.name} at ${anchor}`,
      startS: own[0].index * windowS,
      endS: (own[own.length - 1].index + 1) * windowS,
    }),
  );
}

function captureNotes(analysis: WalkAnalysis, setup: Setup): string[] {
  const { pieces, isFinished, losses } = analysis.measuredOf(setup);
  const { name } = setup.set;
  const notes: string[] = [];
  if (pieces === 0) notes.push(`${name} has captured nothing of the walk.`);
  else if (!isFinished) notes.push(`${name} was cut off, and is scored on its ${count(pieces, 'finished piece')}.`);
  if (losses.length > 0) {
    const [first] = losses;
    const when = first.startS === undefined ? '' : ` from ${seconds(first.startS)}`;
    notes.push(`${name} lost ${count(losses.length, 'recording')}. The first${when}: ${describeLoss(first)}`);
  }
  return notes;
}

/** Captures that never overlap were timed by clocks that nobody set. */
function clockNotes(heard: readonly (Span & { label: string })[]): string[] {
  const groups: (Span & { labels: string[] })[] = [];
  for (const { label, startS, endS } of heard.toSorted((a, b) => a.startS - b.startS)) {
    const last = groups.at(-1);
    if (last && startS <= last.endS)
      Object.assign(last, { endS: Math.max(last.endS, endS), labels: [...last.labels, label] });
    else groups.push({ startS, endS, labels: [label] });
  }
  if (groups.length < 2) return [];
  const times = groups.map(({ labels, ...span }) => `${someOf(labels, 3)} ${during(span)}`);
  const fix = 'If their clocks differ, set radios.NAME.perAnchor.NAME.settings.clockOffsetS.';
  return [`The anchors did not all record at the same time: ${someOf(times, 3, '; ')}. ${fix}`];
}

function overlapNotes(name: string, { trajectory }: AlignedTruth, radios: Span): string[] {
  if (trajectory.length === 0) return [];
  const truth = { startS: trajectory[0].timeS, endS: trajectory[trajectory.length - 1].timeS };
  if (truth.startS < radios.endS && truth.endS > radios.startS) return [];
  const fix = `Give the offset between their clocks, or find it with \`locbed analyze --set walks.${name}.clockOffsetS=fit\`.`;
  return [`The truth lasts ${during(truth)} and the radios ${during(radios)}, so nothing is scored. ${fix}`];
}

const seconds = (timeS: number): string => `${Number(timeS.toFixed(1))} s`;
const during = ({ startS, endS }: Span): string => `from ${seconds(startS)} to ${seconds(endS)}`;

/** Within the walk, and with the poses just beyond it, so that a leg between two waypoints is drawn whole. */
function drawnTruth({ trajectory, maxGapS }: AlignedTruth, { startS, endS }: Span): Trajectory[] {
  const within = trajectory.filter(
    (pose, i) => (trajectory[i + 1] ?? pose).timeS > startS && (trajectory[i - 1] ?? pose).timeS < endS,
  );
  const stride = Math.ceil(within.length / MOST_POSES);
  return stretchesOf(within, maxGapS).map((poses) =>
    poses.filter((_, i) => i % stride === 0 || i === poses.length - 1),
  );
}
