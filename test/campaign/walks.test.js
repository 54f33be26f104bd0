import { appendFileSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { stringify } from 'yaml';
import { locate } from '#dist/analysis/locate.js';
import { analyzeRun } from '#dist/campaign/analyze.js';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { runCampaign } from '#dist/campaign/run.js';
import { surveyRun } from '#dist/campaign/survey/survey-run.js';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { writeSiteModel } from '#dist/site/model-file.js';
import { atMost, near } from '#support/assert.js';
import { readCsv, readLines, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed } from '#support/cli.js';

const { anchors, floor } = tapeCampaign();
const EPOCH_S = 1_700_000_000;
const SECONDS = 24;
const one = { jobs: 1 };

/** A figure of eight at 1 to 2 m/s. */
const placeAt = (timeS) => ({ xM: 5 + 4.5 * Math.sin(timeS / 4), yM: 6 + 3 * Math.sin(timeS / 2) });

/** Two ranges a second from each anchor, of which `c` reads 1 m too long. */
function rangeRows(walk) {
  const random = new Random(1, walk);
  return indices(2 * SECONDS).flatMap((i) =>
    anchors.map(({ name, xM, yM }, a) => {
      const timeS = i / 2 + 0.1 * a;
      const rangeM = Math.hypot(placeAt(timeS).xM - xM, placeAt(timeS).yM - yM) + (name === 'c' ? 1 : 0);
      return { point: Math.floor(timeS), cells: `${name},${EPOCH_S + timeS},${random.normal(rangeM, 0.1).toFixed(3)}` };
    }),
  );
}

/** At 10 Hz on a clock that reads `zeroS` at the start. Without poses from 10 to 13 s. */
function truthText(zeroS) {
  const timesS = indices(10 * SECONDS + 1).flatMap((i) => (i > 100 && i < 130 ? [] : i / 10));
  return timesS.map((timeS) => `${zeroS + timeS} ${placeAt(timeS).xM} ${placeAt(timeS).yM} 0 0 0 0 1\n`).join('');
}

function recorded(t, walks, recordings = '{walk}.csv') {
  const radios = [{ name: 'ftm', adapter: 'replay', technology: 'ac', recordings }];
  const made = writeCampaign(t, { seed: 1, floor, anchors, walks, radios });
  const write = (name, text) => (writeFileSync(join(made.folder, name), text), join(made.folder, name));
  for (const { name } of walks) {
    write(`${name}.csv`, ['anchor,time_s,range_m', ...rangeRows(name).map(({ cells }) => cells)].join('\n'));
  }
  write('truth.tum', truthText(EPOCH_S));
  return { ...made, write };
}

const readTum = (...parts) => readLines(...parts).map((line) => line.split(' ').map(Number));

t.test('a table of ranges is replayed as a walk, tracked as locate does, and scored outside the gap', async (t) => {
  const { folder, file, out, write } = recorded(t, [{ name: 'eight', truth: 'truth.tum' }], 'table.csv');
  const rows = rangeRows('eight').map(({ point, cells }) => `${point},${cells}`);
  const observationsPath = write('table.csv', ['point,anchor,time_s,range_m', ...rows].join('\n'));
  const { status, stdout } = await locbed(['run', file, '--out', out, '--jobs', '1']);
  t.equal(status, 0);
  t.match(stdout, /ftm: 21 fixes scored, 3 dropped/);

  const fixes = readCsv(out, 'fixes.csv');
  const anchorsPath = write('anchors.csv', ['anchor,x_m,y_m', ...anchors.map(Object.values)].join('\n'));
  const tracked = locate({ observationsPath, anchorsPath, track: true, bounds: floor }).fixes;
  t.same(
    fixes.map(({ point }) => point),
    indices(SECONDS).map((i) => `eight@${EPOCH_S + i}`),
  );
  const apartM = fixes.map((row, i) => Math.hypot(row.x_m - tracked[i].xM, row.y_m - tracked[i].yM));
  atMost(t, Math.max(...apartM), 1e-3, 'from locate --track');
  const scored = fixes.filter((row) => row.error_m !== '');
  const offM = scored.map((row) => Math.abs(row.true_x_m - placeAt(row.time_s - EPOCH_S).xM));
  atMost(t, Math.max(...offM), 3e-3, 'the interpolated truth');

  const [track, truth] = ['ftm-default', 'truth'].map((name) => readTum(out, `tracks/eight/${name}.tum`));
  t.ok(track.length === SECONDS && [...track, ...truth].every(({ length }) => length === 8));
  const errorsM = truth.map(([timeS, xM, yM]) => {
    const pose = track.find(([ownS]) => ownS === timeS);
    return Math.hypot(pose[1] - xM, pose[2] - yM);
  });
  atMost(t, Math.max(...errorsM.map((errorM, i) => Math.abs(errorM - scored[i].error_m))), 3e-4, 'errors by the files');

  rmSync(join(folder, 'truth.tum'));
  const sweep = { grid: { 'walks.eight.tracker': ['none', 'live'], 'walks.eight.windowS': [2] } };
  const again = await analyzeRun(out, { ...one, set: { sweep } });
  t.match(
    again.summary.filter(({ condition }) => condition === 'all'),
    [0, 1].map(() => ({ walk: 'eight', scored: 10, unscored: 2, failed: 0 })),
    'the run has its own copy of the truth',
  );
  t.notSame(again.fixes[5].fix, again.fixes[17].fix);
  t.same(
    readdirSync(join(out, 'tracks/eight'), { recursive: true })
      .filter((path) => path.endsWith('truth.tum'))
      .sort(),
    ['case-1/truth.tum', 'case-2/truth.tum'],
  );
});

t.test('a truth on another clock is given afterwards, and a site model is scored only on the other walk', async (t) => {
  const walks = [
    { name: 'first', truth: 'later.tum', tracker: 'none' },
    { name: 'second', truth: 'truth.tum', tracker: 'none' },
  ];
  const { file, out, write } = recorded(t, walks);
  const before = await runCampaign(loadCampaign(file), { directory: out, ...one });
  t.match(before.walks[0].notes, [/truth cannot be read.*walks\.first\.truth=FILE/]);
  t.ok(existsSync(join(out, 'tracks/first/ftm-default.tum')));
  t.match(before.findings, [{ anchor: 'c', kind: 'range-offset' }], 'the run checks itself on a walk');

  await t.rejects(analyzeRun(out, { set: { 'walks.first.truth': file } }), /campaign\.yaml/);
  const given = await analyzeRun(out, { ...one, set: { 'walks.first.truth': write('mocap.tum', truthText(50)) } });
  t.match(given.walks[0].notes, [/truth lasts from 50 s to 74 s.*clockOffsetS=fit/]);
  const fitted = await analyzeRun(out, { ...one, set: { 'walks.first.clockOffsetS': 'fit' } });
  t.equal(fitted.walks[0].clockFitted, true);
  near(t, fitted.walks[0].clockOffsetS, EPOCH_S - 50, 0.3, 'clock offset');

  await t.rejects(surveyRun(out, { walks: ['third'] }), /no walk "third".*"first", "second"/s);
  const model = await surveyRun(out, { ...one, walks: ['first'] });
  near(t, model.radios[0].anchors[2].rangeOffsetM, 1, 0.15, 'range offset');
  const site = write('site.json', '');
  writeSiteModel(site, model);
  // Cut otherwise, the windows have other names and places.
  const { summary } = await analyzeRun(out, { ...one, set: { site, 'walks.first.windowS': 0.7 } });
  const [first, second] = summary.filter(({ condition }) => condition === 'all');
  t.match([first, second], [{ scored: 0 }, { scored: 21 }]);
  atMost(t, second.medianM, before.summary.find(({ walk }) => walk === 'second').medianM / 2, 'with the model');
});

t.test('mistakes in recorded walks are refused before the run', async (t) => {
  const { file, write } = recorded(t, [{ name: 'w' }]);
  const start = (recordings) => {
    const radios = [{ name: 'ftm', adapter: 'replay', technology: 'ac', recordings }];
    write('campaign.yaml', stringify({ seed: 1, floor, anchors, walks: [{ name: 'w' }], radios }));
    return runCampaign(loadCampaign(file), { directory: `${file}.run` });
  };
  write('bad.csv', 'anchor,time_s,range_m\na,1,2\nb,,3\n');
  await t.rejects(start('bad.csv'), /bad\.csv, line 3: time_s has no value/);
  await t.rejects(
    start([{ walk: 'w', anchor: 'a', kind: 'sounding', settings: { rangeM: 3 } }]),
    /one range for a whole/,
  );
  write('w.pcap', 'x');
  await t.rejects(start('{walk}.pcap'), /does not tell the 3 anchors apart/);
});

t.test(
  'simulated radios are tracked from their pieces, of which a damaged or missing one costs only itself',
  async (t) => {
    const route = [
      [3, 4],
      [7.5, 4],
    ];
    const wifi = { adapter: 'simulated', technology: 'ac', streams: 1, framesPerS: 2, exchangesPerS: 16 };
    const { file, out } = writeCampaign(t, {
      seed: 1,
      simulation: { exact: true },
      floor,
      anchors: [
        { name: 'south', xM: 5, yM: 0.5, facingDeg: 90 },
        { name: 'west', xM: 0.5, yM: 5, facingDeg: 0 },
      ],
      // The second window lies in two pieces.
      walks: [{ name: 'line', route, pieceS: 1.5 }],
      radios: [
        { name: 'lte', adapter: 'simulated', technology: 'lte', anchors: ['south'], lmuSoundingsPerS: 2 },
        { name: 'ac', ...wifi, anchors: ['west'] },
      ],
      fuse: [{ name: 'both', radios: ['lte', 'ac'] }],
    });
    const whole = await runCampaign(loadCampaign(file), { directory: out, ...one });
    const rowsOf = (rows, radio) => rows.filter((row) => row.radio === radio);
    for (const radio of ['lte', 'ac']) {
      const links = rowsOf(whole.observations, radio).slice(0, 4);
      t.same(
        links.map(({ point }) => point),
        ['line@0', 'line@1', 'line@2', 'line@3'],
      );
      atMost(t, Math.max(...links.map(({ aoaErrorDeg }) => Math.abs(aoaErrorDeg))), 5, `${radio}: angles`);
      atMost(t, Math.max(...links.map(({ rangeErrorM }) => Math.abs(rangeErrorM))), 2.5, `${radio}: ranges`);
    }
    atMost(t, rowsOf(whole.summary, 'both')[0].maxM, 0.5, 'fused');

    const pieces = (radio) =>
      join(
        out,
        'captures',
        readdirSync(join(out, 'captures')).find((name) => name.endsWith(radio)),
        'walk-0001-line',
      );
    const damaged = join(pieces('ac'), '000002');
    appendFileSync(
      join(
        damaged,
        readdirSync(damaged).find((name) => name.endsWith('.pcap')),
      ),
      'x',
    );
    // As a killed run leaves it.
    for (const path of ['000003', 'finished.json']) rmSync(join(pieces('lte'), path), { recursive: true });
    const { fixes, walks } = await analyzeRun(out, one);
    const statusesOf = (radio) => rowsOf(fixes, radio).map(({ status }) => status);
    t.same(statusesOf('ac'), ['ok', 'ok', 'failed', 'ok', 'ok']);
    t.same(statusesOf('lte'), ['ok', 'ok', 'ok', 'skipped', 'skipped']);
    t.same(statusesOf('both'), ['ok', 'ok', 'ok', 'ok', 'ok']);
    t.match(walks[0].notes, [
      /^lte was cut off.* 2 finished pieces/,
      /^ac lost 1 recording. The first from 1.5 s: west/,
    ]);
  },
);
