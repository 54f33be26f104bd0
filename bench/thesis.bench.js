// The thesis's methods on the simulated example sites, beside the medians that the thesis measured in the real ones.
// It checks the simulator, and has no targets. It prints the table of docs/simulator.md.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCampaign } from '#dist/campaign/run.js';
import { median } from '#dist/dsp/statistics.js';
import { loadSite } from '#support/sites.js';

const SEEDS = [9001, 9002, 9003, 9004];

/** Each seed takes every `stride`-th point, from a start of its own. */
const RUNS = {
  auditorium: { stride: 2 },
  office: { stride: 1 },
  'high-density': { stride: 4 },
  // Its second case is nlos-only.yaml, from the same estimates.
  'medium-density': { stride: 8, sweep: { grid: { 'analysis.nlosOnly': [false, true] } } },
  'low-density': { stride: 8 },
  'single-ap': { stride: 3 },
};

const lte = (medianM) => ({ 'srs-music': medianM });
const wifi = (...mediansM) =>
  Object.fromEntries(mediansM.map((m, i) => [['ubilocate-adt', 'ubilocate-at', 'spotfi', 'spring', 'fusic'][i], m]));

/** The title, the site, the thesis's section, the medians that it measured by method, and which fixes count. */
const ROWS = [
  ['Auditorium, LTE', 'auditorium', '3.5.3', lte(1.76)],
  ['Office, LTE, LOS', 'office', '3.5.3', lte(2.12), { los: true }],
  ['Office, LTE, NLOS', 'office', '3.5.3', lte(4.67), { los: false }],
  ['High density', 'high-density', '4.4.3', wifi(0.3, 0.4, 0.6, 0.7, 1.7)],
  ['Medium density', 'medium-density', '4.4.4', wifi(0.75, 0.75, 3, 2, 2.1), { caseIndex: 0 }],
  ['NLOS only', 'medium-density', '4.4.4', wifi(1.1, 1.2, 3.5, 4, 2.6), { caseIndex: 1 }],
  ['Low density', 'low-density', '4.4.5', wifi(1, 1, 4.1, 4)],
  ['One router, 802.11ac, LOS', 'single-ap', '5.5', wifi(0.37), { radio: 'ac', los: true }],
  ['One router, 802.11ax, LOS', 'single-ap', '5.5', wifi(0.21), { radio: 'ax', los: true }],
  ['One router, 802.11ac, NLOS', 'single-ap', '5.5', wifi(2.1), { radio: 'ac', los: false }],
  ['One router, 802.11ax, NLOS', 'single-ap', '5.5', wifi(1.2), { radio: 'ax', los: false }],
];

async function fixesOf(site, methods) {
  const { stride, ...changes } = RUNS[site];
  const all = loadSite(site).campaign.points;
  const fixes = [];
  for (const [start, seed] of SEEDS.entries()) {
    const points = all.filter((_, index) => (index + start) % stride === 0);
    const directory = mkdtempSync(join(tmpdir(), 'locbed-bench-'));
    try {
      fixes.push(...(await runCampaign(loadSite(site, { seed, methods, points, ...changes }), { directory })).fixes);
    } finally {
      rmSync(directory, { recursive: true });
    }
  }
  return fixes;
}

const fixesBySite = {};
console.log('| Site | Section | Method | Measured (m) | Simulated (m) | Ratio | Simulated points |');
console.log('|---|---|---|---|---|---|---|');
for (const [title, site, section, measuredM, wanted] of ROWS) {
  fixesBySite[site] ??= await fixesOf(site, Object.keys(measuredM));
  for (const [method, realM] of Object.entries(measuredM)) {
    const conditions = Object.entries({ method, ...wanted });
    const fixes = fixesBySite[site].filter((row) => conditions.every(([key, value]) => row[key] === value));
    // A point without a fix counts as the worst, as in the thesis's distributions, which then stop short of 1.
    const medianM = median(fixes.map(({ errorM }) => errorM ?? Number.MAX_VALUE));
    const lost = fixes.filter(({ fix }) => !fix).length;
    const points = `${fixes.length}${lost > 0 ? `, ${lost} without a fix` : ''}`;
    const cells = [
      title,
      section,
      `\`${method}\``,
      realM,
      medianM.toPrecision(2),
      (medianM / realM).toFixed(1),
      points,
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
}
