// Walks as a campaign runs them. `node bench/walk.bench.js 5` takes five minutes of walk in place of the hour.
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { analyzeRun } from '#dist/campaign/analyze.js';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { runCampaign } from '#dist/campaign/run.js';
import { surveyRun } from '#dist/campaign/survey/survey-run.js';
import { distanceM } from '#dist/channel/site.js';
import { quantile, sum } from '#dist/dsp/statistics.js';
import { writeSiteModel } from '#dist/site/model-file.js';
import { FLOOR, ftmCampaign, locateWalk, WALKS } from '#support/ftm-walks.js';
import { dataFolder, figure, measureCommand } from './figure.js';

const MINUTES = Number(process.argv[2] ?? 60);
const TRUTH_SHIFT_S = 2;
const folder = mkdtempSync(join(tmpdir(), 'locbed-'));

function write(campaign) {
  const file = join(folder, 'campaign.yaml');
  writeFileSync(file, stringify(campaign));
  return file;
}

function errorFigures(what, fixes) {
  const errorsM = fixes.flatMap(({ errorM }) => errorM ?? []);
  figure(`FTM campaign, ${what}: median`, quantile(errorsM, 0.5), { unit: 'm', origin: 'measured' });
  figure(`FTM campaign, ${what}: 90th percentile`, quantile(errorsM, 0.9), { unit: 'm', origin: 'measured' });
}

async function ftmWalks(data) {
  const directory = join(folder, 'ftm');
  const { fixes, findings } = await runCampaign(await loadCampaign(write(ftmCampaign(data, WALKS, folder))), {
    directory,
  });
  errorFigures('smoothed', fixes);
  figure('FTM campaign: findings of the self-check', findings.length, { origin: 'measured' });
  const apartM = WALKS.flatMap((walk) => {
    const own = fixes.filter((row) => row.walk === walk);
    return locateWalk(data, walk, folder, { track: true, bounds: FLOOR }).map(({ fix }, i) =>
      distanceM(fix, own[i].fix),
    );
  });
  figure('FTM campaign: furthest from locate --track', Math.max(...apartM), {
    unit: 'm',
    origin: 'measured',
    atMost: 0.01,
  });

  const analyze = (set) => analyzeRun(directory, { set, reset: true });
  for (const tracker of ['live', 'none'])
    errorFigures(`tracker ${tracker}`, (await analyze({ 'walks.*.tracker': tracker })).fixes);

  // The recordings have offsets of their own, so a shift shows as a change of the fit.
  const fitted = await analyze({ 'walks.*.clockOffsetS': 'fit' });
  errorFigures('smoothed, clock fitted', fitted.fixes);
  ftmCampaign(data, WALKS, folder, { truthShiftS: TRUTH_SHIFT_S });
  const truths = Object.fromEntries(WALKS.map((walk) => [`walks.${walk}.truth`, join(folder, `${walk}.tum`)]));
  const shifted = await analyze({ 'walks.*.clockOffsetS': 'fit', ...truths });
  fitted.walks.forEach(({ name, clockOffsetS }, i) => {
    figure(`FTM campaign, ${name}: its own clock offset`, clockOffsetS, { unit: 's', origin: 'measured' });
    const missS = Math.abs(clockOffsetS - shifted.walks[i].clockOffsetS - TRUTH_SHIFT_S);
    figure(`FTM campaign, ${name}: a shift of 2 s is missed by`, missS, { unit: 's', origin: 'measured', atMost: 0.3 });
  });

  await analyze({});
  const site = join(folder, 'site.json');
  writeSiteModel(site, await surveyRun(directory, { walks: WALKS.slice(0, 2) }));
  const isLast = ({ walk }) => walk === WALKS[2];
  errorFigures(WALKS[2], fixes.filter(isLast));
  errorFigures(`${WALKS[2]} with a site model from the other two`, (await analyze({ site })).fixes.filter(isLast));
}

/** Simulates a walk of five 802.11ac anchors, and analyses it in a process of its own. */
function longWalk(minutes) {
  const file = write({
    seed: 1,
    floor: { widthM: 20, depthM: 13, walls: [{ fromM: [0, 9.5], toM: [20, 9.5], material: 'drywall' }] },
    anchors: [
      { name: 'south', xM: 10, yM: 0.4, facingDeg: 90 },
      { name: 'west', xM: 0.5, yM: 6, facingDeg: 0 },
      { name: 'east', xM: 19.5, yM: 5, facingDeg: 180 },
      { name: 'north-west', xM: 5, yM: 12.6, facingDeg: -90 },
      { name: 'north-east', xM: 15, yM: 12.6, facingDeg: -90 },
    ],
    walks: [
      {
        name: 'long',
        route: [
          [3, 3],
          [17, 3],
          [17, 11],
          [3, 11],
          [3, 3],
        ],
        durationS: 60 * minutes,
      },
    ],
    // Two frames a second for the angle, and the simulator's usual ranging frames beside them.
    radios: [{ name: 'ac', adapter: 'simulated', technology: 'ac', streams: 1, framesPerS: 2 }],
  });
  const directory = join(folder, `walk-${minutes}`);
  measureCommand(['run', file, '--out', directory, '--set', 'methods=[rssi]', '--json']);
  const captures = join(directory, 'captures');
  const bytes = sum(readdirSync(captures, { recursive: true }).map((path) => statSync(join(captures, path)).size));
  const analysed = measureCommand(['analyze', directory, '--set', 'methods=[default]', '--json']);
  rmSync(directory, { recursive: true });
  return { ...analysed, capturesMB: bytes / 2 ** 20 };
}

try {
  const data = dataFolder();
  if (data) await ftmWalks(data);
  if (MINUTES > 0) {
    const [short, long] = [longWalk(MINUTES / 10), longWalk(MINUTES)];
    const what = `a walk of ${MINUTES} minutes`;
    const [{ medianM }] = JSON.parse(long.stdout).results;
    figure(`${what}: median error`, medianM, { unit: 'm', origin: 'simulated' });
    figure(`${what}: time to analyse, over its length`, long.seconds / (60 * MINUTES), {
      origin: 'timed',
      atMost: 0.1,
    });
    figure(`${what}: captures`, long.capturesMB, { unit: 'MB', origin: 'simulated' });
    figure(`${what}: peak memory`, long.peakMB, { unit: 'MB', origin: 'timed' });
    const growth = (long.peakMB - short.peakMB) / (long.capturesMB - short.capturesMB);
    figure(`${what}: growth of memory over growth of captures, from a tenth of it`, growth, {
      origin: 'timed',
      atMost: 0.25,
    });
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
