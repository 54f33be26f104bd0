import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import t from 'tap';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { runCampaign } from '#dist/campaign/run.js';
import { loadRunResults } from '#dist/campaign/store/outputs.js';
import { comparisonOf } from '#dist/report/comparison.js';
import { RETRY_MS } from '#dist/report/live/client.js';
import { startLivePage } from '#dist/report/live/server.js';
import { rasterUrl } from '#dist/report/plot/raster.js';
import { writeComparison } from '#dist/report/write-comparison.js';
import { writeReport } from '#dist/report/write-report.js';
import { atMost, near } from '#support/assert.js';
import { DESKTOP, needsBrowser, openPage, overflowPx, PHONE, startBrowser } from '#support/browser.js';
import { tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { CLI, userEnvironment } from '#support/cli.js';
import { madeUpRun, radio, routeAt, somePoints } from '#support/made-up-run.js';

const NAMES = ['<script>', '=1+1', '"><img src=x onerror=alert(1)>', "</svg></title>&amp;'"];
const SHORT = { streams: 1, frames: 2, exchanges: 8 };
const TITLE = '</title><script>alert(2)</script>';

const planCalling = (
  url,
) => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10" onload="fetch('${url}/onload')">
  <style>@import url(${url}/style);</style><script>fetch('${url}/script')</script>
  <rect width="10" height="10" fill="red"/><image href="${url}/image" width="1" height="1"/>
  <foreignObject width="1" height="1"><iframe xmlns="http://www.w3.org/1999/xhtml" src="${url}/frame"/></foreignObject>
</svg>`;

t.test('in Chromium', needsBrowser, async (t) => {
  const browser = await startBrowser(t);
  const {
    folder,
    file: campaign,
    out: run,
  } = writeCampaign(t, {
    name: TITLE,
    seed: 1,
    simulation: { exact: true },
    floor: { widthM: 10, depthM: 8 },
    points: NAMES.map((name, index) => ({ name, xM: 2 + 2 * index, yM: 3 + index })),
    anchors: [{ name: '<b>ap', xM: 0.5, yM: 0.5, facingDeg: 45 }],
    radios: ['<i>ac', '@ac'].map((name) => ({ name, adapter: 'simulated', technology: 'ac', ...SHORT })),
  });
  await runCampaign(loadCampaign(campaign), { directory: run, jobs: 1 });
  const whole = await loadRunResults(run);
  writeReport(whole, run);
  // One tab shows every file, since a new one costs a process.
  const { page, problems } = await openPage(browser, pathToFileURL(folder).href);
  const open = async (file, viewport = DESKTOP, media = 'screen') => {
    problems.length = 0;
    await Promise.all([page.setViewportSize(viewport), page.emulateMedia({ media })]);
    await page.goto(pathToFileURL(file).href);
  };
  const openLive = async (t, url, viewport) => {
    const opened = await openPage(browser, url, viewport);
    t.teardown(() => opened.page.close());
    return opened;
  };
  const injected = (page) => page.locator('img, i, b:not(summary b), script:not(body > script:last-child)').count();

  await t.test('the report keeps names as text, fits a phone and loads nothing', async (t) => {
    await open(join(run, 'report.html'));
    await page.evaluate(() => document.querySelectorAll('details').forEach((fold) => (fold.open = true)));
    t.equal(await page.title(), TITLE);
    t.same(await page.locator('#points summary b').allTextContents(), NAMES);
    t.equal(await injected(page), 0);
    for (const viewport of [PHONE, DESKTOP]) {
      await page.setViewportSize(viewport);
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
    }
    await page.setViewportSize(PHONE);
    const median = await page.locator('#position-error th', { hasText: 'Median' }).boundingBox();
    atMost(t, median.x + median.width, PHONE.width, 'the median is in view');
    t.same(problems, []);
  });

  await t.test('the exports keep names as text, and are what the page saves', async (t) => {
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
    const runs = ['run', '<script>'].map((label) => ({ label, directory: label, results: whole }));
    await open(writeComparison(comparisonOf(runs), folder), PHONE);
    t.match(await page.textContent('#position-error svg'), '<script>: n = 4');
    t.same([await injected(page), await overflowPx(page), problems], [0, 0, []]);
  });

  await t.test('the live page follows the run, on a desktop and on a phone', async (t) => {
    const upTo = (count) => () => {
      const lists = ['fixes', 'observations', 'pictures', 'quality'];
      const done = (list) => whole[list].filter(({ point }) => NAMES.indexOf(point) < count);
      return { ...whole, ...Object.fromEntries(lists.map((list) => [list, done(list)])) };
    };
    const live = await startLivePage();
    t.teardown(() => live.close());
    const { page, problems } = await openLive(t, live.url);
    for (const [count, next] of whole.points.entries()) {
      await page.setViewportSize(count % 2 ? PHONE : DESKTOP);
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

  await t.test('run --watch is followed through a quit, Ctrl-C, a kill and three resumptions', async (t) => {
    const points = NAMES.slice(0, 2).map((name, index) => ({ name, xM: 3 + index, yM: 4 }));
    const { file, out } = writeCampaign(t, tapeCampaign({ points }));
    const start = (...flags) => {
      const args = [CLI, 'run', file, '--out', out, '--watch', '--prompt', '--jobs', '1', ...flags];
      const child = spawn(process.execPath, args, { env: userEnvironment(), stdio: ['pipe', 'ignore', 'pipe'] });
      t.teardown(() => child.kill('SIGKILL'));
      return { child, done: once(child, 'exit') };
    };
    let running = start();
    const [line] = await once(createInterface({ input: running.child.stderr }), 'line');
    const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(line);
    const { page, problems } = await openLive(t, url, PHONE);
    // The page would wait 2 s before each attempt to reconnect.
    await page.evaluate((retryMs) => {
      const wait = setTimeout;
      globalThis.setTimeout = (action, delayMs) => wait(action, delayMs === retryMs ? 200 : delayMs);
    }, RETRY_MS);
    const says = (selector, hasText) => page.locator(selector, { hasText }).waitFor();
    await says('#status', /Next: <script>.*0 of 2 points/s);
    running.child.stdin.write('capture\naccept\nquit\n');
    await says('#status', /Quit early.*1 of 2 points/s);
    await running.done;

    running = start('--resume');
    await says('#status', /Next: =1\+1.*1 of 2 points/s);
    running.child.kill('SIGINT');
    await says('#status', /Stopped.*Ctrl-C/s);
    await running.done;
    t.notOk(await page.isVisible('#lost'), 'a run that said why it ended is not missed');

    running = start('--resume');
    await says('#status', 'Next: =1+1');
    running.child.kill('SIGKILL');
    await says('#lost', 'seems to have died');
    await page.context().setOffline(true);
    await says('#lost', 'Check the network');
    await page.context().setOffline(false);

    running = start('--resume');
    await page.locator('#lost').waitFor({ state: 'hidden' });
    running.child.stdin.write('capture\naccept\n');
    await says('#status', /Finished.*2 of 2 points/s);
    t.same(await running.done, [0, null]);
    t.equal(await page.textContent('#latest h3'), 'Latest: =1+1');
    t.same([await injected(page), problems.filter((problem) => !problem.includes('net::ERR_'))], [0, []]);
  });

  await t.test('on a phone the live page stays where the reader left it', async (t) => {
    const live = await startLivePage();
    t.teardown(() => live.close());
    const show = async (count, edit = () => {}) => {
      const results = madeUpRun({ points: somePoints(count) });
      edit(results);
      live.update({
        results: () => results,
        next: count % 2 ? results.points[0] : undefined,
        activity: 'step '.repeat(count * count),
      });
      await page.getByText(`${count} of ${count} point`).waitFor();
    };
    const { page } = await openLive(t, live.url, { ...PHONE, height: 300 });
    const placeOf = (selector) =>
      page.$eval(selector, (node) => [Math.round(node.getBoundingClientRect().top), node.scrollLeft]);
    await show(1);
    const plan = await placeOf('.plan .drawing > svg > g:last-child');
    await show(2, ({ fixes }) => Object.assign(fixes[0], { status: 'failed', fix: undefined }));
    t.same(await placeOf('.plan .drawing > svg > g:last-child'), plan, 'the plan');
    await page.$eval('#totals .rows', (rows) => (rows.scrollIntoView({ block: 'center' }), (rows.scrollLeft = 80)));
    const health = await placeOf('#totals .rows');
    await show(5, ({ quality }) => quality.at(-1).warnings.push('a long warning '.repeat(20)));
    t.same(await placeOf('#totals .rows'), [health[0], 80], 'a table, under a card that grew');
    await show(6, (results) => (results.pictures = []));
    t.same(await placeOf('#totals .rows'), health, 'and under spectra that went');
  });

  await t.test('in print every table is whole on A4', async (t) => {
    const results = madeUpRun({
      methods: ['default', 'ubilocate-adt'],
      points: somePoints(6),
      errorM: ({ index }) => index || 'no frames',
    });
    await open(writeReport(results, join(folder, 'print')), { width: 703, height: 1000 }, 'print');
    await page.evaluate(() => dispatchEvent(new Event('beforeprint')));
    const cut = await page.$$eval('table', (tables) =>
      tables
        .filter((table) => !table.checkVisibility() || table.getBoundingClientRect().right > innerWidth)
        .map((table) => table.ariaLabel),
    );
    t.same(cut, []);
  });

  await t.test('a report of 120 points loads light, and unpacks the point that a link leads to', async (t) => {
    const points = somePoints(120).with(119, { name: '<script>', xM: 3, yM: 3 });
    await open(writeReport(madeUpRun({ points }), join(folder, 'large')));
    t.equal(await page.locator('#points details').count(), 120);
    atMost(t, await page.evaluate(() => document.querySelectorAll('*').length), 10_000, 'elements');
    await page.click('#points td a');
    await page.locator('#point-120 svg').first().waitFor();
    t.equal(await page.locator('#point-120 image').count(), 8, 'four maps and their colour bars');
    t.match(await page.textContent('#point-120 svg'), '<script>: LTE at west');
    t.same([await injected(page), problems], [0, []]);
  });

  await t.test('a picture lies where it is placed, on the page and in a figure’s file', async (t) => {
    // 12 m by 20 m, with a red square of 2 m at its top right. A quarter turn lays that at the floor's top left.
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="120" height="200"><rect x="100" width="20" height="20" fill="red"/></svg>`;
    const originM = [500_000, 4_400_000];
    const results = madeUpRun({ points: somePoints(1), radios: [radio('ac', 'ac')], originM });
    const dataUrl = `data:image/svg+xml;base64,${btoa(svg)}`;
    results.floor.picture = { dataUrl, widthM: 12, depthM: 20, originM: [originM[0] + 20, originM[1]], turnDeg: 90 };
    const file = writeReport(results, join(folder, 'picture'));
    await open(file);
    const redIn = async (floor) => {
      const src = `data:image/png;base64,${(await floor.screenshot()).toString('base64')}`;
      return page.evaluate(async (src) => {
        const image = Object.assign(new Image(), { src });
        await image.decode();
        const context = new OffscreenCanvas(image.width, image.height).getContext('2d', { willReadFrequently: true });
        context.drawImage(image, 0, 0);
        const isRed = ([xM, yM]) => {
          const [red, green] = context.getImageData((image.width * xM) / 20, image.height * (1 - yM / 12), 1, 1).data;
          return red - green > 50;
        };
        return [
          [0.4, 11.6],
          [1.7, 10.3],
          [2.3, 11],
          [1, 9.7],
          [19, 11],
        ].map(isRed);
      }, src);
    };
    const inside = [true, true, false, false, false];
    t.same(await redIn(page.locator('#floor-plan .floor')), inside, 'on the page');
    const [saved] = await Promise.all([page.waitForEvent('download'), page.click('#floor-plan button')]);
    await saved.saveAs(join(folder, 'saved.svg'));
    t.same(problems, []);
    for (const figure of [join(folder, 'saved.svg'), join(file, '..', 'figures', saved.suggestedFilename())]) {
      await page.goto(pathToFileURL(figure).href);
      t.same(await redIn(page.locator('.floor')), inside, figure);
    }
  });

  await t.test('an SVG plan runs no script and fetches nothing', async (t) => {
    const calls = new Set();
    const server = createServer((request, response) => (calls.add(request.url), response.end())).listen(0, '127.0.0.1');
    t.teardown(() => (server.close(), server.closeAllConnections()));
    await once(server, 'listening');
    const plan = planCalling(`http://127.0.0.1:${server.address().port}`);
    const results = madeUpRun({ points: somePoints(1), radios: [radio('ac', 'ac')] });
    // The pages must be safe by themselves, so they get the plan with all that reading it has taken out.
    const dataUrl = `data:image/svg+xml;base64,${btoa(plan)}`;
    results.floor = { ...results.floor, picture: { dataUrl, widthM: 10, depthM: 10 } };
    const report = writeReport(results, join(folder, 'script'));
    const live = await startLivePage();
    t.teardown(() => live.close());
    live.update({ results: () => results, finished: true });

    const figure = join(report, '../figures/positions-802-11ac-default.svg');
    for (const url of [pathToFileURL(report).href, pathToFileURL(figure).href, live.url]) {
      problems.length = 0;
      await page.goto(url);
      // Painting is what makes a browser read the picture.
      await page.locator('use[*|href^="#picture"]').first().scrollIntoViewIfNeeded();
      await page.screenshot({ type: 'jpeg' });
      t.same([...calls, ...problems.filter((problem) => !problem.startsWith(`request: ${live.url}`))], [], url);
    }

    writeFileSync(join(folder, 'plan.svg'), plan);
    await open(join(folder, 'plan.svg'));
    while (calls.size < 5) await once(server, 'request');
    t.same([...calls].sort(), ['/frame', '/image', '/onload', '/script', '/style'], 'by itself, the plan does both');
    await page.goto('about:blank');
  });

  await t.test('a walk is played, paused and stepped through on a phone', async (t) => {
    const walks = [{ name: '<b>loop', durationS: 40, hasTruth: (secondsIn) => secondsIn < 30 }];
    const errorM = ({ index }) => (index === 20 ? 'no frames' : 0.1 * index);
    const results = madeUpRun({ points: [], walks, radios: [radio('ac', 'ac')], errorM });
    await open(writeReport(results, join(folder, 'walk')), PHONE);
    const shown = () =>
      page.$eval('.player', (player) => {
        const floor = player.querySelector('.floor').getBoundingClientRect();
        const placeOf = (dot) => {
          const { x, y, width, height } = dot.getBoundingClientRect();
          const at = [
            (20 * (x + width / 2 - floor.x)) / floor.width,
            (12 * (floor.bottom - y - height / 2)) / floor.height,
          ];
          return dot.getAttribute('visibility') === 'visible' && at;
        };
        const [truth, fix] = [...player.querySelectorAll('circle.moving')].map(placeOf);
        return {
          truth,
          fix,
          clock: player.querySelector('output').value,
          reading: player.querySelector('td + td').textContent,
        };
      });
    const seek = async (timeS) => (await page.fill('.player input', String(timeS)), shown());
    await seek(9);
    await page.press('.player input', 'ArrowRight');
    const { truth, fix, ...texts } = await shown();
    t.same(texts, { clock: '10.0 of 40.0 s', reading: '0.90' });
    near(t, Math.hypot(truth[0] - routeAt(10).xM, truth[1] - routeAt(10).yM), 0, 0.03, 'the truth');
    near(t, Math.hypot(fix[0] - routeAt(9.5).xM - 0.9, fix[1] - routeAt(9.5).yM), 0, 0.03, 'the fix');
    t.match(await seek(35), { truth: false, fix: Array, reading: 'no score' });
    await page.click('.time-frame', {
      force: true,
      position: await page.$eval('.time-frame', (frame) => ({
        x: (frame.getBoundingClientRect().width * 20.5) / 40,
        y: 20,
      })),
    });
    t.match(await shown(), { truth: Array, fix: false, reading: 'no fix' });

    await page.click('.controls button');
    await page.locator('.player output', { hasText: /^(2[1-9]|3)/ }).waitFor();
    await page.press('.player input', ' ');
    const paused = await shown();
    await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
    t.same([await shown(), await page.textContent('.controls button')], [paused, 'Play']);
    await page.selectOption('.player select', '100');
    await page.click('.controls button');
    await page.locator('.player output', { hasText: '40.0 of' }).waitFor();
    t.same(
      [await page.textContent('.controls button'), await injected(page), await overflowPx(page), problems],
      ['Play', 0, 0, []],
    );
  });

  await t.test('a raster decodes to viridis, with its first row at the bottom', async (t) => {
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
    await open(
      writeReport(madeUpRun({ points, radios: [radio('ac', 'ac')], errorM: () => 3 }), join(folder, 'geometry')),
    );
    const centreOf = async (selector) => {
      const box = await page.$eval(selector, (element) => element.getBoundingClientRect().toJSON());
      return { x: box.x + box.width / 2, y: box.y + box.height / 2, width: box.width, height: box.height };
    };
    const floor = await centreOf('#floor-plan .floor');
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
