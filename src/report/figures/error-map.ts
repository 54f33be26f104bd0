import type { RunResults } from '../../campaign/results.js';
import { areaM2 } from '../../channel/outline.js';
import { markup } from '../markup.js';
import { type Figure, frameFigure, WIDTHS } from '../plot/figure.js';
import { drawColorBar } from '../plot/heatmap.js';
import { drawSymbol, type LegendEntry } from '../plot/legend.js';
import { ALARM } from '../plot/palette.js';
import { shadeAt } from '../plot/raster.js';
import { MAX_WINDOW_MARKS, shareShown, thinned } from '../plot/thin.js';
import { roundTicks } from '../plot/axes.js';
import { quantile } from '../../dsp/statistics.js';
import { clamp } from '../../dsp/units.js';
import { failedCount, placeNoun, POSITION, type Series, titled } from '../series.js';
import { describeCase, originLine, roughM } from '../words.js';
import { ANCHOR_KEY, drawPlan } from './floor.js';
import { anchorsIn, truthOf } from './positions.js';

export const FEWEST_FOR_ERROR_MAP = 60;
const BAR_WIDTH = 72;

/** Where on the floor the errors are large: for points too many to follow one by one. */
export function errorMapFigure(results: RunResults, series: Series): Figure {
  const placed = series.fixes.filter((fix) => truthOf(fix) && (fix.status === 'ok' || fix.status === 'failed'));
  const fixes = thinned(placed, series.walk && MAX_WINDOW_MARKS);
  const p95M = Math.max(quantile(POSITION.errors(series, 'all'), 0.95), 0.001);
  const topM = roundTicks(0, 2 * p95M, 11).find((tick) => tick >= p95M)!;
  const { floor } = results;
  const spacingM = Math.sqrt(areaM2(floor) / fixes.length);
  const plan = drawPlan(
    { floor, anchors: anchorsIn(results, series) },
    { width: WIDTHS.column, marginRight: BAR_WIDTH },
    (to) =>
      fixes.map((fix) => {
        const [x, y] = [to.x(truthOf(fix)!), to.y(truthOf(fix)!)];
        const size = clamp((spacingM * to.pxPerM) / 9, 0.4, 1.5);
        if (fix.errorM === undefined) return drawSymbol('cross', x, y, { color: ALARM, size, title: fix.point });
        return drawSymbol('dot', x, y, {
          color: shadeAt(fix.errorM / topM),
          size,
          title: `${fix.point}: ${roughM(fix.errorM)} m`,
        });
      }),
  );
  const bar = drawColorBar(
    { label: `Error (m), cut off at ${topM}`, domain: [0, topM] },
    plan.width - BAR_WIDTH + 6,
    10,
    plan.height - 50,
  );
  const failed: LegendEntry[] = failedCount(fixes) > 0 ? [{ label: 'Failed', symbol: 'cross', color: ALARM }] : [];
  return frameFigure(
    {
      title: `${titled('Error map', [series])}: ${series.label}, ${series.method}`,
      subtitle: originLine(
        [series],
        describeCase(series.parameters),
        shareShown(fixes, series.fixes, placeNoun([series])),
      ),
      legend: [ANCHOR_KEY, ...failed],
    },
    { ...plan, content: markup`${plan.content}${bar}` },
  );
}
