import * as Plot from '@observablehq/plot';
import type { WalkResult } from '../../campaign/results.js';
import { groupBy } from '../../core/group-by.js';
import { median } from '../../dsp/statistics.js';
import { errorScale, roundTicks } from '../plot/axes.js';
import { type Figure, plotFigure } from '../plot/figure.js';
import { MUTED } from '../plot/palette.js';
import type { Series } from '../series.js';
import { originLine } from '../words.js';
import { type Curve, curveKeys } from './cdf.js';
import { stretchesOf } from './tracks.js';

/** About one a pixel. More are drawn as the medians of bins, which are at least two pixels wide. */
const MAX_WINDOWS_UNBINNED = 300;
const MAX_BINS = 160;
/** The height of each curve's row of failures, over the frame. */
const FAILURE_ROW_PX = 5;

export interface ErrorTimeRequest {
  title: string;
  details: (string | false | undefined)[];
  span: Pick<WalkResult, 'startS' | 'endS'>;
  curves: readonly Curve[];
}

/** The position error along a walk. None where nothing was scored. */
export function errorTimeFigure({ title, details, span, curves }: ErrorTimeRequest): Figure | undefined {
  const { startS, endS } = span;
  const durationS = endS - startS;
  const sources = curves.map(({ series }) => series);
  const isLong = sources.some(({ fixes }) => fixes.length > MAX_WINDOWS_UNBINNED) && durationS > 0;
  const binS = isLong ? roundTicks(0, durationS, MAX_BINS)[1] : 0;
  const lines = sources.map((series) => errorLine(series, startS, binS));
  const errorsM = lines.flat().flatMap(([, errorM]) => (Number.isNaN(errorM) ? [] : errorM));
  if (errorsM.length === 0) return undefined;
  const failing = curves.filter(({ series }) => series.fixes.some(({ status }) => status === 'failed'));
  const failures = failing.map(({ series, color }, row) => {
    const timesS = series.fixes.filter(({ status }) => status === 'failed').map(({ timeS }) => timeS! - startS);
    return Plot.dot([...new Set(timesS.map((timeS) => binned(timeS, binS)))], {
      x: (timeS: number) => timeS,
      frameAnchor: 'top',
      dy: -FAILURE_ROW_PX * (failing.length - row),
      symbol: 'square',
      r: 1.8,
      fill: color,
    });
  });
  const reading = [binS > 0 && `median of each ${binS} s`, failing.length > 0 && 'on top: windows without a fix'];
  return plotFigure(
    { title, subtitle: originLine(sources, ...details, ...reading), legend: curveKeys(curves) },
    {
      marginLeft: 56,
      height: 200,
      marginTop: 8 + FAILURE_ROW_PX * failing.length,
      x: { label: 'Time into the walk (s)', domain: [0, durationS], ticks: 6, tickFormat: String, clamp: true },
      y: { ...errorScale(errorsM, 'Position error (m)'), grid: true },
      marks: [
        Plot.frame({ stroke: MUTED, className: 'time-frame' }),
        lines.map((line, index) => Plot.line(line, { stroke: curves[index].color, strokeWidth: 1.1 })),
        failures,
      ],
    },
  );
}

/** The middle of the time's bin, if there are bins. */
function binned(timeS: number, binS: number): number {
  return binS > 0 ? (Math.floor(timeS / binS) + 0.5) * binS : timeS;
}

/** A NaN breaks the line at each gap. */
function errorLine(series: Series, startS: number, binS: number): [timeS: number, errorM: number][] {
  const stretches = stretchesOf(series, ({ errorM }) => errorM !== undefined);
  const starts = new Set(stretches.map(([first]) => first));
  const bins = [...groupBy(stretches.flat(), ({ timeS }) => binned(timeS! - startS, binS))];
  return bins.flatMap(([timeS, rows], index): [number, number][] => {
    const errorM = median(rows.map((row) => row.errorM!));
    const isAfterGap = binS > 0 ? index > 0 && timeS - bins[index - 1][0] > 1.5 * binS : starts.has(rows[0]);
    return (isAfterGap ? [NaN, errorM] : [errorM]).map((valueM) => [timeS, valueM]);
  });
}
