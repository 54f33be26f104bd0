import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { loadCampaign, runCampaign } from '#dist/index.js';
import { atMost } from '#support/assert.js';
import { tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { ROOT, scratchFolder } from '#support/cli.js';

t.test('the example radio and method from outside the package locate all around one array', async (t) => {
  const loaded = loadCampaign(join(ROOT, 'examples/outside/campaign.yaml'));
  const { summary } = await runCampaign(loaded, { directory: scratchFolder(t), jobs: 2 });
  const rows = summary.filter(({ condition }) => condition === 'all');
  t.match(rows, [
    { method: 'default', scored: 4, simulated: true },
    { method: 'strongest-path.js', scored: 4, isDefault: false },
  ]);
  for (const { method, maxM } of rows) atMost(t, maxM, 0.3, method);
});

t.test('a module that does not fit is named before any work', async (t) => {
  const { folder, file, out } = writeCampaign(t, tapeCampaign());
  writeFileSync(join(folder, 'empty.mjs'), 'export default {};');
  writeFileSync(join(folder, 'broken.mjs'), 'export default {');
  const run = (set) => runCampaign(loadCampaign(file, { set }), { directory: out });
  await t.rejects(run({ methods: ['empty.mjs'] }), /empty\.mjs: .*estimateLink, fuse or both/);
  await t.rejects(run({ methods: ['broken.mjs'] }), /broken\.mjs: the module does not load/);
  await t.rejects(run({ 'radios.tape.adapter': 'empty.mjs' }), /empty\.mjs: .*describe and start/);
});

t.test('a method that throws costs its own fixes only', async (t) => {
  const { folder, file, out } = writeCampaign(t, tapeCampaign({ methods: ['trilateration', 'mine.mjs'] }));
  writeFileSync(join(folder, 'mine.mjs'), 'export default { fuse() { throw new TypeError("oops"); } };');
  const { fixes } = await runCampaign(loadCampaign(file), { directory: out, jobs: 1 });
  t.match(fixes.slice(0, 2), [{ status: 'ok' }, { status: 'failed', reason: 'oops' }]);
});
