// The rows of one radio's method along one walk.
import type { MeasurementPoint } from '../../channel/site.js';
import type { Span } from '../../channel/span.js';
import { windowIndexAt } from '../../recordings/windows.js';
import type { Verdict } from '../estimation/job.js';
import { score } from '../estimation/scoring.js';
import type { Setup } from '../estimation/setup.js';
import { methodLabel } from '../methods.js';
import type { ScoredFix, ScoredObservation } from '../results.js';
import type { Loss } from './stored-walk.js';
import { anchorsAt, type SeenWindow, type WalkAnalysis } from './walk-analysis.js';

export interface Series {
  radio: string;
  /** One, or those of a fused radio. */
  parts: Setup[];
  method: string;
}

export interface ScoredSeries {
  fixes: ScoredFix[];
  observations: ScoredObservation[];
  /** Of the tracker. */
  warnings: string[];
}

/**
 * Every radio of a case gets a row for each window that any of them heard or lost, so that a radio that fell silent is
 * not judged by its good moments alone.
 */
export async function scoreSeries(analysis: WalkAnalysis, { radio, parts, method }: Series): Promise<ScoredSeries> {
  const [first] = parts;
  const { name: walk, windowS, tracker } = analysis.walkOf(first);
  const truth = await analysis.truthOf(first);
  const heard = new Map(analysis.windowsOf(parts, method).map((window) => [window.index, window]));
  const windows = windowIndicesOf(analysis, first).map((index) => {
    const silent: SeenWindow = { index, timeS: (index + 0.5) * windowS, parts: parts.map(() => []), losses: [] };
    const window = heard.get(index) ?? silent;
    const point = analysis.pointOf(first, window, truth);
    const anchors = parts.map((setup) => anchorsAt(setup, point));
    const used = window.parts.map((own, i) =>
      own.filter(({ anchor }) => anchors[i].some(({ name }) => name === anchor)),
    );
    return { ...window, parts: used, point, anchors: anchors.flat() };
  });
  const { verdicts, warnings } = await analysis.locate(parts, method, windows, tracker);

  const losses = parts.flatMap((setup) => analysis.measuredOf(setup).losses);
  const isCaptured = parts.some((setup) => analysis.measuredOf(setup).pieces > 0);
  const hasFixes = [...verdicts.values()].some(({ fix }) => fix);
  const verdictOf = ({ index, losses: own }: SeenWindow): Verdict => {
    const verdict = verdicts.get(index);
    const isSliver = parts.some((setup) => analysis.measuredOf(setup).slivers.has(index));
    if (verdict?.status === 'partial' && isSliver && hasFixes) {
      return { status: 'skipped', reason: 'the capture covers too little of this window' };
    }
    if (verdict) return verdict;
    const reasons = [...own, ...losses.filter((loss) => touches(loss, index, windowS)).map(describeLoss)];
    if (reasons.length > 0) return { status: 'failed', reason: [...new Set(reasons)].join('; ') };
    return { status: 'skipped', reason: isCaptured ? 'no anchor in use heard the client' : 'not captured yet' };
  };
  const isLearned = (point: MeasurementPoint, index: number): boolean =>
    parts.some(({ site }) => site?.isLearned(point, { walk, startS: index * windowS, endS: (index + 1) * windowS }));
  const scored = windows.map((window) => {
    const { index, timeS, point, anchors } = window;
    const observations = parts.length === 1 ? window.parts[0] : [];
    const verdict = verdictOf(window);
    const rows = score(
      { method: methodLabel(method), observations, verdict, fitsNoise: false },
      { caseIndex: first.caseIndex, radio },
      { floor: first.floor, anchors, point, corrections: first.site?.corrections, isLearned: isLearned(point, index) },
    );
    return { fix: { ...rows.fix, walk, timeS }, observations: rows.observations.map((row) => ({ ...row, walk })) };
  });
  return { fixes: scored.map(({ fix }) => fix), observations: scored.flatMap((one) => one.observations), warnings };
}

/** In the order of time. A walk of which nothing is left has one, whose rows say why. */
function windowIndicesOf(analysis: WalkAnalysis, setup: Setup): number[] {
  const { windowS } = analysis.walkOf(setup);
  const indices = new Set<number>();
  for (const other of analysis.setups.filter(({ caseIndex }) => caseIndex === setup.caseIndex)) {
    const { windows, losses } = analysis.measuredOf(other);
    for (const index of windows.keys()) indices.add(index);
    for (const { startS, endS } of losses) {
      if (startS === undefined || endS === undefined) continue;
      for (let index = windowIndexAt(startS, windowS); touches({ startS, endS }, index, windowS); index++) {
        indices.add(index);
      }
    }
  }
  return indices.size > 0 ? [...indices].sort((a, b) => a - b) : [0];
}

function touches({ startS, endS }: Partial<Span>, index: number, windowS: number): boolean {
  if (startS === undefined || endS === undefined) return true;
  return index >= windowIndexAt(startS, windowS) && -index > windowIndexAt(-endS, windowS);
}

export const describeLoss = ({ anchor, reason }: Loss): string => (anchor ? `${anchor}: ${reason}` : reason);
