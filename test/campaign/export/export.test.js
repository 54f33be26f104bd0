// Exports of replayed plane waves, read back with the library that wrote them. ../python/ reads one with h5py.
import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as hdf5 from 'h5wasm/node';
import t from 'tap';
import { exportRun } from '#dist/campaign/export/export-run.js';
import { collectingLog } from '#dist/core/log.js';
import { analyzeRun, lineLayout, loadCampaign, runCampaign, synthesize, writeSounding } from '#dist/index.js';
import { near } from '#support/assert.js';
import { tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed } from '#support/cli.js';

await hdf5.ready;

const ANCHORS = [
  { name: 'west/../"1"', xM: 0, yM: 5, facingDeg: 0 },
  { name: 'süd 南', xM: 5, yM: 0, facingDeg: 90 },
];
const POINTS = [
  { name: '.', xM: 4, yM: 8 },
  { name: 'desk/3, left', xM: 8, yM: 4 },
];
const toneOffsetsHz = Array.from({ length: 30 }, (_, tone) => (tone - 14.5) * 1.25e6);
const LAYOUT = lineLayout({ carrierHz: 5.2e9, toneOffsetsHz, rx: 4 });

/** The first anchor faces 8° further than surveyed and reads 1 m long. The second has two cables swapped. */
async function faultyRun(t) {
  const bench = writeCampaign(t, {});
  const recordings = POINTS.flatMap((point, p) =>
    ANCHORS.map((anchor, a) => {
      const [eastM, northM] = [point.xM - anchor.xM, point.yM - anchor.yM];
      const aoaDeg = (Math.atan2(northM, eastM) * 180) / Math.PI - anchor.facingDeg - (a === 0 ? 8 : 0);
      const rxPositionsM = (a === 0 ? [0, 1, 2, 3] : [1, 0, 2, 3]).map((antenna) => LAYOUT.rxPositionsM[antenna]);
      const values = synthesize({ ...LAYOUT, rxPositionsM }, [{ gain: { re: 1, im: 0 }, delayNs: 50, aoaDeg }]);
      const sounding = join(bench.folder, `${p}-${a}.npy`);
      writeSounding(sounding, { layout: LAYOUT, frames: [{ values: Float32Array.from(values) }] });
      const settings = { rangeM: Math.hypot(eastM, northM) + (a === 0 ? 1 : 0) };
      return { point: point.name, anchor: anchor.name, kind: 'sounding', files: { sounding }, settings };
    }),
  );
  const radios = [{ name: 'wifi', adapter: 'replay', technology: 'ac', recordings }];
  const analysis = { antennas: 2, anchors: [ANCHORS[0].name] };
  const campaign = tapeCampaign({ anchors: ANCHORS, points: POINTS, radios, analysis, methods: ['beamformer'] });
  writeFileSync(bench.file, JSON.stringify(campaign));
  await runCampaign(loadCampaign(bench.file), { directory: bench.out, jobs: 1 });
  return { ...bench, h5: join(bench.folder, 'run.h5') };
}

function open(t, path) {
  const file = new hdf5.File(path, 'r');
  t.teardown(() => file.close());
  return { value: (name) => file.get(name).json_value, attribute: (name, key) => file.get(name).attrs[key].value };
}

t.test('any names are kept, and the site model and the corrections are applied, but no limits', async (t) => {
  const { folder, out, h5 } = await faultyRun(t);
  const anchors = [
    { surveyed: ANCHORS[0], facingDeg: 8, rangeOffsetM: 1 },
    { surveyed: ANCHORS[1], chains: { order: [1, 0, 2, 3] } },
  ];
  const provenance = { source: 'test', learnedAt: '', software: {} };
  const model = { provenance, findings: [], notes: [], points: [POINTS[0]], radios: [{ name: 'wifi', anchors }] };
  const site = join(folder, 'site.json');
  writeFileSync(site, JSON.stringify({ format: 'locbed-site', formatVersion: 1, ...model }));
  await analyzeRun(out, { set: { site, clientHeightM: 1.25 }, jobs: 1 });
  t.match(await exportRun(out, h5), { radios: [{ group: '/radios/wifi', simulated: false, links: 4, site }] });

  const { value, attribute } = open(t, h5);
  const column = (name) => value(`radios/wifi/index/${name}`);
  t.same(column('point'), ['.', '.', 'desk/3, left', 'desk/3, left']);
  t.same(column('anchor').slice(0, 2), ['west/../"1"', 'süd 南']);
  t.same(column('learned'), [1, 1, 0, 0]);
  t.same(column('true_position_m').slice(0, 3), [4, 8, 1.25]);
  t.same(value('radios/wifi/anchors/facing_deg'), [8, 90]);
  t.same(value('radios/wifi/anchors/surveyed_facing_deg'), [0, 90]);
  t.same(JSON.parse(attribute('/', 'changes')), { site, clientHeightM: 1.25 });
  column('path').forEach((path, row) => {
    near(t, value(`${path}/timing/range_m`), column('true_range_m')[row], 1e-9, 'range');
    const h = value(`${path}/sounding/h`);
    t.equal(h.length, 30 * 4, 'every antenna is there');
    const stepRad = Math.atan2(h[0][1] * h[1][0] - h[0][0] * h[1][1], h[0][0] * h[1][0] + h[0][1] * h[1][1]);
    near(t, (Math.asin(stepRad / Math.PI) * 180) / Math.PI, column('true_aoa_deg')[row], 0.01, 'angle');
  });
});

t.test('each capture set of a sweep is a group, with its own survey and its missing links', async (t) => {
  const list = [{ 'radios.tape.biasM': 2 }, { 'anchors.a.xM': 1 }];
  const sweep = { list, grid: { 'analysis.frames': [1, 2] } };
  const { file, folder, out } = writeCampaign(t, tapeCampaign({ sweep }));
  writeFileSync(join(folder, 'dead-b'), '');
  await runCampaign(loadCampaign(file), { directory: out, jobs: 1 });
  const { radios } = await exportRun(out, join(folder, 'run.h5'));
  const counts = { simulated: true, links: 8, missing: 4, damaged: 0 };
  t.match(radios, { length: 2, 0: { swept: list[0], ...counts }, 1: { swept: list[1], ...counts } });
  const { value, attribute } = open(t, join(folder, 'run.h5'));
  const [biased, moved] = radios.map(({ group }) => group);
  near(t, value(`${biased}/links/0000000/timing/range_m`), Math.hypot(2, 2) + 2, 1e-9);
  near(t, value(`${moved}/index/true_range_m`)[0], Math.hypot(1, 2), 1e-9);
  t.same([attribute('/', 'simulated'), attribute(moved, 'simulated')], [1, 1]);
  t.same([value(`${moved}/missing/anchor`)[0], value(`${moved}/missing/reason`)[0]], ['b', 'no answer']);
});

t.test('damage costs its own link, and only an export is replaced, by a whole one', async (t) => {
  const { folder, out, h5 } = await faultyRun(t);
  await exportRun(out, h5);
  const [whole, before] = [readFileSync(h5), readdirSync(folder)];
  await t.rejects(exportRun(out, h5, { signal: AbortSignal.abort(new Error('stopped')) }), /stopped/);
  t.ok(readFileSync(h5).equals(whole), 'an interrupted export leaves the last one');
  t.same(readdirSync(folder), before);

  const foreign = join(folder, 'mine.h5');
  new hdf5.File(foreign, 'w').close();
  for (const file of [foreign, join(out, 'manifest.json')]) {
    await t.rejects(exportRun(out, file), { name: 'InputError', message: /locbed did not write/ });
  }

  const captures = readdirSync(join(out, 'captures'), { recursive: true }).map((path) => join(out, 'captures', path));
  appendFileSync(captures.filter((path) => path.endsWith('.npy')).sort()[0], 'x');
  const { status, stdout, stderr } = await locbed(['export', out, h5]);
  t.equal(status, 3);
  t.match(stdout, /\/radios\/wifi +wifi +measured +3 +1\n/);
  t.match(stderr, /left out, since captures\/.*\.npy/);

  writeFileSync(captures.filter((path) => path.endsWith('capture.json')).sort()[1], '{');
  const warnings = [];
  t.match(await exportRun(out, h5, { log: collectingLog(warnings) }), { radios: [{ links: 1, damaged: 3 }] });
  t.equal(warnings.length, 3);

  rmSync(join(out, 'captures'), { recursive: true });
  await t.rejects(exportRun(out, h5), { name: 'InputError', message: /no capture that can be read/ });
});

t.test("a walk's windows have their rows, and their truth on the radios' clock", async (t) => {
  const walks = [{ name: 'hall', truth: 'truth.csv', clockOffsetS: 'fit' }];
  const radios = [{ name: 'ftm', adapter: 'replay', technology: 'n', recordings: 'ranges.csv' }];
  const campaign = tapeCampaign({ points: undefined, walks, radios, methods: ['default'] });
  const { file, folder, out } = writeCampaign(t, campaign);
  const at = (timeS) => [5 + 3 * Math.cos(timeS / 3), 5 + 3 * Math.sin(timeS / 3)];
  const timesS = Array.from({ length: 40 }, (_, i) => 0.25 + i / 2);
  const table = (header, rows) => [header, ...rows.map((row) => row.join())].join('\n');
  const ranges = timesS.flatMap((timeS) =>
    campaign.anchors.map(({ name, xM, yM }) => ['hall', name, timeS, Math.hypot(at(timeS)[0] - xM, at(timeS)[1] - yM)]),
  );
  writeFileSync(join(folder, 'ranges.csv'), table('walk,anchor,time_s,range_m', ranges));
  const poses = timesS.slice(0, 32).map((timeS) => [timeS - 2, ...at(timeS)]);
  writeFileSync(join(folder, 'truth.csv'), table('time_s,x_m,y_m', poses));
  await runCampaign(loadCampaign(file), { directory: out, jobs: 1 });
  await exportRun(out, join(folder, 'run.h5'));

  const { value } = open(t, join(folder, 'run.h5'));
  const row = (i, ...columns) => columns.map((name) => value(`radios/ftm/index/${name}`)[i]);
  const [path, trueRangeM, ...labels] = row(9, 'path', 'true_range_m', 'point', 'anchor', 'walk', 'time_s');
  t.same(labels, ['hall@3', 'a', 'hall', 3.5]);
  t.same(value(`${path}/finished/time_s`), [3.25, 3.75]);
  t.same(value(`${path}/finished/range_m`), [ranges[18][3], ranges[21][3]]);
  near(t, trueRangeM, Math.hypot(...at(3.5)), 0.1, 'true range');
  near(t, value('radios/ftm/walks/000/clock_offset_s'), 2, 0.1, 'clock offset');
  t.ok(Number.isNaN(row(59, 'true_range_m')[0]), 'there is no truth past its end');
});
