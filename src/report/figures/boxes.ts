import * as Plot from '@observablehq/plot';
import { quantile } from '../../dsp/statistics.js';
import { type ErrorScale, errorScale, roundTicks } from '../plot/axes.js';
import { type Figure, plotFigure, WIDTHS } from '../plot/figure.js';
import { ALARM, MUTED } from '../plot/palette.js';
import { shorten, textWidth } from '../plot/text.js';

/** The position errors at one place on the x axis, in one colour. */
export interface Sample {
  group: number;
  kind: number;
  errorsM: readonly number[];
  failed: number;
}

export interface BoxPlot {
  title: string;
  subtitle: string;
  axis: { label: string; values: readonly (string | number | boolean)[] };
  kinds: readonly { label: string; color: string }[];
  samples: readonly Sample[];
}

/** More are drawn as lines. */
export const MAX_BOXES = 60;
/** How many boxes fit a column, and a wide figure. */
const ROOM = { column: 12, wide: MAX_BOXES };
const MAX_TICK_WIDTH = 130;

/** Position errors by group and kind, as in thesis figure 4.12, all on one axis. */
export function boxFigures(plots: readonly BoxPlot[]): Figure[] {
  const scored = plots.flatMap(({ samples }) => samples).filter(({ errorsM }) => errorsM.length > 0);
  const endsM = scored.flatMap(({ errorsM }) => [quantile(errorsM, 0.05), quantile(errorsM, 0.95)]);
  const scale = errorScale(endsM, 'Position error (m)', 0);
  return plots.map((plot) => boxFigure(plot, scale));
}

function boxFigure({ title, subtitle, axis, kinds, samples }: BoxPlot, scale: ErrorScale): Figure {
  const places = axis.values.length * kinds.length;
  const width = places <= ROOM.column ? WIDTHS.column : WIDTHS.wide;
  const asBoxes = places <= ROOM.wide;
  const slot = 0.8 / kinds.length;
  const rows = samples.map(({ group, kind, errorsM, failed }) => {
    const [p5, q1, median, q3, p95] = [0.05, 0.25, 0.5, 0.75, 0.95].map((share) => quantile(errorsM, share));
    const x = asBoxes ? group + (kind + 0.5) * slot - 0.4 : group;
    return { x, kind, color: kinds[kind].color, p5, q1, median, q3, p95, failed };
  });
  const scored = rows.filter(({ median }) => !Number.isNaN(median)).sort((a, b) => a.x - b.x);
  const failing = rows.filter(({ failed }) => failed > 0);
  const half = Math.min(0.38 * slot, (14 * axis.values.length) / width);
  const box = { x1: ({ x }: { x: number }) => x - half, x2: ({ x }: { x: number }) => x + half, stroke: 'color' };
  const marks = asBoxes
    ? [
        Plot.ruleX(scored, { x: 'x', y1: 'p5', y2: 'q1', stroke: 'color' }),
        Plot.ruleX(scored, { x: 'x', y1: 'q3', y2: 'p95', stroke: 'color' }),
        Plot.rect(scored, { ...box, y1: 'q1', y2: 'q3', fill: 'color', fillOpacity: 0.25 }),
        Plot.ruleY(scored, { ...box, y: 'median', strokeWidth: 2.5 }),
        Plot.text(failing, { x: 'x', text: 'failed', frameAnchor: 'top', dy: -12, fill: ALARM, fontSize: 10 }),
      ]
    : [
        Plot.areaY(scored, { x: 'x', y1: 'q1', y2: 'q3', z: 'kind', fill: 'color', fillOpacity: 0.18 }),
        Plot.line(scored, { x: 'x', y: 'median', z: 'kind', stroke: 'color' }),
      ];
  const failures = failing.reduce((total, { failed }) => total + failed, 0);
  const reading = asBoxes
    ? ['median, quartiles, 5 % and 95 %', failures > 0 && 'on top: failed fixes']
    : ['median and quartiles', failures > 0 && `${failures} failed fixes left out`];
  const { marginBottom, ...x } = groupAxis(axis, width);
  return plotFigure(
    {
      title,
      subtitle: [subtitle, ...reading].filter(Boolean).join(' · '),
      legend: kinds
        .filter((_, index) => samples.some(({ kind }) => kind === index))
        .map((kind) => ({ ...kind, symbol: 'box' })),
    },
    {
      width,
      height: 230 + marginBottom,
      marginTop: failures > 0 ? 18 : 10,
      marginBottom,
      marginLeft: 56,
      x,
      y: { ...scale, grid: true },
      color: { type: 'identity' },
      marks: [Plot.frame({ stroke: MUTED }), ...marks],
    },
  );
}

/** Labels are slanted where they would touch. */
function groupAxis({ label, values }: BoxPlot['axis'], width: number): Plot.ScaleOptions & { marginBottom: number } {
  const ticks = values.length > 30 ? roundTicks(0, values.length - 1, 16) : [...values.keys()];
  const textAt = (index: number): string => shorten(String(values[index]).replace(/^-(?=\d)/, '−'), MAX_TICK_WIDTH, 11);
  const widest = Math.max(...ticks.map((index) => textWidth(textAt(index), 11)));
  const slanted = widest + 4 > (width - 72) / ticks.length;
  return {
    label: shorten(label, width - 72, 11),
    domain: [-0.5, values.length - 0.5],
    ticks,
    tickFormat: textAt,
    tickRotate: slanted ? -55 : 0,
    marginBottom: slanted ? Math.round(38 + 0.82 * widest) : 38,
  };
}
