import * as Plot from '@observablehq/plot';
import { indices } from '../../channel/subset.js';
import { type Markup, markup } from '../markup.js';
import { drawPlot, type Figure, type FigureLabels, frameFigure, WIDTHS } from './figure.js';
import { rasterUrl } from './raster.js';

/** Evenly spaced cells, by the centres of the first and the last. */
export interface HeatmapAxis {
  label: string;
  first: number;
  last: number;
}

export interface ColorBar {
  label: string;
  domain: readonly [number, number];
}

export interface Heatmap {
  /** `[y][x]`, at least one of each. A NaN is left white. */
  values: readonly ArrayLike<number>[];
  x: HeatmapAxis;
  y: HeatmapAxis;
  color: ColorBar;
  /** Drawn on top. */
  marks?: Plot.Markish[];
  width?: number;
  height?: number;
}

const MARGINS = { marginTop: 10, marginRight: 72, marginBottom: 38, marginLeft: 54 };

/** Values as colours, with a colour bar. */
export function heatmapFigure(labels: FigureLabels, heatmap: Heatmap): Figure {
  const { values, x, y, color, marks = [], width = WIDTHS.column, height = 250 } = heatmap;
  const { marginTop: top, marginLeft: left } = MARGINS;
  const areaWidth = width - left - MARGINS.marginRight;
  const areaHeight = height - top - MARGINS.marginBottom;
  const axes = drawPlot({
    width,
    height,
    ...MARGINS,
    x: { label: x.label, domain: edgesOf(x, values[0].length) },
    y: { label: y.label, domain: edgesOf(y, values.length) },
    marks: [Plot.frame(), ...marks],
  });
  const image = drawImage(rasterUrl(values, color.domain), left, top, areaWidth, areaHeight);
  const bar = drawColorBar(color, left + areaWidth + 8, top, areaHeight);
  return frameFigure(labels, { ...axes, content: markup`${image}${axes.content}${bar}` });
}

function edgesOf({ first, last }: HeatmapAxis, count: number): [number, number] {
  const halfStep = count > 1 ? (last - first) / (count - 1) / 2 : 0.5;
  return [first - halfStep, last + halfStep];
}

export function drawImage(url: string, x: number, y: number, width: number, height: number): Markup {
  return markup`<image x="${x}" y="${y}" width="${width}" height="${height}" preserveAspectRatio="none" xlink:href="${url}"/>`;
}

/** Upright, and 60 px wide with its labels. */
export function drawColorBar({ label, domain }: ColorBar, x: number, y: number, height: number): Markup {
  const ramp = indices(64).map((step) => [step]);
  const ticks = [0, 0.5, 1].map((share) => {
    const value = Number((domain[0] + share * (domain[1] - domain[0])).toPrecision(3));
    return markup`<text x="${x + 13}" y="${y + (1 - share) * height + 4}">${String(value).replace('-', '−')}</text>`;
  });
  return markup`${drawImage(rasterUrl(ramp, [0, 63]), x, y, 10, height)}${ticks}<text text-anchor="middle"
    transform="translate(${x + 58},${y + height / 2}) rotate(-90)">${label}</text>`;
}
