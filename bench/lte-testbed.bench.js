// The virtual testbed's example campaign, on the real srsRAN and GNU Radio. The channel is simulated.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readCsv } from '#support/campaigns.js';
import { runVirtualExample } from '#support/srsran.js';
import { figure } from './figure.js';

const inMetres = { unit: 'm', origin: 'simulated' };

async function printRun(site, overrides) {
  const folder = mkdtempSync(join(tmpdir(), 'locbed-'));
  try {
    const { run, out } = await runVirtualExample(folder, overrides);
    if (run.status !== 0) throw new Error(run.stderr);
    for (const { method, isDefault, condition, scored, medianM, maxM } of run.json.results) {
      if (condition !== 'los') continue;
      const what = `${site}, ${method}, ${scored} points in line of sight`;
      figure(`${what}: median error`, medianM, { ...inMetres, atMost: isDefault ? 2 : undefined });
      figure(`${what}: largest error`, maxM, inMetres);
    }
    const far = readCsv(out, 'observations.csv').find(({ point, method }) => point === 'far' && method === 'default');
    figure(
      `${site}, range error at 184 m, past a change of timing advance`,
      Math.abs(far.range_m - far.true_range_m),
      inMetres,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.env.LOCBED_SRSRAN) {
  await printRun('virtual testbed', []);
  await printRun('virtual testbed in free space', ['floor.walls=[]', 'floor.randomScatterers=0']);
} else console.log('Skipped: set LOCBED_SRSRAN to the build folder of a patched srsRAN.');
