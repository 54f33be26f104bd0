import { existsSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { loadCampaign, runCampaign } from '#dist/index.js';
import { readLines, tapeCampaign, writeCampaign } from '#support/campaigns.js';

const run = ({ file, out }, set) => runCampaign(loadCampaign(file, { set }), { directory: out, jobs: 1, resume: true });

t.test('hooks run around each point, whose name stays text', async (t) => {
  const name = `$(touch made) "it's"`;
  const hooks = {
    before: 'echo "to $LOCBED_POINT at $LOCBED_X_M $LOCBED_Y_M" >> events.log',
    after: 'echo parked >> events.log; echo all is well',
  };
  const bench = writeCampaign(t, tapeCampaign({ points: [{ name, xM: 2.5, yM: 3 }], hooks }));
  await run(bench);
  t.same(readLines(bench.folder, 'events.log'), [
    'start 0',
    `to ${name} at 2.5 3`,
    `capture ${name}`,
    'parked',
    'stop',
  ]);
  t.same(readLines(bench.out, 'hooks.log'), ['all is well']);
  t.notOk(existsSync(join(bench.folder, 'made')));
});

t.test('a hook that fails or hangs ends the run before the capture, and a mended one takes it up', async (t) => {
  const hooks = { before: '[ "$LOCBED_POINT" != p2 ] || { echo wheel stuck; exit 4; }' };
  const bench = writeCampaign(t, tapeCampaign({ hooks }));
  await t.rejects(run(bench), /hooks\.before at point "p2".* status 4\n.*wheel stuck\n.*--resume/);
  await t.rejects(run(bench, { hooks: { before: 'sleep 600', timeoutS: 0.2 } }), /did not finish within 0\.2 s/);
  t.same(readLines(bench.folder, 'events.log'), ['start 0', 'capture p1', 'stop', 'start 0', 'stop']);
  t.match((await run(bench, { 'hooks.before': 'true' })).summary[0], { scored: 4 });
});
