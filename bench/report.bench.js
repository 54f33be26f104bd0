// How the time and the size of a report grow with the run. The results are made up, with two radios and two anchors.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { writeReport } from '#dist/report/write-report.js';
import { madeUpRun, somePoints } from '#support/made-up-run.js';
import { figure } from './figure.js';

const methods = ['default', 'music'];

function measure(pointCount, caseCount) {
  const cases = caseCount === 1 ? [{}] : indices(caseCount).map((snrDb) => ({ snrDb }));
  return costOf(madeUpRun({ points: somePoints(pointCount), cases, methods }));
}

function measureWalk(durationS) {
  const random = new Random('walk');
  const walks = [{ name: 'long', durationS, windowS: 0.5 }];
  const results = madeUpRun({ points: [], walks, methods, errorM: () => 0.3 * Math.exp(random.normal()) });
  // As they are stored and read again.
  return costOf(JSON.parse(JSON.stringify(results)));
}

function costOf(results) {
  const folder = mkdtempSync(join(tmpdir(), 'locbed-'));
  try {
    const before = process.cpuUsage();
    const file = writeReport(results, folder);
    const { user, system } = process.cpuUsage(before);
    return { seconds: (user + system) / 1e6, megabytes: statSync(file).size / 1e6 };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

// Compiles the code, which would otherwise count against the smaller run and flatter the ratio.
measure(100, 10);
const [hundred, thousand] = [measure(100, 1), measure(1000, 1)];
figure('report of 1000 points and 4000 maps, CPU time', thousand.seconds, { unit: 's', origin: 'timed' });
figure('report of 1000 points against 100, CPU time', thousand.seconds / hundred.seconds, {
  unit: 'x',
  origin: 'timed',
  atMost: 11,
});
figure('report of 1000 points and 4000 maps, size', thousand.megabytes, { unit: 'MB', origin: 'simulated' });
const [few, many] = [measure(24, 100), measure(24, 1000)];
figure('report of 1000 sweep cases against 100, CPU time', many.seconds / few.seconds, {
  unit: 'x',
  origin: 'timed',
  atMost: 11,
});
const [short, hour] = [measureWalk(360), measureWalk(3600)];
figure('report of a walk of 7200 windows, CPU time', hour.seconds, { unit: 's', origin: 'timed' });
figure('report of a walk of 7200 windows against 720, CPU time', hour.seconds / short.seconds, {
  unit: 'x',
  origin: 'timed',
  atMost: 11,
});
figure('report of a walk of 7200 windows, size', hour.megabytes, { unit: 'MB', origin: 'simulated', atMost: 4 });
