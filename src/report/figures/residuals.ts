import * as Plot from '@observablehq/plot';
import { median, quantile } from '../../dsp/statistics.js';
import { clamp } from '../../dsp/units.js';
import { roundTicks } from '../plot/axes.js';
import { type Figure, plotFigure } from '../plot/figure.js';
import type { LegendEntry } from '../plot/legend.js';
import { ALARM, INK, MUTED } from '../plot/palette.js';
import { shorten, textWidth } from '../plot/text.js';
import { thinned } from '../plot/thin.js';
import { type Residuals, valuesOf } from '../residuals.js';
import { type Quantity, titled } from '../series.js';
import { describeCase, originLine } from '../words.js';

const ROW_PX = 34;
const MAX_NAME_PX = 100;
const MAX_LINKS_PER_ANCHOR = 200;
/** Steps of the golden ratio spread a row's marks evenly over its height. */
const GOLDEN = 0.618034;

/** A row of signed errors for each of one radio's anchors. A turned anchor or an offset shifts its whole row. */
export function residualsFigure(rows: readonly Residuals[], quantity: Quantity, suspects: ReadonlySet<string>): Figure {
  const [{ series }] = rows;
  const medians = rows.map((row, y) => ({ y, x: median(valuesOf(row)), suspect: suspects.has(row.anchor) }));
  const sizes = rows.flatMap(valuesOf).map(Math.abs);
  // A few echoes taken for the direct path would squeeze all else into a line.
  const wanted = Math.max(
    quantile(sizes, 0.95),
    ...medians.map(({ x }) => 1.25 * Math.abs(x)),
    10 ** -quantity.decimals,
  );
  const limit = roundTicks(0, 2 * wanted, 11).find((tick) => tick >= wanted)!;
  const beyond = sizes.filter((size) => size > limit).length;
  const dots = rows.flatMap(({ links }, row) =>
    thinned(links, MAX_LINKS_PER_ANCHOR).map(({ point, los = true, residual }, index) => {
      return { point, los, x: clamp(residual, -limit, limit), y: row + 0.55 * (((index * GOLDEN) % 1) - 0.5) };
    }),
  );
  const names = rows.map(({ anchor }) => shorten(anchor, MAX_NAME_PX, 11));
  const { color } = series;
  const keys: [boolean, LegendEntry][] = [
    [dots.some(({ los }) => los), { label: 'LOS', symbol: 'dot', color }],
    [dots.some(({ los }) => !los), { label: 'NLOS', symbol: 'ring', color }],
    [true, { label: 'Median', symbol: 'bar' }],
    [medians.some(({ suspect }) => suspect), { label: 'Suspect anchor', symbol: 'bar', color: ALARM }],
  ];
  const bar = (y: number): number[] => [y - 0.42, y + 0.42];
  return plotFigure(
    {
      title: `${titled(`${quantity.name} residuals`, [series])}: ${series.label}`,
      subtitle: originLine(
        [{ ...series, uncalibrated: rows.some((row) => row.uncalibrated) }],
        `method ${series.method}`,
        describeCase(series.parameters),
        beyond > 0 && `${beyond} beyond the edge`,
      ),
      legend: keys.filter(([used]) => used).map(([, key]) => key),
    },
    {
      height: 48 + ROW_PX * rows.length,
      marginLeft: 14 + Math.max(...names.map((name) => textWidth(name, 11))),
      x: { label: `Estimate minus truth (${quantity.unit})`, domain: [-limit, limit], inset: 5, ticks: 6, grid: true },
      y: {
        label: null,
        domain: [rows.length - 0.5, -0.5],
        ticks: [...rows.keys()],
        tickFormat: (row: number) => names[row],
      },
      color: { type: 'identity' },
      marks: [
        Plot.frame({ stroke: MUTED }),
        Plot.ruleX([0], { stroke: MUTED }),
        Plot.dot(dots, {
          x: 'x',
          y: 'y',
          title: 'point',
          r: 2.2,
          stroke: color,
          strokeWidth: 1,
          fill: ({ los }: { los?: boolean }) => (los ? color : '#fff'),
        }),
        medians.map(({ x, y, suspect }) =>
          Plot.line(
            bar(y).map((end) => [x, end]),
            { stroke: suspect ? ALARM : INK, strokeWidth: suspect ? 4 : 2 },
          ),
        ),
      ],
    },
  );
}
