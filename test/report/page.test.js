import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOMParser, parseHTML } from 'linkedom';
import t from 'tap';
import { markup } from '#dist/report/markup.js';
import { writeFigurePage } from '#dist/report/page.js';
import { heatmapFigure } from '#dist/report/plot/heatmap.js';
import { scratchFolder } from '#support/cli.js';

t.test('a template escapes all but markup', async (t) => {
  const { source } = markup`<p title="${'"\''}">${['<&>', markup`<br>`, false, undefined, 1 / 3]}${'\0\ud800'}</p>`;
  t.equal(source, '<p title="&quot;&#39;">&lt;&amp;&gt;<br>0.33  </p>');
});

t.test('figures are written as a page or as one picture, by the file’s ending', async (t) => {
  const axis = { label: '<x> (m)', first: 0, last: 1 };
  const heatmap = { values: [[0, 1]], x: axis, y: axis, color: { label: 'Power (dB)', domain: [0, 1] } };
  const figures = ['one', 'two'].map((title) => heatmapFigure({ title }, heatmap));
  const written = (name) => {
    const file = join(scratchFolder(t), name);
    writeFigurePage(file, { title: 'Both', notes: ['Simulated'], figures });
    return readFileSync(file, 'utf8');
  };
  t.equal(parseHTML(written('a.html')).document.querySelectorAll('figure svg').length, 2);
  const { documentElement } = new DOMParser().parseFromString(written('a.SVG'), 'image/svg+xml');
  t.equal(documentElement.getAttribute('width'), '760');
  t.match(documentElement.textContent, /Both.*Simulated.*one.*<x> \(m\).*two/s);
});
