import type { ScoredFix } from '../../campaign/results.js';
import type { Position, Site } from '../../channel/site.js';
import type { Trajectory } from '../../channel/trajectory.js';
import { type Content, markup } from '../markup.js';
import { type Figure, frameFigure, WIDTHS } from '../plot/figure.js';
import { drawSymbol, type LegendEntry } from '../plot/legend.js';
import { INK } from '../plot/palette.js';
import { thinned } from '../plot/thin.js';
import type { Series } from '../series.js';
import { originLine } from '../words.js';
import { type Curve, curveKeys } from './cdf.js';
import { ANCHOR_KEY, drawPlan, polyline, type Projection } from './floor.js';

/** An hour at two windows a second is drawn whole. */
export const MAX_WINDOWS = 7500;
/** Beyond so many windows a track crosses itself so often that it is drawn finer. */
const MANY_WINDOWS = 1000;
/** A fix may be of any moment of its window, so only a longer pause shows that a window is missing. */
const GAP_STEPS = 2;
export const TRUTH_COLOR = '#000';

export interface TracksRequest {
  title: string;
  details: (string | false | undefined)[];
  site: Site;
  truth: readonly Trajectory[];
  curves: readonly Curve[];
}

/** The windows that have a fix, or else what `has` asks for, in stretches without a gap. */
export function stretchesOf({ fixes, walk }: Series, has = ({ fix }: ScoredFix): boolean => !!fix): ScoredFix[][] {
  const stretches: ScoredFix[][] = [];
  for (const [index, row] of fixes.entries()) {
    if (!has(row)) continue;
    const last = fixes[index - 1];
    if (last && has(last) && row.timeS! - last.timeS! < GAP_STEPS * walk!.stepS) stretches.at(-1)!.push(row);
    else stretches.push([row]);
  }
  return stretches;
}

/** Each stretch, with its share of `limit` items in all. */
export function thinnedStretches<Item>(stretches: readonly (readonly Item[])[], limit: number): (readonly Item[])[] {
  const total = stretches.reduce((all, { length }) => all + length, 0);
  return stretches.map((own) => thinned(own, Math.max(2, Math.ceil((limit * own.length) / total))));
}

/** Tracks over the true route. The projection is for the player, which draws its marks beside `.tracks`. */
export function tracksFigure({ title, details, site, truth, curves }: TracksRequest): Figure & { to: Projection } {
  const tracks = curves.map(({ series }) =>
    thinnedStretches(stretchesOf(series), MAX_WINDOWS).map((rows) => rows.map(({ fix }) => fix!)),
  );
  const isDense = curves.some(({ series }) => series.fixes.length > MANY_WINDOWS);
  const [start] = truth.flat();
  let projection!: Projection;
  const plan = drawPlan(site, { width: WIDTHS.column, shown: [...truth.flat(), ...tracks.flat(2)] }, (to) => {
    projection = to;
    const drawn = tracks.map((track, index) => drawLines(to, track, curves[index].color, isDense ? 0.35 : 1.1));
    // The wider truth shows on both sides of a good track. Dense tracks would bury it.
    const route = drawLines(to, truth, TRUTH_COLOR, isDense ? 0.6 : 1.8);
    const lines = [
      isDense ? [drawn, route] : [route, drawn],
      start && drawSymbol('ring', to.x(start), to.y(start), { color: INK, size: 1.5, title: 'Start' }),
    ];
    return markup`<g class="tracks" stroke-linejoin="round" stroke-linecap="round">${lines}</g>`;
  });
  const truthKeys: LegendEntry[] = [
    { label: 'Truth', color: TRUTH_COLOR },
    { label: 'Start', symbol: 'ring' },
  ];
  const sources = curves.map(({ series }) => series);
  const keys = curveKeys(curves).map((key, index) => ({ ...key, startsRow: index === 0 && curves.length > 1 }));
  const legend = [ANCHOR_KEY, ...(start ? truthKeys : []), ...keys];
  return { ...frameFigure({ title, subtitle: originLine(sources, ...details), legend }, plan), to: projection };
}

/** A lone position is a line of no length, which shows as a dot. */
function drawLines(to: Projection, stretches: readonly (readonly Position[])[], color: string, width: number): Content {
  const data = stretches.map((own) => polyline(to, own.length === 1 ? [own[0], own[0]] : own));
  return data.length > 0 && markup`<path d="${data}" fill="none" stroke="${color}" stroke-width="${width}"/>`;
}
