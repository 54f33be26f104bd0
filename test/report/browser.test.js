import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import t from 'tap';
import { loadRunResults } from '#dist/campaign/store/outputs.js';
import { startLivePage } from '#dist/report/live/server.js';
import { rasterUrl } from '#dist/report/plot/raster.js';
import { writeReport } from '#dist/report/write-report.js';
import { atMost, near } from '#support/assert.js';
import { DESKTOP, needsBrowser, openPage, overflowPx, PHONE, startBrowser } from '#support/browser.js';
import { tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed, startLocbed } from '#support/cli.js';
import { madeUpRun, somePoints } from '#support/made-up-run.js';

const NAMES = ['<script>', '=1+1', '"><img src=x onerror=alert(1)>', "</svg></title>&amp;'"];
const TITLE = '</title><script>alert(2)</script>';

t.test('in Chromium', needsBrowser, async (t) => {
  const browser = await startBrowser(t);
  const {
    folder,
    file: campaign,
    out: run,
  } = writeCampaign(t, {
    name: TITLE,
    seed: 1,
    floor: { widthM: 10, depthM: 8 },
    points: NAMES.map((name, index) => ({ name, xM: 2 + 2 * index, yM: 3 + index })),
    anchors: [{ name: '<b>ap', xM: 0.5, yM: 0.5, facingDeg: 45 }],
    radios: ['<i>ac', '@ac'].map((name) => ({ name, adapter: 'simulated', technology: 'ac' })),
  });
  t.match(await locbed(['run', campaign, '--out', run]), { status: 0 });
  const open = (file, viewport) => openPage(browser, pathToFileURL(file).href, viewport);
  const injected = (page) => page.locator('img, i, b:not(summary b), script:not(body > script:last-child)').count();

  for (const viewport of [DESKTOP, PHONE]) {
    await t.test(`the report at ${viewport.width} px keeps names as text and loads nothing`, async (t) => {
      const { page, problems } = await open(join(run, 'report.html'), viewport);
      await page.evaluate(() => document.querySelectorAll('details').forEach((fold) => (fold.open = true)));
      t.equal(await page.title(), TITLE);
      t.same(await page.locator('#points summary b').allTextContents(), NAMES);
      t.equal(await injected(page), 0);
      t.equal(await overflowPx(page), 0);
      const cutOff = await page.$$eval('.drawing > svg', (drawings) =>
        drawings.flatMap((svg) => {
          const frame = svg.getBoundingClientRect();
          const outside = (box) =>
            box.left < frame.left - 1 || box.right > frame.right + 1 || box.bottom > frame.bottom + 1;
          return [...svg.querySelectorAll('text')]
            .filter((text) => outside(text.getBoundingClientRect()))
            .map((text) => text.textContent);
        }),
      );
      t.same(cutOff, [], 'no label leaves its figure');
      t.same(problems, []);
    });
  }

  await t.test('the exports keep names as text, and are what the page saves', async (t) => {
    const { page, problems } = await open(join(run, 'report.html'));
    const shapeOf = (source) =>
      page.evaluate((text) => {
        const svg = new DOMParser().parseFromString(text, 'image/svg+xml');
        const faults = svg.querySelectorAll('parsererror, script, img, b, i').length;
        return { faults, elements: svg.querySelectorAll('*').length, text: svg.documentElement.textContent };
      }, source);
    const shapes = new Map();
    for (const name of readdirSync(join(run, 'figures'))) {
      shapes.set(name, await shapeOf(readFileSync(join(run, 'figures', name), 'utf8')));
      t.equal(shapes.get(name).faults, 0, name);
    }
    for (const name of NAMES) t.match(shapes.get('positions-ac-802-11ac-default.svg').text, name);

    const save = async (control) => {
      const [download] = await Promise.all([page.waitForEvent('download'), page.click(control)]);
      return [download.suggestedFilename(), readFileSync(await download.path(), 'utf8')];
    };
    const [figure, svg] = await save('#floor-plan button');
    t.same(await shapeOf(svg), shapes.get(figure));
    for (const format of ['CSV', 'LaTeX']) {
      const [table, text] = await save(`#points >> text=Save ${format}`);
      t.equal(text, readFileSync(join(run, 'tables', table), 'utf8'));
    }
    const rows = parse(readFileSync(join(run, 'tables/largest-errors.csv')), { columns: true });
    t.same(new Set(rows.map(({ point }) => point)), new Set(NAMES.with(1, "'=1+1")));
    t.same(new Set(rows.map(({ radio }) => radio)), new Set(['<i>ac', "'@ac"]));
    t.match(readFileSync(join(run, 'tables/largest-errors.tex'), 'utf8'), '\\textless{}script\\textgreater{} &');
    t.same(problems, []);
  });

  await t.test('the comparison does too', async (t) => {
    const other = join(folder, '<script>');
    t.match(await locbed(['run', campaign, '--out', other, '--set', 'seed=2']), { status: 0 });
    const { json } = await locbed(['compare', run, other, '--out', folder, '--json']);
    const { page, problems } = await open(json.page, PHONE);
    t.match(await page.textContent('#position-error svg'), '<script>: n = 4');
    t.same([await injected(page), await overflowPx(page), problems], [0, 0, []]);
  });

  for (const viewport of [DESKTOP, PHONE]) {
    await t.test(`the live page at ${viewport.width} px follows the run`, async (t) => {
      const whole = await loadRunResults(run);
      const upTo = (count) => () => {
        const lists = ['fixes', 'observations', 'pictures', 'quality'];
        const done = (list) => whole[list].filter(({ point }) => NAMES.indexOf(point) < count);
        return { ...whole, ...Object.fromEntries(lists.map((list) => [list, done(list)])) };
      };
      const live = await startLivePage();
      t.teardown(() => live.close());
      const { page, problems } = await openPage(browser, live.url, viewport);
      for (const [count, next] of whole.points.entries()) {
        live.update({ results: upTo(count), next, activity: `<b>${count}` });
        await page.getByText(`${count} of 4 points`).waitFor();
        t.equal(await page.textContent('#status strong'), next.name);
        t.equal((await page.locator('.plan ellipse').count()) >= 2, count > 0, 'the latest fixes have their regions');
        t.same([await page.locator('.next').count(), await injected(page), await overflowPx(page)], [1, 0, 0]);
      }
      t.match(await page.textContent('#latest h3'), NAMES[2]);
      t.equal(await page.locator('#spectra svg').count(), 2);
      t.match(await page.textContent('#totals'), /Radio health.*<b>ap/s);
      live.update({ results: upTo(4), finished: true });
      await live.close();
      await page.getByText('Finished').waitFor();
      t.same([await page.isVisible('#lost'), problems], [false, []]);
    });
  }

  await t.test('run --watch serves it from the first point to the last', async (t) => {
    const gate = join(folder, 'gate');
    const hooks = { before: `until rm '${gate}' 2>/dev/null; do sleep 0.05; done` };
    const points = NAMES.slice(0, 2).map((name, index) => ({ name, xM: 3 + index, yM: 4 }));
    const { file, out } = writeCampaign(t, tapeCampaign({ points, hooks }));
    const { child, output, done } = startLocbed(['run', file, '--out', out, '--watch']);
    t.teardown(() => child.kill('SIGINT'));
    while (!/http:\S+\n/.test(output.stderr)) await once(child.stderr, 'data');
    const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(output.stderr);
    const { page, problems } = await openPage(browser, url, PHONE);
    for (const [count, { name }] of points.entries()) {
      await page
        .locator('#status', { hasText: `Next: ${name}` })
        .getByText(`${count} of 2 points`)
        .waitFor();
      writeFileSync(gate, '');
    }
    t.equal((await done).status, 0);
    await page.getByText('2 of 2 points').waitFor();
    t.equal(await page.textContent('#latest h3'), 'Latest: =1+1');
    t.same([await injected(page), problems], [0, []]);
  });

  await t.test('a report of 1000 points loads light, and unpacks the point that a link leads to', async (t) => {
    const points = somePoints(1000).with(999, { name: '<script>', xM: 3, yM: 3 });
    const { page, problems } = await open(writeReport(madeUpRun({ points }), join(folder, 'large')));
    t.equal(await page.locator('#points details').count(), 1000);
    atMost(t, await page.evaluate(() => document.querySelectorAll('*').length), 40_000, 'elements');
    await page.click('#points td a');
    await page.locator('#point-1000 svg').first().waitFor();
    t.equal(await page.locator('#point-1000 image').count(), 8, 'four maps and their colour bars');
    t.match(await page.textContent('#point-1000 svg'), '<script>: LTE at west');
    t.same([await injected(page), problems], [0, []]);
  });

  await t.test('a raster decodes to viridis, with its first row at the bottom', async (t) => {
    const page = await browser.newPage();
    const pixels = await page.evaluate(
      async (src) => {
        const image = Object.assign(new Image(), { src });
        await image.decode();
        const context = new OffscreenCanvas(2, 2).getContext('2d');
        context.drawImage(image, 0, 0);
        return [...context.getImageData(0, 0, 2, 2).data];
      },
      rasterUrl(
        [
          [0, 1],
          [NaN, 7],
        ],
        [0, 1],
      ),
    );
    const [white, lowest, highest] = [
      [255, 255, 255, 255],
      [68, 1, 84, 255],
      [253, 231, 37, 255],
    ];
    t.same(pixels, [white, highest, lowest, highest].flat());
  });

  await t.test('a plan is true to scale, and a map marks the direct path on its peak', async (t) => {
    const points = [{ name: 'a', xM: 4.5, yM: 10 }];
    const { page } = await open(writeReport(madeUpRun({ points, errorM: () => 3 }), join(folder, 'geometry')));
    const centreOf = async (selector) => {
      const box = await page.$eval(selector, (element) => element.getBoundingClientRect().toJSON());
      return { x: box.x + box.width / 2, y: box.y + box.height / 2, width: box.width, height: box.height };
    };
    const floor = await centreOf('#floor-plan svg svg > rect');
    const pxPerM = floor.width / 20;
    near(t, floor.height / pxPerM, 12, 0.02, 'depth');
    const estimate = await centreOf('#floor-plan ellipse');
    near(t, 10 + (estimate.x - floor.x) / pxPerM, 7.5, 0.02, 'x');
    near(t, 6 - (estimate.y - floor.y) / pxPerM, 10, 0.02, 'y');

    // From the first anchor the point lies at 45°: cell 27 of 37. The direct path is in row 3 of 11.
    const [image, cross] = [await centreOf('#points image'), await centreOf('#points .direct')];
    near(t, 18 + (37 * (cross.x - image.x)) / image.width, 27, 0.05, 'column');
    near(t, 5 - (11 * (cross.y - image.y)) / image.height, 3, 0.05, 'row');
  });
});
