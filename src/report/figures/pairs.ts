import * as Plot from '@observablehq/plot';
import { commonPoints, type Contender } from '../paired.js';
import type { ErrorScale } from '../plot/axes.js';
import { type Figure, plotFigure } from '../plot/figure.js';
import type { LegendEntry } from '../plot/legend.js';
import { COLORS, DASHES, MUTED } from '../plot/palette.js';
import { shorten } from '../plot/text.js';
import { MAX_WINDOW_MARKS, shareShown, thinned } from '../plot/thin.js';
import { placeNoun, titled } from '../series.js';
import { describeCase, isMixed, originLine, originOf } from '../words.js';

const KINDS = [
  { los: true, label: 'LOS for both', symbol: 'ring', shape: 'circle', color: COLORS[6] },
  { los: false, label: 'NLOS for either', symbol: 'square', shape: 'square', color: COLORS[4] },
] as const;

/** One's error against the other's, point by point. */
export function pairsFigure(a: Contender, b: Contender, scale: ErrorScale): Figure {
  const all = commonPoints(a.series.fixes, b.series.fixes);
  const pairs = thinned(all, a.series.walk && MAX_WINDOW_MARKS);
  const sources = [a.series, b.series];
  const axisOf = ({ name, series }: Contender): Plot.ScaleOptions => {
    const label = `${isMixed(sources) ? `, ${originOf(series)}` : ''}: error (m)`;
    return { ...scale, grid: true, label: shorten(name, isMixed(sources) ? 140 : 200, 11) + label };
  };
  const kinds = KINDS.filter((kind) => pairs.some(({ los }) => !!los === kind.los));
  const legend: LegendEntry[] = [...kinds, { label: 'Equal', color: MUTED, dash: DASHES.dashed }];
  const dots = kinds.map(({ los, shape, color }) =>
    Plot.dot(
      pairs.filter((pair) => !!pair.los === los),
      {
        x: 'aM',
        y: 'bM',
        title: 'point',
        symbol: shape,
        stroke: color,
        strokeWidth: 1.1,
        r: pairs.length > 200 ? 1.5 : 3,
      },
    ),
  );
  const diagonal = scale.domain.map((errorM) => [errorM, errorM]);
  return plotFigure(
    {
      title: titled(`${a.name} against ${b.name}`, sources),
      subtitle: originLine(
        sources,
        a.series.method === b.series.method && `method ${a.series.method}`,
        describeCase(a.series.parameters),
        shareShown(pairs, all, placeNoun(sources)) || `${all.length} ${placeNoun(sources)}s`,
      ),
      legend,
    },
    {
      height: 310,
      marginLeft: 56,
      x: axisOf(a),
      y: axisOf(b),
      marks: [
        Plot.frame({ stroke: MUTED }),
        Plot.line(diagonal, { stroke: MUTED, strokeWidth: 1, strokeDasharray: DASHES.dashed }),
        dots,
      ],
    },
  );
}
