import * as Plot from '@observablehq/plot';
import type { AngleDelayMap } from '../../analysis/angle-delay-map.js';
import type { RunResults } from '../../campaign/results.js';
import { areaM2 } from '../../channel/outline.js';
import { hasPosition, type MeasurementPoint } from '../../channel/site.js';
import { radioCurves } from '../figures/cdf.js';
import { ANCHOR_KEY, drawPlan, polyline } from '../figures/floor.js';
import { drawEllipse, drawEstimate, regionM2, truthOf } from '../figures/positions.js';
import { tracksFigure } from '../figures/tracks.js';
import { markup } from '../markup.js';
import { type Figure, type FigureLabels, frameFigure, plotFigure, WIDTHS } from '../plot/figure.js';
import { drawSymbol, type LegendEntry } from '../plot/legend.js';
import { ALARM, COLORS, DASHES, INK, MUTED, otherColorAt } from '../plot/palette.js';
import { thinned } from '../plot/thin.js';
import { looksOf, type Series } from '../series.js';
import { isMixed, originLine, originOf } from '../words.js';
import type { Progress, Walking } from './progress.js';

/** Each radio's fixes are drawn this far back, and their ellipses this far, so that the newest stay easy to see. */
const RECENT = { fixes: 200, ellipses: 30 };
const MAX_MARKS = 1000;
const AHEAD = '#b4bbc3';
/** Grey would look like a wall. */
const ROUTE = COLORS[0];
const DEPTH_DB = 25;

export function livePlanFigure(
  results: RunResults,
  leads: readonly Series[],
  { captured, latest }: Progress,
  next: MeasurementPoint | undefined,
): Figure {
  const marks = thinned(results.points.filter(hasPosition), MAX_MARKS);
  const size = marks.length > 150 ? 0.5 : 1;
  const failed = leads.flatMap(({ fixes }) =>
    fixes.filter(({ status }) => status === 'failed').flatMap((fix) => truthOf(fix) ?? []),
  );
  // Of earlier points only the small regions stay, or they would bury the plan.
  const smallM2 = areaM2(results.floor) / RECENT.ellipses;
  const plan = drawPlan(results, { width: WIDTHS.column }, (to) => [
    marks.map((mark) =>
      drawSymbol('ring', to.x(mark), to.y(mark), {
        color: captured.has(mark.name) ? INK : AHEAD,
        size,
        title: mark.name,
      }),
    ),
    leads.map(({ fixes, color }) => [
      fixes
        .slice(-RECENT.ellipses)
        .map(({ fix, point }) => fix && (point === latest || regionM2(fix) < smallM2) && drawEllipse(to, fix, color)),
      fixes.slice(-RECENT.fixes).map((fix) => drawEstimate(to, fix, color, fix.point === latest ? 1.5 : size)),
    ]),
    thinned(failed, MAX_MARKS).map((at) => drawSymbol('cross', to.x(at), to.y(at), { color: ALARM, size: 1.4 * size })),
    next &&
      hasPosition(next) &&
      markup`<g class="next">${drawSymbol('target', to.x(next), to.y(next), { color: INK, size: 1.9 })}</g>`,
  ]);
  const mixed = isMixed(results.radios);
  // The legend is whole from the start, so that the plan stays where it is.
  const legend: LegendEntry[] = [
    ANCHOR_KEY,
    { label: 'Next', symbol: 'target' },
    { label: 'Done', symbol: 'ring' },
    { label: 'To do', symbol: 'ring', color: AHEAD },
    { label: 'Failed', symbol: 'cross', color: ALARM },
    ...looksOf(results.radios).map(
      (look) =>
        ({ label: look.label + (mixed ? `, ${originOf(look)}` : ''), symbol: 'dot', color: look.color }) as const,
    ),
    { label: '95 % region', symbol: 'ellipse', color: MUTED },
  ];
  const subtitle = originLine(
    looksOf(results.radios).map((look) => leads.find(({ radio }) => radio === look.radio) ?? look),
    captured.size > RECENT.fixes && `the last ${RECENT.fixes} fixes`,
  );
  return frameFigure({ title: 'Floor plan', subtitle, legend }, plan);
}

/** The route of the walk under way, until it has tracks. `leads` are of one walk. */
export function liveWalkFigure(results: RunResults, leads: readonly Series[], walking: Walking | undefined): Figure {
  if (leads.length > 0) {
    const { truth = [] } = results.walks?.find(({ name }) => name === leads[0].walk!.name) ?? {};
    return tracksFigure({ ...radioCurves(leads), title: 'Floor plan', site: results, truth });
  }
  const { route = [], nextWaypoint } = walking ?? {};
  const waypoints = route.map(([xM, yM]) => ({ xM, yM }));
  const next = waypoints[nextWaypoint ?? -1];
  const plan = drawPlan(results, { width: WIDTHS.column }, (to) => [
    markup`<g fill="none" stroke-width="2" stroke-linejoin="round"><path d="${polyline(to, waypoints)}" stroke="${ROUTE}" stroke-dasharray="${DASHES.dashed}"/><path
 d="${polyline(to, waypoints.slice(0, nextWaypoint ?? 0))}" stroke="${INK}"/></g>`,
    next && markup`<g class="next">${drawSymbol('target', to.x(next), to.y(next), { color: INK, size: 1.9 })}</g>`,
  ]);
  const keys: (LegendEntry | false)[] = [
    ANCHOR_KEY,
    route.length > 0 && { label: 'Route', color: ROUTE, dash: DASHES.dashed },
    nextWaypoint !== undefined && { label: 'Walked' },
    nextWaypoint !== undefined && { label: 'Next', symbol: 'target' },
  ];
  const legend = keys.filter((key) => key !== false);
  return frameFigure({ title: 'Floor plan', subtitle: originLine(results.radios), legend }, plan);
}

/** What each of a radio's anchors saw of one point. */
export function liveSpectraFigure({ pictures }: RunResults, series: Series, point: string): Figure | undefined {
  const own = pictures.filter((one) => one.point === point && one.radio === series.radio && one.map.angles.count > 1);
  const spectra = own.map(({ anchor, map }) => {
    const { aoaDeg } = series.observations.find((row) => row.point === point && row.anchor === anchor) ?? {};
    return { anchor, map, aoaDeg };
  });
  return anchorSpectraFigure(
    { title: `Angle spectra: ${series.label}, ${point}`, subtitle: originLine([series]) },
    spectra,
  );
}

export interface AnchorSpectrum {
  anchor: string;
  map: Pick<AngleDelayMap, 'angles' | 'spectrumDb'>;
  aoaDeg?: number;
}

export function anchorSpectraFigure(labels: FigureLabels, own: readonly AnchorSpectrum[]): Figure | undefined {
  if (own.length === 0) return undefined;
  const marks = own.flatMap(({ map: { angles, spectrumDb }, aoaDeg }, index) => {
    const stroke = otherColorAt(index);
    const curve = spectrumDb.map((levelDb, i) => [angles.firstDeg + i * angles.stepDeg, levelDb]);
    return [
      Plot.line(curve, { stroke }),
      Plot.ruleX(aoaDeg === undefined ? [] : [aoaDeg], { stroke, strokeDasharray: DASHES.dashed }),
    ];
  });
  const limitDeg = Math.max(...own.map(({ map }) => -map.angles.firstDeg));
  return plotFigure(
    {
      ...labels,
      legend: [
        ...own.map(({ anchor }, index) => ({ label: anchor, color: otherColorAt(index) })),
        { label: 'Estimate', color: MUTED, dash: DASHES.dashed },
      ],
    },
    {
      height: 170,
      x: {
        label: 'Angle of arrival (°)',
        domain: [-limitDeg, limitDeg],
        ticks: [-1, -0.5, 0, 0.5, 1].map((share) => share * limitDeg),
      },
      y: { label: 'Power (dB)', domain: [-DEPTH_DB, 0], clamp: true, ticks: 5, grid: true },
      marks: [Plot.frame({ stroke: MUTED }), ...marks],
    },
  );
}
