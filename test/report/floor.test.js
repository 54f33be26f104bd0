import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import t from 'tap';
import { comparisonOf } from '#dist/report/comparison.js';
import { Feed } from '#dist/report/live/feed.js';
import { writeComparison } from '#dist/report/write-comparison.js';
import { writeReport } from '#dist/report/write-report.js';
import { near } from '#support/assert.js';
import { drawnReport } from '#support/drawn-report.js';
import { madeUpRun, somePoints } from '#support/made-up-run.js';

const dataUrl = `data:image/png;base64,${btoa('stands for a picture')}`;
const copiesIn = (text) => text.split(dataUrl).length - 1;

function pictured() {
  const results = madeUpRun({ points: somePoints(2) });
  return { ...results, floor: { ...results.floor, picture: { dataUrl, widthM: 20, depthM: 12 } } };
}

t.test('a page holds the picture once, and each exported plan has its own', async (t) => {
  const folder = t.testdir();
  const runs = ['a', 'b'].map((label) => ({ label, results: pictured() }));
  for (const page of [writeReport(pictured(), folder), writeComparison(comparisonOf(runs), folder)]) {
    const html = readFileSync(page, 'utf8');
    const [plans, uses] = ['class="floor"', '<use '].map((text) => html.split(text).length - 1);
    t.ok(plans >= 2);
    t.same([copiesIn(html), uses], [1, plans]);
  }
  t.equal(copiesIn(readFileSync(join(folder, 'figures/angle-spectra-lte-at-west.svg'), 'utf8')), 1);
});

t.test('the live feed does not send the picture again', async (t) => {
  const [feed, browser] = [new Feed(), new PassThrough()];
  feed.update({ results: pictured });
  feed.subscribe(browser);
  feed.update({ results: pictured, next: somePoints(1)[0] });
  feed.update({ results: () => ({ ...pictured(), fixes: [] }), finished: true });
  feed.end();
  const messages = (await browser.toArray()).join('').trim().split('\n\n');
  t.same(messages.map(copiesIn), [1, 0]);
  t.match(messages[1], '<use ');
});

t.test('an outline is drawn in place of the rectangle, and tables keep a map’s coordinates', async (t) => {
  const [eastM, northM] = [612_345, 5_712_345];
  const results = madeUpRun({ points: somePoints(2), originM: [eastM, northM] });
  const corners = [
    [0, 0],
    [20, 0],
    [0, 12],
  ];
  results.floor.outline = corners.map(([xM, yM]) => ({ xM: eastM + xM, yM: northM + yM }));
  const { document, table, text } = drawnReport(results);
  const outline = document.querySelector('#floor-plan .floor').getAttribute('d');
  const [x0, y0, x1, , , y2, ...rest] = outline.match(/[\d.]+/g).map(Number);
  near(t, (x1 - x0) / (y0 - y2), 20 / 12, 0.001);
  t.same(rest, []);
  t.match(text('#floor-plan text'), /^612350$.*/ms);
  const { point, true_y_m } = table('largest-errors')[0];
  near(t, true_y_m, results.points.find(({ name }) => name === point).yM, 0.001);
});
