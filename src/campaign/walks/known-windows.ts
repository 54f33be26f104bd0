// The windows of walks as known points, for the self-check and the survey.
import type { Observation } from '../../channel/observation.js';
import { distanceM, hasPosition } from '../../channel/site.js';
import { spreadEvenly } from '../../locate/noise.js';
import type { ArraySummary } from '../../site/array-summary.js';
import type { KnownPoint } from '../../site/model.js';
import type { Setup } from '../estimation/setup.js';
import type { WalkAnalysis } from './walk-analysis.js';

export interface KnownWindow {
  radio: string;
  point: KnownPoint;
  /** Of the default method, if that was run. */
  observations: Observation[];
  arrays: { anchor: string; array?: ArraySummary }[];
  /** As in a fusion's scene. */
  azimuths?: boolean;
}

/** The self-check takes this many, which is as many points as a long campaign has. */
const MOST_CHECKED = 60;
/** Closer together, two windows have the same echoes and so the same errors: the second is no further witness. */
const LEAST_APART_M = 1;

/** Those that have a true position, in the order of time. */
export async function knownWindows(analysis: WalkAnalysis, setup: Setup): Promise<KnownWindow[]> {
  const truth = await analysis.truthOf(setup);
  const { name: walk, windowS } = analysis.walkOf(setup);
  const { azimuths } = analysis.sceneOf(setup);
  const hasDefault = setup.methods.includes('default');
  return analysis.windowsOf([setup], hasDefault ? 'default' : setup.methods[0]).flatMap((window) => {
    const { index, parts } = window;
    const point = analysis.pointOf(setup, window, truth);
    if (!hasPosition(point)) return [];
    const links = analysis.measuredOf(setup).windows.get(index)!;
    return {
      radio: setup.set.name,
      point: { ...point, window: { walk, startS: index * windowS, endS: (index + 1) * windowS } },
      observations: hasDefault ? parts[0] : [],
      arrays: links.map(({ anchor, array }) => ({ anchor, array })),
      azimuths,
    };
  });
}

/** A few from all parts of the floor that the walks covered. */
export async function checkedWindows(analyses: readonly WalkAnalysis[], setup: Setup): Promise<KnownWindow[]> {
  const all = await Promise.all(analyses.map((analysis) => knownWindows(analysis, setup)));
  return spreadEvenly(apartOnFloor(all.flat()), MOST_CHECKED);
}

/** The first of the windows at each place. */
export function apartOnFloor(windows: readonly KnownWindow[]): KnownWindow[] {
  const kept: KnownWindow[] = [];
  for (const window of windows) {
    if (kept.every(({ point }) => distanceM(point, window.point) >= LEAST_APART_M)) kept.push(window);
  }
  return kept;
}
