import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { writeFileAtomically, writeTogether } from '../core/atomic-file.js';
import { type Content, Markup, markup } from './markup.js';
import { PLAYER_SCRIPT } from './player-script.js';
import { definitionsOf, type Figure, frameFigure, svgFile, tile, WIDTHS } from './plot/figure.js';
import { STYLE } from './style.js';

/** Saves figures, unpacks a fold when it is opened, and opens the fold that a link points at, or all for printing. */
const PAGE_SCRIPT = `
addEventListener('click', ({ target }) => {
  const button = target.closest('button[data-save]');
  if (!button) return;
  const figure = button.closest('figure').querySelector('svg').cloneNode(true);
  for (const mark of figure.querySelectorAll('.moving')) mark.remove();
  for (const use of figure.querySelectorAll('use')) {
    const definitions = figure.appendChild(document.createElementNS(figure.namespaceURI, 'defs'));
    definitions.append(document.querySelector(use.href.baseVal).cloneNode(true));
  }
  const svg = new XMLSerializer().serializeToString(figure);
  const href = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
  Object.assign(document.createElement('a'), { href, download: button.dataset.save }).click();
});
addEventListener('toggle', async ({ target }) => {
  const { packed } = target.dataset;
  if (!target.open || !packed) return;
  delete target.dataset.packed;
  const bytes = new Blob([Uint8Array.from(atob(packed), (byte) => byte.charCodeAt(0))]);
  const source = await new Response(bytes.stream().pipeThrough(new DecompressionStream('gzip'))).text();
  target.insertAdjacentHTML('beforeend', source);
}, true);
function unfold() {
  const target = document.getElementById(location.hash.slice(1));
  if (target && target.matches('details')) target.open = true;
}
addEventListener('beforeprint', () => {
  const folds = [...document.querySelectorAll('details:not([open], [data-packed], #points *)')];
  for (const fold of folds) fold.open = true;
  addEventListener('afterprint', () => folds.forEach((fold) => (fold.open = false)), { once: true });
});
addEventListener('hashchange', unfold);
unfold();
${PLAYER_SCRIPT}`;

export interface Page {
  title: string;
  body: Content;
  /** Of a page that talks to the server that it came from, in place of the usual script. */
  live?: { script: string; style: string };
}

/** One HTML file. Its policy lets it load nothing from outside and run no script but its own. */
export function renderPage({ title, body, live }: Page): string {
  const script = live?.script ?? PAGE_SCRIPT;
  const policy = [
    "default-src 'none'",
    'img-src data:',
    "style-src 'unsafe-inline'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    ...(live ? ["connect-src 'self'"] : []),
  ];
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="generator" content="locbed">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(STYLE + (live?.style ?? ''))}</style>
</head>
<body>
${body}
<script>${new Markup(script)}</script>
</body>
</html>
`.source;
}

/** Letters and digits only, so that it is safe in any file system and in `\\includegraphics`. */
export function fileStem(text: string): string {
  const words = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  return words?.join('-').slice(0, 80) ?? 'unnamed';
}

export function figureBlock({ title, content, width, caption }: Figure, stem = fileStem(title)): Markup {
  return markup`<figure style="width:${width}px"><div class="drawing${width > 1.3 * WIDTHS.column && ' wide'}">${content}</div>
<figcaption>${caption} <button data-save="${stem}.svg">Save SVG</button></figcaption></figure>`;
}

/** What these figures refer to. It must be on their page, and outside any fold. */
export function definitionsBlock(figures: readonly Figure[]): Markup {
  const definitions = definitionsOf(figures);
  return markup`${definitions.length > 0 && markup`<svg class="definitions" aria-hidden="true"><defs>${definitions}</defs></svg>`}`;
}

export interface FoldOptions {
  id?: string;
  /** A packed fold costs the browser nothing until it is opened, but needs the page's script. */
  state?: 'open' | 'closed' | 'packed';
}

export function fold(summary: Content, content: Content, { id, state = 'closed' }: FoldOptions = {}): Markup {
  const packed = state === 'packed' && gzipSync(markup`${content}`.source).toString('base64');
  const attributes = [
    id && markup` id="${id}"`,
    state === 'open' && ' open',
    packed && markup` data-packed="${packed}"`,
  ];
  return markup`<details${attributes}><summary>${summary}</summary>${!packed && content}</details>\n`;
}

export function note(text: Content): Markup {
  return markup`<p class="note">${text}</p>`;
}

export interface FigurePage {
  title: string;
  /** Paragraphs under the title. */
  notes?: readonly string[];
  figures: readonly Figure[];
}

/** Writes figures as one self-contained page, or as one picture if the file's name ends in `.svg`. */
export function writeFigurePage(file: string, { title, notes = [], figures }: FigurePage): void {
  if (/\.svg$/i.test(file)) {
    const drawing = tile(figures, figures.some(({ width }) => width > WIDTHS.column) ? 1 : 2);
    const sheet = frameFigure(
      { title, subtitle: notes.join(' ') },
      { ...drawing, width: drawing.width || WIDTHS.column },
    );
    return writeTogether([[file, svgFile(sheet)]]);
  }
  const body = markup`<h1>${title}</h1>${notes.map(note)}
<div class="figures">${figures.map((figure) => figureBlock(figure))}</div>${definitionsBlock(figures)}`;
  writeFileAtomically(file, renderPage({ title, body }));
}
