import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readJson, readLines, readText, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed, ROOT, scratchFolder } from '#support/cli.js';
import { needsSlurm, startSlurm } from '#support/slurm.js';

// Notes which task fuses which point, and ends task 1 as a node would that runs out of memory.
const FRAGILE_METHOD = `import { appendFileSync, existsSync } from 'node:fs';
export default {
  fuse([{ rangeM }]) {
    const task = process.env.SLURM_ARRAY_TASK_ID;
    if (task === '1' && existsSync(new URL('broken', import.meta.url))) process.exit(137);
    appendFileSync(new URL('tasks.log', import.meta.url), task + '\\n');
    return { xM: rangeM, yM: 0 };
  },
};`;

t.test('on a real Slurm', needsSlurm, async (t) => {
  const env = await startSlurm(t);

  await t.test('the sweep of antennas and bandwidths gives its twelve cases, as it does locally', async (t) => {
    const folder = scratchFolder(t);
    const [local, cluster] = ['local', "cluster $(run) 'one'"].map((name) => join(folder, name));
    const twoPoints = ['--set', 'points.grid.stepM=9', '--set', 'simulation.exact=true'];
    const sweep = ['run', join(ROOT, 'examples/antennas-and-bandwidth.yaml'), ...twoPoints, '--out'];
    t.equal((await locbed([...sweep, local])).status, 0);
    t.match(await locbed([...sweep, cluster, '--slurm', '--slurm-tasks', '2'], { env }), {
      status: 0,
      stderr: /Slurm job \d+: 2 of 2 tasks/,
    });
    for (const file of ['fixes.csv', 'observations.csv', 'summary.json']) {
      t.equal(readText(cluster, file), readText(local, file), file);
    }
    t.same(readdirSync(cluster), readdirSync(local));
    const rows = readJson(local, 'summary.json').results.filter((row) => row.isDefault && row.condition === 'all');
    t.same(
      rows.map(({ parameters }) => Object.values(parameters).join('@')),
      [4, 3, 2, 1].flatMap((antennas) => [80, 40, 20].map((bandwidthMHz) => `${antennas}@${bandwidthMHz}`)),
    );
    t.ok(rows[0].medianM < rows[11].medianM / 2, 'the largest radio beats the smallest');
  });

  await t.test('more than 500 estimates are split in two unasked', async (t) => {
    const points = { grid: { fromM: [2, 2], toM: [8, 8], stepM: 1 } };
    const sweep = { grid: { 'analysis.bandwidthMHz': [20, 40, 80, 160] } };
    const { file, out } = writeCampaign(t, tapeCampaign({ points, sweep }));
    t.match(await locbed(['run', file, '--out', out, '--slurm'], { env }), { status: 0, stderr: /: 2 of 2 tasks/ });
  });

  await t.test("a walk's pieces are estimated there beside the points", async (t) => {
    const route = [
      [2, 2],
      [8, 2],
    ];
    const { file, out } = writeCampaign(t, tapeCampaign({ walks: [{ name: 'line', route, pieceS: 2 }] }));
    const { json } = await locbed(['run', file, '--out', out, '--slurm', '--slurm-tasks', '2', '--json'], { env });
    const rows = json.results.filter(({ condition }) => condition === 'all');
    t.match(rows, [{ scored: 4 }, { walk: 'line', scored: 6 }]);
    t.ok(rows.every(({ maxM }) => maxM < 0.01));
  });

  await t.test('a failed task is named, and submitted again alone', async (t) => {
    const { folder, file, out } = writeCampaign(t, tapeCampaign({ methods: ['fragile.mjs'] }));
    writeFileSync(join(folder, 'fragile.mjs'), FRAGILE_METHOD);
    writeFileSync(join(folder, 'broken'), '');
    const flags = ['--slurm', '--slurm-tasks', '4', '--slurm-option=--partition=main'];
    t.match(await locbed(['run', file, '--out', out, ...flags], { env }), {
      status: 1,
      stderr: /1 of 4 Slurm tasks failed \(1\): see .*task-1\.log/,
    });
    t.ok(existsSync(join(out, 'slurm/task-1.log')));
    rmSync(join(folder, 'broken'));
    t.match(await locbed(['analyze', out, ...flags], { env }), { status: 0, stderr: /1 of 4 tasks \(1\)/ });
    t.same(readLines(folder, 'tasks.log').sort(), ['0', '1', '2', '3']);
    t.equal(readJson(out, 'summary.json').results[0].scored, 4);
    t.match(await locbed(['analyze', out, '--slurm', '--slurm-option=--partition=none'], { env }), {
      status: 1,
      stderr: /invalid partition/i,
    });
  });
});
