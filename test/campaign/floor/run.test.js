import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { analyzeRun } from '#dist/campaign/analyze.js';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { runCampaign } from '#dist/campaign/run.js';
import { loadRunResults } from '#dist/campaign/store/outputs.js';
import { atMost } from '#support/assert.js';
import { readCsv, readJson, readText, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed } from '#support/cli.js';
import { workbook } from '#support/workbook.js';

const PNG = new URL('samples/plan.png', import.meta.url);
const BASE64 = readFileSync(PNG, 'base64');
/** It hides every anchor from p1 and p2. */
const BOX = [
  [1, 1, 4, 1],
  [4, 1, 4, 4],
  [4, 4, 1, 4],
  [1, 4, 1, 1],
];

t.test('a run from a workbook and a picture needs neither afterwards', async (t) => {
  const { folder, file, out } = writeCampaign(
    t,
    tapeCampaign({
      floor: { widthM: 10, depthM: 10, walls: 'site.xlsx', picture: { file: 'plan.png', widthM: 20 } },
      points: { file: 'site.xlsx', columns: { tags: 'Room' } },
    }),
  );
  const points = [
    ['point', 'x_m', 'y_m', 'Room', 'LOS'],
    ['p1', 2, 2, 'box, low', null],
    ['p2', 3, 3, 'box', 'yes'],
    ['p3', 7, 3, null, 'no'],
    ['p4', 5, 6, 'hall', null],
  ];
  writeFileSync(join(folder, 'site.xlsx'), workbook({ points, walls: [['x1_m', 'y1_m', 'x2_m', 'y2_m'], ...BOX] }));
  cpSync(PNG, join(folder, 'plan.png'));
  const { status, json } = await locbed(['run', file, '--out', out, '--jobs', '1', '--json']);
  t.equal(status, 0);
  t.same(
    readCsv(out, 'fixes.csv').map(({ los, tags }) => `${los} ${tags}`),
    ['false box; low', 'true box', 'false ', 'true hall'],
  );
  t.same(
    json.results.map(({ condition, scored }) => `${condition} ${scored}`),
    ['all 4', 'los 2', 'nlos 2'],
  );
  const links = readCsv(out, 'observations.csv');
  t.same(
    ['p2', 'p3', 'p4'].map((name) => links.flatMap(({ point, los }) => (point === name ? los : [])).join()),
    [',,', 'false,false,false', 'false,true,true'],
  );
  t.same(
    ['manifest.json', 'results.jsonl', 'report.html'].map((name) => readText(out, name).split(BASE64).length - 1),
    [0, 0, 1],
  );

  for (const name of ['site.xlsx', 'plan.png']) rmSync(join(folder, name));
  const again = join(folder, 'again');
  const set = { 'floor.picture.widthM': 24, 'points.p4.los': false, 'analysis.nlosOnly': true };
  await analyzeRun(out, { set, out: again, jobs: 1 });
  const { floor, fixes } = await loadRunResults(again);
  t.match(floor.picture, { widthM: 24, depthM: 12, dataUrl: `data:image/png;base64,${BASE64}` });
  t.same(
    fixes.map(({ status }) => status),
    ['ok', 'skipped', 'ok', 'ok'],
    'nlosOnly takes the links that are known to be NLOS',
  );

  writeFileSync(join(folder, 'new.svg'), '<svg viewBox="0 0 1 1"/>');
  const replaced = await analyzeRun(out, { set: { 'floor.picture.file': 'new.svg' }, jobs: 1 });
  t.match(replaced.floor.picture, { depthM: 20, dataUrl: /^data:image\/svg/ });
  t.match((await analyzeRun(out, { reset: true, jobs: 1 })).floor.picture, { depthM: 10, dataUrl: /^data:image\/png/ });
});

t.test("a walk's truth comes from a sheet with its own titles and units", async (t) => {
  const { floor, anchors } = tapeCampaign();
  const truth = { file: 'mocap.xlsx', sheet: 'B', columns: { time_s: 'Time (ms)', x_m: 'E (mm)', y_m: 'N (mm)' } };
  const radios = [{ name: 'ftm', adapter: 'replay', technology: 'ac', recordings: 'ranges.csv' }];
  const walks = [{ name: 'walk', truth, tracker: 'none' }];
  const { folder, file, out } = writeCampaign(t, { seed: 1, floor, anchors, walks, radios });
  const ranges = anchors.map(({ name, xM, yM }) => `${name},0.5,${Math.hypot(xM - 3, yM - 4)}`);
  writeFileSync(join(folder, 'ranges.csv'), ['anchor,time_s,range_m', ...ranges].join('\n'));
  const sheet = (eastMm) => [Object.values(truth.columns), [0, eastMm, 3900], [1000, eastMm, 4100]];
  writeFileSync(join(folder, 'mocap.xlsx'), workbook({ A: sheet(8000), B: sheet(3000) }));
  const { fixes } = await runCampaign(loadCampaign(file), { directory: out, jobs: 1 });
  t.match(fixes, [{ trueXM: 3, trueYM: 4 }]);
  const other = await analyzeRun(out, { set: { 'walks.walk.truth.sheet': 'A' }, jobs: 1 });
  t.match(other.fixes, [{ trueXM: 8 }]);
});

t.test('a run that began with points in a wall is resumed with them', async (t) => {
  const grid = { fromM: [3, 5], toM: [7, 5], stepM: 2 };
  const floor = { widthM: 10, depthM: 10, walls: [{ fromM: [5, 4], toM: [5, 6] }] };
  const { file, out } = writeCampaign(t, tapeCampaign({ floor, points: { grid } }));
  const run = (set, resume) => runCampaign(loadCampaign(file, { set }), { directory: out, jobs: 1, resume });
  await run({ 'points.grid.clearanceM': 0 });
  t.same(
    (await run({}, true)).fixes.map(({ point }) => point),
    ['p1', 'p2', 'p3'],
  );
  t.equal(readJson(out, 'manifest.json').campaign.points.length, 3);
  await t.rejects(run({ 'points.grid.stepM': 4 }, true), /the campaign has changed/);
});

t.test('a simulated campaign has the same errors at map coordinates', async (t) => {
  const fixesAt = async (eastM, northM) => {
    const at = (xM, yM) => [eastM + xM, northM + yM];
    const anchor = (name, xM, yM, facingDeg) => ({ name, xM: eastM + xM, yM: northM + yM, facingDeg });
    const { file, out } = writeCampaign(t, {
      seed: 3,
      floor: {
        outlineM: [at(0, 0), at(10, 0), at(10, 4.1), at(5.3, 4.1), at(5.3, 10), at(0, 10)],
        walls: [{ fromM: at(0, 6.1), toM: at(3.7, 7.3) }],
        randomScatterers: 3,
      },
      anchors: [anchor('a', 0, 2.1, 0), anchor('b', 4.3, 9.7, -90)],
      points: { grid: { fromM: at(8.4, 3.3), toM: at(8.4, 5.4), stepM: 2.1 } },
      radios: [{ name: 'ac', adapter: 'simulated', technology: 'ac', streams: 1, frames: 1, exchanges: 8 }],
    });
    return (await runCampaign(loadCampaign(file), { directory: out, jobs: 1 })).fixes;
  };
  const [near, far] = [await fixesAt(0, 0), await fixesAt(500_000, 4_400_000)];
  t.equal(far.length, 1, 'the other point is in the missing corner');
  atMost(t, Math.abs(near[0].errorM - far[0].errorM), 1e-3);
});
