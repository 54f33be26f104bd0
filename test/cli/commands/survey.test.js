import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { locate } from '#dist/analysis/locate.js';
import { analyzeRun } from '#dist/campaign/analyze.js';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { runCampaign } from '#dist/campaign/run.js';
import { surveyRun } from '#dist/campaign/survey/survey-run.js';
import { median } from '#dist/dsp/statistics.js';
import { formatCsv } from '#dist/formats/table.js';
import { writeSiteModel } from '#dist/site/model-file.js';
import { atMost } from '#support/assert.js';
import { readCsv, readJson, readText, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed, ROOT, scratchFolder } from '#support/cli.js';
import { dataFile, needsData } from '#support/data.js';
import { locateWalk, surveyWalks, WALKS } from '#support/ftm-walks.js';
import { scoreFixes } from '#support/observations.js';

const OBSERVATIONS = join(ROOT, 'examples/survey/observations.csv');
const ANCHORS = join(ROOT, 'examples/survey/anchors.csv');
const named = (findings) => findings.map(({ anchor, kind }) => `${anchor} ${kind}`);

t.test('a table with its own truth gives a model that `locate` is better with', async (t) => {
  const out = join(scratchFolder(t), 'site.json');
  const { status, stdout } = await locbed(['survey', OBSERVATIONS, '--anchors', ANCHORS, '--out', out]);
  t.equal(status, 0);
  t.match(stdout, /The 15 known points show:\n {2}west faces about 4° further left than surveyed/);
  t.match(stdout, `locbed locate --site ${out}`);
  t.match(readJson(out), { formatVersion: 1, provenance: { source: OBSERVATIONS }, points: { length: 15 } });

  const truths = new Map(readCsv(OBSERVATIONS).map((row) => [row.point, { xM: +row.true_x_m, yM: +row.true_y_m }]));
  const [before, after] = [undefined, out].map((sitePath) => {
    const { fixes } = locate({ observationsPath: OBSERVATIONS, anchorsPath: ANCHORS, sitePath });
    return scoreFixes(fixes.map((fix) => ({ fix, truth: truths.get(fix.point) }))).medianM;
  });
  atMost(t, after, before / 1.25);
});

t.test('--known gives the truth and chooses the points', async (t) => {
  const folder = scratchFolder(t);
  const [table, known] = ['table.csv', 'known.csv'].map((name) => join(folder, name));
  const rows = readCsv(OBSERVATIONS);
  const columns = ['point', 'anchor', 'range_m', 'aoa_deg'];
  writeFileSync(
    table,
    formatCsv(columns, [...rows.map((row) => columns.map((key) => row[key])), ['p1', 'attic', 3, 0]]),
  );
  const points = rows.filter(({ anchor }) => anchor === 'west').map((row) => [row.point, row.true_x_m, row.true_y_m]);
  writeFileSync(known, formatCsv(['point', 'x_m', 'y_m'], [...points.slice(2), ['nowhere', 1, 1]]));
  const args = ['survey', table, '--anchors', ANCHORS, '--skip-unknown-anchors'];

  const { json, stderr } = await locbed([...args, '--known', known, '--height-m', '1', '--json']);
  t.same(named(json.findings), ['west facing', 'east range-offset']);
  t.equal(json.knownPoints, 13);
  t.match(stderr, /has no point "nowhere"/);

  const out = join(folder, 'site.json');
  writeFileSync(known, formatCsv(['point', 'x_m', 'y_m'], points.slice(0, 4)));
  for (const [more, message] of [
    [[...args, '--out', out], /no point has a known position. Give --known/],
    [[...args, '--out', out, '--known', known], /nothing can be learned from 4 known points/],
    [[...args, '--out', table], /the output would replace an input/],
    [['survey', table, '--out', out], /a table of observations needs its anchors/],
    [['survey', folder, '--anchors', ANCHORS], /a run has its own anchors/],
  ]) {
    t.match(await locbed(more), { status: 2, stderr: message });
  }
  t.notOk(existsSync(out));
  t.match(readText(table), /^point,anchor/);
});

t.test('a run with swapped cables and a turned anchor checks itself, and its model mends it', async (t) => {
  const { folder, file, out } = writeCampaign(t, {
    seed: 3,
    floor: { widthM: 10, depthM: 8, outerWalls: 'drywall' },
    anchors: [
      { name: 'south', xM: 5, yM: 0.5, facingDeg: 90 },
      { name: 'west', xM: 0.5, yM: 4, facingDeg: 0 },
    ],
    points: { grid: { fromM: [2, 2], toM: [8, 6], stepM: 2 } },
    simulation: { exact: true },
    radios: [{ name: 'ac', adapter: 'simulated', technology: 'ac', streams: 1, frames: 1, exchanges: 0 }],
  });
  const sound = await runCampaign(loadCampaign(file), { directory: out, jobs: 1 });
  t.same(sound.findings, []);
  const set = { 'anchors.west.facingDeg': -5, 'radios.ac.perAnchor.south.settings.cores': [0, 2, 1, 3] };
  const faults = ['south antenna-order', 'west facing'];
  t.same(named((await analyzeRun(out, { set, jobs: 1 })).findings), faults);

  const [known, site] = ['known.csv', 'site.json'].map((name) => join(folder, name));
  const taught = sound.points.filter((_, index) => index % 4 !== 1);
  writeFileSync(
    known,
    formatCsv(
      ['point', 'x_m', 'y_m'],
      taught.map(({ name }) => [name, '', '']),
    ),
  );
  const { json } = await locbed(['survey', out, '--known', known, '--out', site, '--jobs', '1', '--json']);
  t.same(named(json.findings), faults);
  t.match(readJson(site).radios, [{ name: 'ac', anchors: [{ carrierHz: 5775e6, chains: { order: [0, 2, 1, 3] } }] }]);

  const mended = await analyzeRun(out, { set: { site }, jobs: 1 });
  t.same(mended.findings, []);
  t.match(mended.summary.at(-1), { scored: 3, unscored: 9 });
  const soundM = sound.fixes.filter((_, index) => index % 4 === 1).map(({ errorM }) => errorM);
  atMost(t, mended.summary.at(-1).medianM, median(soundM) + 0.1);
  t.same(named((await surveyRun(out, { jobs: 1 })).findings), faults, 'a second survey starts afresh');
});

t.test('each radio and each swept capture is learned by itself, with the default method', async (t) => {
  const campaign = tapeCampaign({
    points: { grid: { fromM: [2, 2], toM: [8, 8], stepM: 3 } },
    sweep: { grid: { 'radios.tape.biasM': [0, 2] } },
  });
  campaign.radios.push({ ...campaign.radios[0], name: 'rope', biasM: -1 });
  const { folder, file, out } = writeCampaign(t, campaign);
  await runCampaign(loadCampaign(file), { directory: out, jobs: 1 });
  const model = await surveyRun(out, { jobs: 1 });
  const offsetsM = model.radios.map(({ name, anchors }) => [name, Math.round(anchors[0].rangeOffsetM ?? 0)]);
  t.same(offsetsM, [
    ['tape', 0],
    ['tape', 2],
    ['rope', -1],
  ]);

  const site = join(folder, 'site.json');
  writeSiteModel(site, model);
  const points = { grid: { fromM: [3, 3], toM: [7, 7], stepM: 4 } };
  const next = await runCampaign(loadCampaign(file, { set: { site, points } }), { directory: `${out}2`, jobs: 1 });
  t.same(
    next.fixes.filter(({ errorM }) => !(errorM < 0.1)),
    [],
    'new points with the old names are scored',
  );
});

t.test('measured: nine known points stand in for the splitter', needsData, async (t) => {
  const folder = scratchFolder(t);
  const [directory, site] = ['run', 'site.json'].map((name) => join(folder, name));
  const set = { 'radios.wifi.reference': null, 'analysis.frames': 10 };
  await runCampaign(loadCampaign(join(ROOT, 'examples/measured-room.yaml'), { set }), { directory, jobs: 1 });
  const model = await surveyRun(directory, { knownPath: dataFile('truth/mutrack-room/known.csv'), jobs: 1 });
  t.same(named(model.findings), ['ap2 phases', 'ap3 phases', 'ap5 phases']);
  writeSiteModel(site, model);
  const { summary, observations } = await analyzeRun(directory, { set: { site }, jobs: 1 });
  t.equal(summary.at(-1).scored, 32);
  atMost(t, summary.at(-1).medianM, 1);
  atMost(t, median(observations.flatMap(({ aoaErrorDeg }) => aoaErrorDeg ?? []).map(Math.abs)), 9);
});

t.test("measured: two walks' maps serve a third, and walls pass for no moved anchor", needsData, async (t) => {
  const folder = scratchFolder(t);
  const model = surveyWalks(dataFile(), WALKS.slice(0, 2), folder);
  t.same(
    model.findings.filter(({ kind }) => kind === 'position'),
    [],
  );
  const sitePath = join(folder, 'site.json');
  writeSiteModel(sitePath, model);
  atMost(t, scoreFixes(locateWalk(dataFile(), WALKS[2], folder, { sitePath })).medianM, 0.72);
});
