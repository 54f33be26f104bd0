// The demo's time and accuracy over seeds, and how a run's time grows with its points.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { figure, measureCommand } from './figure.js';

const SEEDS = [1, 9001, 9002, 9003];
const MEDIAN_TARGETS_M = { lte: 2, ac: 0.75, ax: 0.5 };

const folder = mkdtempSync(join(tmpdir(), 'locbed-bench-'));

/**
 * @param {string} example
 * @param {string[]} changes
 */
function run(example, changes) {
  const out = join(folder, 'run');
  const file = fileURLToPath(new URL(`../examples/${example}`, import.meta.url));
  const { seconds, stdout } = measureCommand([
    'run',
    file,
    '--out',
    out,
    '--json',
    ...changes.flatMap((change) => ['--set', change]),
  ]);
  const reportMB = statSync(join(out, 'report.html')).size / 1e6;
  rmSync(out, { recursive: true });
  const { results, findings = [] } = JSON.parse(stdout);
  return { seconds, reportMB, findings, rows: results.filter(({ condition }) => condition === 'all') };
}

try {
  const demos = SEEDS.map((seed) => run('demo.yaml', [`seed=${seed}`]));
  const rows = demos.flatMap((demo) => demo.rows);
  const ofSeeds = `of ${SEEDS.length} seeds`;
  figure(`Demo, slowest ${ofSeeds}`, Math.max(...demos.map(({ seconds }) => seconds)), {
    unit: 's',
    origin: 'timed',
    atMost: 20,
  });
  figure(
    'Demo, failed fixes',
    rows.reduce((count, { failed }) => count + failed, 0),
    { origin: 'simulated', atMost: 0 },
  );
  figure(`Demo, findings of the self-check on ${SEEDS.length} seeds`, demos.flatMap((demo) => demo.findings).length, {
    origin: 'simulated',
    atMost: 0,
  });
  for (const [technology, atMost] of Object.entries(MEDIAN_TARGETS_M)) {
    const mediansM = rows.filter((row) => row.isDefault && row.technology === technology).map(({ medianM }) => medianM);
    figure(`Demo, ${technology} median error, worst ${ofSeeds}`, Math.max(...mediansM), {
      unit: 'm',
      origin: 'simulated',
      atMost,
    });
  }

  const light = ['radios.lte=null', 'methods=[default]', 'radios.ac.bandwidthMHz=40', 'radios.ac.streams=1'];
  const [hundred, thousand] = [
    '{ fromM: [1.5, 0.5], toM: [7.8, 6.8], stepM: 0.7 }',
    '{ fromM: [1.1, 0.5], toM: [10.85, 6.5], stepM: 0.25 }',
  ].map((grid) => run('starter.yaml', [...light, `points={ grid: ${grid} }`]));
  const counts = [hundred, thousand].map(({ rows: [{ scored, failed }] }) => scored + failed);
  figure(`Run of ${counts[1]} points over one of ${counts[0]}`, thousand.seconds / hundred.seconds, {
    unit: 'times',
    origin: 'timed',
    atMost: 11,
  });
  figure(`Report of ${counts[1]} points`, thousand.reportMB, { unit: 'MB', origin: 'simulated' });
} finally {
  rmSync(folder, { recursive: true });
}
