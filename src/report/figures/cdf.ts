import * as Plot from '@observablehq/plot';
import { type ErrorScale, errorScale } from '../plot/axes.js';
import { type Figure, plotFigure, WIDTHS } from '../plot/figure.js';
import type { LegendEntry } from '../plot/legend.js';
import { COLORS, DASHES, MUTED, otherColorAt } from '../plot/palette.js';
import { shorten, textWidth } from '../plot/text.js';
import {
  failedCount,
  inCondition,
  leadsOf,
  placeNoun,
  POSITION,
  type Quantity,
  RANGE,
  type Series,
} from '../series.js';
import { type Condition, CONDITION_NAMES, describeCase, isMixed, originLine, originOf } from '../words.js';

export interface Curve {
  name: string;
  color: string;
  series: Series;
}

export interface CdfRequest {
  title: string;
  /** What the curves have in common. */
  details: (string | false | undefined)[];
  curves: readonly Curve[];
  quantity: Quantity;
  /** With two, the second is dashed. */
  conditions: readonly Condition[];
  scale: ErrorScale;
}

/** More steps than this are finer than a pixel. */
const MAX_STEPS = 250;
const MAX_CURVES = COLORS.length;
const LEGEND_WIDTH = WIDTHS.column - 36;

/** Each radio's leading method. */
export function radioCurves(series: readonly Series[]): { curves: Curve[]; details: (string | false)[] } {
  const leads = leadsOf(series);
  const [{ method, parameters }] = leads;
  const oneMethod = leads.every((lead) => lead.method === method);
  return {
    curves: leads.map((lead) => ({
      name: oneMethod ? lead.label : `${lead.label}, ${lead.method}`,
      color: lead.color,
      series: lead,
    })),
    details: [oneMethod && `method ${method}`, describeCase(parameters)],
  };
}

/** The series are one radio's. */
export function methodCurves(series: readonly Series[]): Curve[] {
  return series.map((one, index) => ({ name: one.method, color: otherColorAt(index), series: one }));
}

/** For a legend. Where origins are mixed, each says its own. */
export function curveKeys(curves: readonly Curve[]): { label: string; color: string }[] {
  const mixed = isMixed(curves.map(({ series }) => series));
  return curves.map(({ name, color, series }) => {
    const origin = mixed ? `, ${originOf(series)}` : '';
    return { label: shorten(name, LEGEND_WIDTH - textWidth(origin, 11), 11) + origin, color };
  });
}

/** One axis for all the figures of a quantity, so that they can be read against each other. */
export function sharedScale(all: readonly Series[], quantity: Quantity): ErrorScale {
  const errors = all.flatMap((series) => quantity.errors(series, 'all'));
  return errorScale(errors, `${quantity.name} error (${quantity.unit})`);
}

/** No figure where nothing was scored, and several where one would be crowded. */
export function cdfFigures(request: CdfRequest): Figure[] {
  const figures: Figure[] = [];
  for (let first = 0; first < request.curves.length; first += MAX_CURVES) {
    const figure = cdfFigure({ ...request, curves: request.curves.slice(first, first + MAX_CURVES) });
    if (figure) figures.push(figure);
  }
  return figures;
}

function cdfFigure({ title, details, curves, quantity, conditions, scale }: CdfRequest): Figure | undefined {
  const dashOf = (condition: Condition): string => (condition === conditions[0] ? DASHES.solid : DASHES.dashed);
  const lines = curves
    .flatMap((curve) =>
      conditions.map((condition) => ({ curve, condition, errors: quantity.errors(curve.series, condition) })),
    )
    .filter(({ errors }) => errors.length > 0);
  if (lines.length === 0) return undefined;
  const sources = curves.map(({ series }) => ({ ...series, uncalibrated: quantity !== RANGE && series.uncalibrated }));
  const legend = curves.map((curve): LegendEntry => {
    const { name, color, series } = curve;
    const sizes = lines
      .filter((line) => line.curve === curve)
      .map(
        ({ condition, errors }) => `${errors.length}${conditions.length > 1 ? ` ${CONDITION_NAMES[condition]}` : ''}`,
      );
    const failed = quantity === POSITION && failedCount(conditions.flatMap((one) => inCondition(series.fixes, one)));
    const notes = [isMixed(sources) && originOf(series), `n = ${sizes.join(', ') || 0}`, failed && `${failed} failed`];
    const about = `: ${notes.filter(Boolean).join(', ')}`;
    // A long name gives way, and never the origin.
    return { label: shorten(name, LEGEND_WIDTH - textWidth(about, 11), 11) + about, color };
  });
  for (const condition of conditions.length > 1 ? conditions : []) {
    if (!lines.some((line) => line.condition === condition)) continue;
    legend.push({
      label: CONDITION_NAMES[condition],
      color: MUTED,
      dash: dashOf(condition),
      startsRow: legend.length === curves.length,
    });
  }
  const marks = lines.map(({ curve, condition, errors }) =>
    Plot.line(stepsOf(errors), { curve: 'step-after', stroke: curve.color, strokeDasharray: dashOf(condition) }),
  );
  return plotFigure(
    { title, subtitle: originLine(sources, ...details), legend },
    {
      height: 230,
      x: { ...scale, grid: true },
      y: {
        label: `Share of ${quantity === POSITION ? `${placeNoun([curves[0].series])}s` : 'links'} (CDF)`,
        domain: [0, 1],
        ticks: 5,
        grid: true,
      },
      marks: [Plot.frame({ stroke: MUTED }), ...marks],
    },
  );
}

function stepsOf(errors: readonly number[]): [error: number, share: number][] {
  const sorted = Float64Array.from(errors).sort();
  const count = Math.min(sorted.length, MAX_STEPS);
  const steps: [number, number][] = [[sorted[0], 0]];
  for (let step = 1; step <= count; step++) {
    const rank = Math.round((step * sorted.length) / count);
    steps.push([sorted[rank - 1], rank / sorted.length]);
  }
  return steps;
}
