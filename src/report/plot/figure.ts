import { writeFileSync } from 'node:fs';
import * as Plot from '@observablehq/plot';
// The package's single-file build, which loads five times as fast.
import { DOMParser } from 'linkedom/worker';
import type { Contents } from '../../core/atomic-file.js';
import { Markup, markup, printable } from '../markup.js';
import { drawLegend, type LegendEntry } from './legend.js';
import { INK, MUTED } from './palette.js';
import { wrapText } from './text.js';

export interface Drawing {
  content: Markup;
  width: number;
  height: number;
  /** Large elements that the content refers to by id. A page holds each once, however many figures use it. */
  definitions?: readonly Markup[];
}

/** `content` is a whole SVG document, with its title and legend, which needs only its definitions from a page. */
export interface Figure extends Drawing {
  title: string;
  caption?: string;
}

export interface FigureLabels {
  title: string;
  /** A smaller line under the title. It says where the data come from. */
  subtitle?: string;
  legend?: readonly LegendEntry[];
  /** Shown under the figure on a page; not part of the SVG. */
  caption?: string;
}

/** In pixels. A column fits a phone, and its 11 px text is 7 pt in one column of a paper. */
export const WIDTHS = { column: 380, wide: 780 };

const FONTS = 'Helvetica, Arial, sans-serif';
const PADDING = 6;

/** Draws with Observable Plot. Its own titles and legends are HTML, so give them in `labels` instead. */
export function plotFigure(labels: FigureLabels, options: Plot.PlotOptions): Figure {
  return frameFigure(labels, drawPlot(options));
}

export function drawPlot(options: Plot.PlotOptions): Drawing {
  // Only in an XML document does linkedom escape attribute values.
  const document = new DOMParser().parseFromString('<svg/>', 'image/svg+xml') as unknown as Document;
  const centred = { labelAnchor: 'center', labelArrow: 'none', tickSize: 4 } as const;
  const plot = Plot.plot({
    document,
    width: WIDTHS.column,
    height: 250,
    marginTop: 10,
    marginRight: 16,
    marginBottom: 38,
    marginLeft: 50,
    ...options,
    x: { ...centred, ...options.x },
    y: { ...centred, ...options.y },
  });
  plot.querySelector('style')?.remove();
  for (const element of plot.querySelectorAll('[transform], [d]')) {
    for (const name of ['transform', 'd']) {
      const value = element.getAttribute(name);
      if (value) element.setAttribute(name, value.replace(/(\.\d\d)\d+(?![\de])/g, '$1'));
    }
  }
  return {
    content: markup`<g text-anchor="middle">${new Markup(printable(plot.innerHTML))}</g>`,
    width: Number(plot.getAttribute('width')),
    height: Number(plot.getAttribute('height')),
  };
}

/** Puts the title, subtitle and legend above a drawing. */
export function frameFigure({ title, subtitle, legend = [], caption }: FigureLabels, drawing: Drawing): Figure {
  const { width, definitions } = drawing;
  const room = width - 2 * PADDING;
  let y = 2;
  const titleLines = wrapText(title, room, 14.5).map(
    (line) => markup`<text x="${PADDING}" y="${(y += 16)}" font-size="13" font-weight="bold">${line}</text>`,
  );
  const subtitleLines = (subtitle ? wrapText(subtitle, room, 11) : []).map(
    (line) => markup`<text x="${PADDING}" y="${(y += 15)}" fill="${MUTED}">${line}</text>`,
  );
  const key = drawLegend(legend, room);
  const top = y + 7 + key.height;
  const heading = markup`${titleLines}${subtitleLines}<g transform="translate(${PADDING},${y + 6})">${key.content}</g>`;
  const content = markup`${heading}<g transform="translate(0,${top})">${drawing.content}</g>`;
  return { ...svgDocument(title, { content, width, height: top + drawing.height + 2 }), title, caption, definitions };
}

export function definitionsOf(drawings: readonly Drawing[]): Markup[] {
  const all = drawings.flatMap(({ definitions = [] }) => definitions);
  return [...new Map(all.map((definition) => [definition.source, definition])).values()];
}

/** A figure's own file. Its definitions are not joined to it in memory, where each figure would then hold a copy. */
export function svgFile({ content: { source }, definitions = [] }: Figure): Contents {
  if (definitions.length === 0) return source;
  const parts = [source.slice(0, -'</svg>'.length), '<defs>', ...definitions.map((one) => one.source), '</defs></svg>'];
  return (descriptor) => parts.forEach((part) => writeFileSync(descriptor, part));
}

function svgDocument(title: string, { content, width, height }: Drawing): Drawing {
  const svg = markup`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="${width}"
 height="${height}" viewBox="0 0 ${width} ${height}" aria-label="${title}" font-family="${FONTS}" font-size="11"
 color="${INK}" fill="${INK}" data-generator="locbed"><rect width="${width}" height="${height}" fill="#fff"/>${content}</svg>`;
  return { content: svg, width, height };
}

/** Drawings in rows of `columns`, as one drawing. */
export function tile(drawings: readonly Drawing[], columns: number): Drawing {
  const cellWidth = Math.max(0, ...drawings.map(({ width }) => width));
  const cells: Markup[] = [];
  let height = 0;
  for (let first = 0; first < drawings.length; first += columns) {
    const row = drawings.slice(first, first + columns);
    cells.push(
      ...row.map(({ content }, i) => markup`<g transform="translate(${i * cellWidth},${height})">${content}</g>`),
    );
    height += Math.max(...row.map((drawing) => drawing.height));
  }
  const width = cellWidth * Math.min(columns, drawings.length);
  return { content: markup`${cells}`, width, height, definitions: definitionsOf(drawings) };
}
