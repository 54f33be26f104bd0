// The windows of walks as known points, for the self-check and the survey.
import { distanceM, hasPosition, type MeasurementPoint } from '../../channel/site.js';
import { spreadEvenly } from '../../channel/subset.js';
import type { ArraySummary } from '../../site/array-summary.js';
import type { KnownFix } from '../../site/learn-maps.js';
import type { Setup } from '../estimation/setup.js';
import type { WalkAnalysis } from './walk-analysis.js';

/** Its observations are the default method's, and none if that was not run. */
export interface KnownWindow extends KnownFix {
  radio: string;
  arrays: { anchor: string; array?: ArraySummary }[];
}

/** The self-check takes this many, which is as many as it counts as independent. */
const MOST_CHECKED = 30;
/** Closer together, two windows have the same echoes and so the same errors: the second is no further witness. */
const LEAST_APART_M = 2;

/** Those that have a true position, in the order of time. `choose` may leave one out, or place it. */
export async function knownWindows(
  analysis: WalkAnalysis,
  setup: Setup,
  choose: (window: MeasurementPoint) => MeasurementPoint | undefined = (window) => window,
): Promise<KnownWindow[]> {
  const truth = await analysis.truthOf(setup);
  const { name: walk, windowS } = analysis.walkOf(setup);
  const scene = analysis.sceneOf(setup);
  const hasDefault = setup.methods.includes('default');
  return analysis.windowsOf([setup], hasDefault ? 'default' : setup.methods[0]).flatMap((window) => {
    const { index, parts } = window;
    const point = choose(analysis.pointOf(setup, window, truth));
    if (!point || !hasPosition(point)) return [];
    const { name, xM, yM, zM } = point;
    const links = analysis.measuredOf(setup).windows.get(index)!;
    return {
      radio: setup.set.name,
      point: { name, xM, yM, zM, window: { walk, startS: index * windowS, endS: (index + 1) * windowS } },
      observations: hasDefault ? parts[0] : [],
      arrays: links.map(({ anchor, array }) => ({ anchor, array })),
      scene,
    };
  });
}

/** A few from all parts of the floor that the walks covered. */
export async function checkedWindows(analyses: readonly WalkAnalysis[], setup: Setup): Promise<KnownWindow[]> {
  const all = await Promise.all(analyses.map((analysis) => knownWindows(analysis, setup)));
  return spreadEvenly(apartOnFloor(all.flat()), MOST_CHECKED);
}

/** The first of the windows at each place. */
function apartOnFloor(windows: readonly KnownWindow[]): KnownWindow[] {
  const kept: KnownWindow[] = [];
  for (const window of windows) {
    if (kept.every(({ point }) => distanceM(point, window.point) >= LEAST_APART_M)) kept.push(window);
  }
  return kept;
}
