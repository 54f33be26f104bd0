import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { runCampaign } from '#dist/campaign/run.js';
import { ROOT } from './cli.js';
import { scoreFixes } from './observations.js';

export const loadSite = (site, set) => loadCampaign(join(ROOT, 'examples/sites', `${site}.yaml`), { set });

/** Runs an example site once per seed, on every `stride`-th point, and pools the fixes and observations. */
export async function runSite(site, { seeds, methods, stride = 1, jobs, set }) {
  const points = loadSite(site).campaign.points.filter((_, index) => index % stride === 0);
  const pooled = { fixes: [], observations: [] };
  for (const seed of seeds) {
    const directory = mkdtempSync(join(tmpdir(), 'locbed-'));
    try {
      const { fixes, observations } = await runCampaign(loadSite(site, { seed, methods, points, ...set }), {
        directory,
        jobs,
      });
      pooled.fixes.push(...fixes);
      pooled.observations.push(...observations);
    } finally {
      rmSync(directory, { recursive: true, force: true });
    }
  }
  return pooled;
}

/** One method's figures over a run's fixes. A point without a fix would flatter them, and is an error. */
export function scoreMethod(fixes, method) {
  const own = fixes.filter((row) => row.method === method);
  const failed = own.find(({ fix }) => !fix);
  if (failed) throw new Error(`${method} failed at ${failed.point}: ${failed.reason}`);
  return scoreFixes(own.map(({ fix, trueXM, trueYM }) => ({ fix, truth: { xM: trueXM, yM: trueYM } })));
}
