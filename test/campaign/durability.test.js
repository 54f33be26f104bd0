import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { LocbedError } from '#dist/core/errors.js';
import { collectingLog } from '#dist/core/log.js';
import { Random } from '#dist/dsp/random.js';
import { analyzeRun, loadCampaign, runCampaign } from '#dist/index.js';
import { reportFiles } from '#dist/report/write-report.js';
import { readJson, readLines, readText, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed, startLocbed } from '#support/cli.js';
import { onFaultyDisk } from '#support/faulty-disk.js';
import { eventually } from '#support/processes.js';

const simulated = tapeCampaign({
  simulation: { exact: true },
  anchors: [{ name: 'a', xM: 5, yM: 0.5, facingDeg: 90 }],
  points: tapeCampaign().points.slice(0, 3),
  radios: [
    { name: 'wifi', adapter: 'simulated', technology: 'ac', bandwidthMHz: 20, streams: 1, frames: 1, exchanges: 8 },
  ],
  methods: ['default'],
});
const WALK = { name: 'w', route: [[3, 4], [5, 4]], pieceS: 1 }; // prettier-ignore

const resume = ({ file, out }, options) =>
  runCampaign(loadCampaign(file), { directory: out, resume: true, jobs: 1, ...options });

const bench = writeCampaign(t, { ...simulated, walks: [WALK] });
await resume(bench, { report: reportFiles });
const undisturbed = readText(bench.out, 'fixes.csv');

t.setTimeout(300_000);

for (const fault of ['kill', 'full']) {
  t.test(`resumed after each ${fault} at seeded steps, a run gives the undisturbed fixes`, async (t) => {
    const out = join(bench.folder, fault);
    const random = new Random(5, fault);
    const attempt = () =>
      resume({ ...bench, out }, { report: reportFiles }).then(
        () => undefined,
        (error) => error,
      );
    let faults = 0;
    // Each attempt may get further than the last, so the faults reach from the manifest to the report.
    for (let reach = 3; t.passing(); reach = reach * (reach < 30 ? 1.4 : 3) + 1) {
      const error = await onFaultyDisk(fault, Math.ceil(random.uniform(reach / 2, reach)), attempt);
      if (!error) break;
      faults++;
      t.ok(error instanceof LocbedError && /ENOSPC/.test(error.message), 'told without a stack trace', { error });
      if (existsSync(join(out, 'fixes.csv'))) t.equal(readText(out, 'fixes.csv'), undisturbed, 'never half a table');
    }
    t.ok(faults >= 6, `${faults} faults`);
    t.equal(readText(out, 'fixes.csv'), undisturbed);
    t.same(readdirSync(out).sort(), readdirSync(bench.out).sort(), 'nothing is left over');
  });
}

t.test('a capture that has changed on the disk is named by analyze, and taken again on resume', async (t) => {
  const [file] = Object.values(readJson(bench.out, 'captures/wifi/0002-p2/capture.json').recordings[0].files).filter(
    (path) => path.includes('0002-p2'),
  );
  const bytes = readFileSync(join(bench.out, file));
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(join(bench.out, file), bytes);
  const warnings = [];
  const log = collectingLog(warnings);
  t.match(await analyzeRun(bench.out, { jobs: 1, log }), { fixes: [{ fix: Object }, { status: 'failed' }] });
  await resume(bench, { log });
  t.match(warnings.join('\n'), `${file} has changed since it was captured`);
  t.match(warnings.join('\n'), /0002-p2 is captured again/);
  t.equal(readText(bench.out, 'fixes.csv'), undisturbed);
});

t.test('an LTE capture does not depend on those before it', async (t) => {
  const small = { bandwidthMHz: 5, lmuSampleRateHz: 6.25e6, soundings: 4, lmuSoundings: 2 };
  const lte = writeCampaign(t, {
    ...simulated,
    radios: [{ name: 'lte', adapter: 'simulated', technology: 'lte', ...small }],
  });
  const { fixes } = await resume(lte);
  rmSync(join(lte.out, 'captures/lte/0003-p3'), { recursive: true });
  t.same((await resume(lte)).fixes, fixes);
});

t.test('a second run is kept out, and Ctrl-C stops the radio and keeps the finished points', async (t) => {
  const { folder, file, out } = writeCampaign(t, tapeCampaign());
  const events = () => (existsSync(join(folder, 'events.log')) ? readLines(folder, 'events.log') : []);
  writeFileSync(join(folder, 'hang-p3'), '');
  const first = startLocbed(['run', file, '--out', out, '--jobs', '1']);
  t.teardown(() => first.child.kill('SIGKILL'));
  t.ok(await eventually(() => events().includes('capture p3')));
  for (const args of [
    ['run', file, '--out', out, '--resume'],
    ['analyze', out],
  ]) {
    t.match(await locbed(args), { status: 2, stderr: `in use by process ${first.child.pid}` });
  }
  first.child.kill('SIGINT');
  t.match(await first.done, { status: 1, stderr: /stopped by Ctrl-C\n.*--resume/ });
  rmSync(join(folder, 'hang-p3'));
  await resume({ file, out });
  t.same(events().slice(3), ['capture p3', 'stop', 'start 0', 'capture p3', 'capture p4', 'stop']);
});
