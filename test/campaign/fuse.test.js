import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { analyzeRun, loadCampaign, runCampaign } from '#dist/index.js';
import { atMost } from '#support/assert.js';
import { readCsv, TAPE_MEASURE, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed } from '#support/cli.js';

const run = ({ file, out }) => runCampaign(loadCampaign(file), { directory: out, jobs: 1 });
const tape = (name, anchors, settings) => ({ name, adapter: TAPE_MEASURE, anchors, ...settings });
const fusing = (changes) =>
  tapeCampaign({
    radios: [tape('left', ['a', 'c'], { real: true }), tape('right', ['b'])],
    fuse: [{ name: 'both', radios: ['left', 'right'] }],
    methods: ['default', 'trilateration'],
    ...changes,
  });
const ofAll = (summary, radio) => summary.filter((row) => row.radio === radio && row.condition === 'all');

t.test('two radios that cannot place a point apart place it together', async (t) => {
  const bench = writeCampaign(t, fusing({ radios: [tape('left', ['a', 'c']), tape('right', ['b'])] }));
  const { json } = await locbed(['run', bench.file, '--out', bench.out, '--json', '--jobs', '1']);
  const rows = ofAll(json.results, 'both');
  const about = { technology: 'fused', simulated: true, parts: ['left', 'right'], scored: 4 };
  t.match(rows, [
    { ...about, method: 'default' },
    { ...about, method: 'trilateration' },
  ]);
  atMost(t, Math.max(...rows.map(({ maxM }) => maxM)), 0.01, 'three exact ranges meet at the truth');
  t.equal(ofAll(json.results, 'right')[0].scored, 0);
  t.equal(readCsv(bench.out, 'fixes.csv').filter(({ radio }) => radio === 'both').length, 8);
});

t.test('it is simulated if any part is, follows a sweep, and can be added afterwards', async (t) => {
  const sweep = { grid: { 'radios.right.real': [false, true] } };
  const bench = writeCampaign(t, fusing({ sweep, fuse: undefined, methods: ['trilateration'] }));
  await run(bench);
  const { summary, radios } = await analyzeRun(bench.out, { set: { fuse: fusing().fuse }, jobs: 1 });
  t.match(ofAll(summary, 'both'), [
    { simulated: true, parameters: { 'radios.right.real': false } },
    { simulated: false, parameters: { 'radios.right.real': true } },
  ]);
  t.match(radios.at(-1), { name: 'both', simulated: true });
});

t.test('each radio keeps its own error levels, so a poor one does not spoil a good one', async (t) => {
  const anchors = [...tapeCampaign().anchors, { name: 'd', xM: 0, yM: 7 }, { name: 'e', xM: 10, yM: 7 }];
  const radios = [tape('left', ['a', 'b', 'c'], { noiseM: 0.03 }), tape('right', ['d', 'e'], { noiseM: 1 })];
  const points = { grid: { fromM: [2, 2], toM: [8, 8], stepM: 2 } };
  const { summary, fixes } = await run(writeCampaign(t, fusing({ anchors, radios, points, methods: ['default'] })));
  const [good, both] = ['left', 'both'].map((radio) => ofAll(summary, radio)[0]);
  atMost(t, both.p90M, 1.2 * good.p90M);
  atMost(t, Math.max(...fixes.filter(({ radio }) => radio === 'both').map(({ fix }) => fix.sigmaM)), 0.2);
});

t.test('a point that every radio lost gives their reasons', async (t) => {
  const bench = writeCampaign(t, fusing({ radios: [tape('left'), tape('right')], methods: ['trilateration'] }));
  writeFileSync(join(bench.folder, 'fail-p2'), '');
  const { fixes } = await run(bench);
  const lost = fixes.find(({ radio, point }) => radio === 'both' && point === 'p2');
  t.match(lost, { status: 'failed', reason: /^left: .*snapped; right: .*snapped/ });
});

t.test('mistakes in `fuse` are named', async (t) => {
  const refusals = [
    [{ fuse: [{ name: 'left', radios: ['left', 'right'] }] }, /fuse\[0\]\.name repeats "left"/],
    [{ fuse: [{ name: 'both', radios: ['left', 'rihgt'] }] }, /is "rihgt".*\n?.*left, right/],
    [{ fuse: [{ name: 'both', radios: ['left', 'left'] }] }, /radios\[1\] repeats "left"/],
    [{ methods: ['thesis'] }, /no method in common/],
  ];
  for (const [changes, message] of refusals)
    t.throws(() => loadCampaign(writeCampaign(t, fusing(changes)).file), message);
});
