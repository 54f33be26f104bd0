import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { analyzeRun, loadCampaign, loadRunResults, runCampaign } from '#dist/index.js';
import { atMost } from '#support/assert.js';
import { readJson, readText, tapeCampaign, writeCampaign } from '#support/campaigns.js';

async function storedRun(t) {
  const bench = writeCampaign(t, tapeCampaign());
  await runCampaign(loadCampaign(bench.file), { directory: bench.out, jobs: 1 });
  return bench;
}

t.test('a run that was moved, and has lost its campaign file, gives its results again', async (t) => {
  const { folder, file, out } = await storedRun(t);
  const fixes = readText(out, 'fixes.csv');
  const moved = join(folder, 'archive');
  renameSync(out, moved);
  for (const path of [file, join(moved, 'fixes.csv')]) rmSync(path);
  const results = await analyzeRun(moved, { jobs: 1 });
  t.equal(readText(moved, 'fixes.csv'), fixes);
  t.same(await loadRunResults(moved), JSON.parse(JSON.stringify(results)));
});

t.test('changes go into a new run, which stands on its own', async (t) => {
  const { folder, out } = await storedRun(t);
  const before = readText(out, 'summary.json');
  const set = { methods: ['default'], 'points.p1.xM': 3 };
  const copy = join(folder, 'copy');
  const { fixes } = await analyzeRun(out, { set, out: copy, jobs: 1 });
  t.equal(fixes[0].method, 'default');
  atMost(t, Math.abs(fixes[0].errorM - 1), 0.2, 'the truth has moved by a metre');
  t.same(readJson(copy, 'summary.json').changes, set);
  t.equal(readText(out, 'summary.json'), before);
  await t.rejects(analyzeRun(out, { out: copy }), /a run is stored here/);
  rmSync(out, { recursive: true });
  t.same((await analyzeRun(copy, { jobs: 1 })).fixes, fixes);
});

t.test('what the captures cannot give is refused', async (t) => {
  const { folder, out } = await storedRun(t);
  await t.rejects(analyzeRun(out, { set: { 'radios.tape.biasM': 1 } }), /would need new captures/);
  await t.rejects(analyzeRun(out, { set: { 'sweep.grid.seed': [5, 6] } }), /was not captured with {"seed":5}/);
  await t.rejects(analyzeRun(folder), /no run is stored here/);
  const manifest = readJson(out, 'manifest.json');
  writeFileSync(join(out, 'manifest.json'), JSON.stringify({ ...manifest, formatVersion: 99 }));
  await t.rejects(analyzeRun(out), /format version 99\. Open it with a newer locbed/);
  writeFileSync(join(out, 'manifest.json'), JSON.stringify(manifest).slice(0, 100));
  await t.rejects(analyzeRun(out), { name: 'InputError', message: /manifest\.json.*this is not JSON/ });
});
