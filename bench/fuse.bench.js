// One LTE station and one router elsewhere, apart and fused, on the demo's floor.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadCampaign, runCampaign } from '#dist/index.js';
import { ROOT } from '#support/cli.js';
import { scoreMethod } from '#support/sites.js';
import { figure } from './figure.js';

const set = {
  anchors: [
    { name: 'station', xM: 10, yM: 0.4, facingDeg: 90 },
    { name: 'router', xM: 0.5, yM: 9, facingDeg: -15 },
  ],
  radios: [
    { name: 'lte', adapter: 'simulated', technology: 'lte', anchors: ['station'], soundings: 24, lmuSoundings: 3 },
    { name: 'ac', adapter: 'simulated', technology: 'ac', anchors: ['router'], streams: 2, frames: 2, exchanges: 24 },
  ],
  fuse: [{ name: 'both', radios: ['lte', 'ac'] }],
  methods: ['default'],
  sweep: { grid: { seed: Array.from({ length: 10 }, (_, i) => 9001 + i) } },
};

const directory = mkdtempSync(join(tmpdir(), 'locbed-'));
try {
  const { fixes } = await runCampaign(loadCampaign(join(ROOT, 'examples/demo.yaml'), { set }), { directory });
  // A point that either radio lost would make the comparison unequal.
  const lost = new Set(fixes.filter(({ fix }) => !fix).map(({ caseIndex, point }) => `${caseIndex} ${point}`));
  const shared = fixes.filter(({ caseIndex, point }) => !lost.has(`${caseIndex} ${point}`));
  const [lte, ac, both] = ['lte', 'ac', 'both'].map((name) =>
    scoreMethod(
      shared.filter(({ radio }) => radio === name),
      'default',
    ),
  );
  const origin = 'simulated';
  figure('Points left out, of ten seeds', lost.size, { origin });
  for (const [key, what] of Object.entries({ medianM: 'median', p90M: '90th percentile' })) {
    figure(`LTE station, ${what}`, lte[key], { unit: 'm', origin });
    figure(`802.11ac router, ${what}`, ac[key], { unit: 'm', origin });
    figure(`Fused, ${what}`, both[key], { unit: 'm', origin, atMost: Number(Math.min(lte[key], ac[key]).toFixed(3)) });
  }
  figure('Fused, truths in the 95 % ellipse', 100 * both.coverage, { unit: '%', origin, atLeast: 90, atMost: 99 });
} finally {
  rmSync(directory, { recursive: true, force: true });
}
