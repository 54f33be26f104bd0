// Position accuracy on the simulated example sites, with seeds that nothing was tuned on, and on measured FTM walks.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { distanceM } from '#dist/channel/site.js';
import { indices } from '#dist/channel/subset.js';
import { shiftedInTime } from '#dist/channel/trajectory.js';
import { Random } from '#dist/dsp/random.js';
import { mean, quantile } from '#dist/dsp/statistics.js';
import { positionBound } from '#dist/locate/bound.js';
import { fuseRobustly } from '#dist/locate/robust.js';
import { fitClockOffset } from '#dist/track/clock-offset.js';
import { trackLive } from '#dist/track/live.js';
import { trackClient } from '#dist/track/track.js';
import { AMBIGUOUS_SITES, walkPast } from '#support/ambiguous-walks.js';
import { locateWalk, SPARSE_SITES, WALKS } from '#support/ftm-walks.js';
import { CORNERS, angleOnly, noisy, observe, observeAll, scoreFixes } from '#support/observations.js';
import { runSite, scoreMethod } from '#support/sites.js';
import { dataFolder, figure } from './figure.js';

const SEEDS = [9001, 9002, 9003];
const simulated = { origin: 'simulated' };

function printErrors(what, { medianM, p90M }, origin, targets = {}) {
  figure(`${what}, median`, medianM, { unit: 'm', origin, atMost: targets.medianM });
  figure(`${what}, 90th percentile`, p90M, { unit: 'm', origin, atMost: targets.p90M });
}

function printCoverage(what, fixes) {
  const { coverage } = scoreMethod(fixes, 'default');
  figure(`${what}, truths in the 95 % ellipse`, 100 * coverage, { ...simulated, unit: '%', atLeast: 90, atMost: 99 });
}

async function wifiSite(site) {
  const { fixes } = await runSite(site, { seeds: SEEDS, methods: ['default', 'ubilocate-adt'] });
  const [ours, theirs] = ['default', 'ubilocate-adt'].map((method) => scoreMethod(fixes, method));
  printErrors(`${site}, default`, ours, 'simulated');
  printErrors(`${site}, ubilocate-adt`, theirs, 'simulated');
  figure(`${site}, ratio of the medians`, ours.medianM / theirs.medianM, { ...simulated, atMost: 0.5 });
  figure(`${site}, ratio of the 90th percentiles`, ours.p90M / theirs.p90M, { ...simulated, atMost: 1 });
  printCoverage(site, fixes);
}

async function lteSites() {
  const options = { seeds: SEEDS, methods: ['default', 'srs-music', 'srs-interpolated'] };
  const runs = [await runSite('auditorium', options), await runSite('office', options)];
  for (const [condition, los, atMost] of [
    ['LOS', true, 0.667],
    ['NLOS', false, 1],
  ]) {
    const rowsOf = (list) => runs.flatMap((run) => run[list]).filter((row) => row.los === los);
    const [ours, theirs] = ['default', 'srs-music'].map((method) => scoreMethod(rowsOf('fixes'), method));
    printErrors(`LTE ${condition}, default`, ours, 'simulated');
    printErrors(`LTE ${condition}, srs-music`, theirs, 'simulated');
    figure(`LTE ${condition}, ratio of the medians`, ours.medianM / theirs.medianM, { ...simulated, atMost });
    const interpolated = scoreMethod(rowsOf('fixes'), 'srs-interpolated');
    printErrors(`LTE ${condition}, srs-interpolated`, interpolated, 'simulated');
    const ratio = ours.medianM / interpolated.medianM;
    figure(`LTE ${condition}, ratio of the medians to srs-interpolated`, ratio, { ...simulated, atMost: 1 });
    for (const [quantity, field] of Object.entries({ angle: 'aoaErrorDeg', range: 'rangeErrorM' })) {
      const [own, music] = ['default', 'srs-interpolated'].map((method) => {
        const errors = rowsOf('observations')
          .filter((row) => row.method === method)
          .map((row) => Math.abs(row[field]));
        return quantile(errors, 0.5);
      });
      const what = `LTE ${condition}, median ${quantity} error per link over that of MUSIC with an interpolated peak`;
      figure(what, own / music, { ...simulated, atMost: 1 });
    }
    const links = rowsOf('observations').filter(({ method }) => method === 'default');
    const held = mean(links.map(({ rangeErrorM, rangeSigmaM }) => Number(Math.abs(rangeErrorM) <= 2 * rangeSigmaM)));
    figure(`LTE ${condition}, range errors within two stated deviations`, 100 * held, { ...simulated, unit: '%' });
  }
  printCoverage(
    'LTE',
    runs.flatMap(({ fixes }) => fixes),
  );
}

function againstTheBound() {
  const random = new Random(9001);
  const levels = { rangeSigmaM: 0.2, aoaSigmaDeg: 2 };
  const anchors = CORNERS.map((anchor) => ({ ...anchor, ...levels }));
  const ratios = Array.from({ length: 1000 }, () => {
    const truth = { xM: random.uniform(1, 11), yM: random.uniform(1, 7) };
    const observations = observeAll(anchors, truth).map((one) => ({ ...noisy(one, random, levels), ...levels }));
    return (distanceM(fuseRobustly(observations, { anchors }), truth) / positionBound(anchors, truth).sigmaM) ** 2;
  });
  figure('Gaussian errors at four anchors, RMS error over the Cramér-Rao bound', Math.sqrt(mean(ratios)), simulated);
}

function printWalks(what, site, fixesOf) {
  const pairs = indices(20).flatMap((walk) => {
    const points = walkPast(site, new Random(SEEDS[0], site.name, walk));
    return fixesOf(points, site).map((fix, i) => ({ fix, truth: points[i].truth }));
  });
  const { p90M, medianSigmaM, coverage } = scoreFixes(pairs);
  figure(`${what}, ${site.name}, 90th percentile`, p90M, { ...simulated, unit: 'm' });
  figure(`${what}, ${site.name}, median stated deviation`, medianSigmaM, { ...simulated, unit: 'm' });
  figure(`${what}, ${site.name}, truths in the 95 % ellipse`, 100 * coverage, { ...simulated, unit: '%' });
}

function simulatedWalks() {
  const measure = (anchor, truth, random) =>
    noisy(observe(anchor, truth), random, { rangeSigmaM: 0.4, aoaSigmaDeg: 3 });
  const withAngles = {
    'four angles and ranges': { anchors: CORNERS, measure },
    'three angles': { anchors: CORNERS.slice(0, 3), measure: (...link) => angleOnly(measure(...link)) },
  };
  for (const [name, site] of Object.entries({ ...AMBIGUOUS_SITES, ...withAngles })) {
    if (name in withAngles) {
      printWalks('Each point alone', { name, ...site }, (points) =>
        points.map((one) => fuseRobustly(one.observations, site)),
      );
    }
    printWalks('--track', { name, ...site }, trackClient);
    printWalks('--live', { name, ...site }, trackLive);
  }
}

function printMeasured(what, pairs, targets) {
  const score = scoreFixes(pairs);
  printErrors(what, score, 'measured', targets);
  figure(`${what}, median stated deviation`, score.medianSigmaM, { unit: 'm', origin: 'measured' });
  figure(`${what}, truths in the 95 % ellipse`, 100 * score.coverage, { unit: '%', origin: 'measured' });
}

/** The recordings have offsets of their own between ranges and truth, so a shift is judged against the unshifted fit. */
function ftmClock(folder, walk, pairs) {
  const lines = readFileSync(join(folder, 'truth/wifi-ftm-ranges', `${walk}.csv`), 'utf8')
    .trim()
    .split('\n');
  const truth = lines.map((line) => line.split(',').map(Number)).map(([timeS, xM, yM]) => ({ timeS, xM, yM }));
  const fixes = pairs.map(({ fix }) => fix);
  const [own, shifted] = [0, -2].map((shiftS) => fitClockOffset(shiftedInTime(truth, shiftS), fixes));
  const measured = { unit: 's', origin: 'measured' };
  figure(`FTM ${walk}, the recording's own clock offset`, own.offsetS, measured);
  figure(`FTM ${walk}, its deviation`, own.sigmaS, measured);
  const foundS = shifted.offsetS - own.offsetS;
  figure(`FTM ${walk}, what a shift of 2 s adds to it`, foundS, { ...measured, atLeast: 1.7, atMost: 2.3 });
}

function ftmWalks(folder) {
  const scratch = mkdtempSync(join(tmpdir(), 'locbed-'));
  const [alone, , live] = [
    ['one-second windows', {}, { medianM: 1.15, p90M: 5 }, 1.5],
    ['--track', { track: true }, { medianM: 0.95, p90M: 2.4 }, 5],
    ['--live', { live: true }],
  ].map(([mode, options, targets, mostMs]) => {
    const started = process.cpuUsage();
    const walks = Object.fromEntries(WALKS.map((walk) => [walk, locateWalk(folder, walk, scratch, options)]));
    const { user, system } = process.cpuUsage(started);
    const all = Object.values(walks).flat();
    const perFixMs = (user + system) / 1000 / all.length;
    figure(`FTM, ${mode}, CPU time of \`locate\` per fix`, perFixMs, { unit: 'ms', origin: 'timed', atMost: mostMs });
    walks['all walks'] = all;
    for (const [walk, pairs] of Object.entries(walks)) printMeasured(`FTM ${walk}, ${mode}`, pairs, targets);
    return walks;
  });
  for (const walk of Object.keys(live)) {
    const [ours, theirs] = [live[walk], alone[walk]].map(scoreFixes);
    const what = `FTM ${walk}, --live over one-second windows`;
    figure(`${what}, median`, ours.medianM / theirs.medianM, { origin: 'measured', atMost: 1 });
    figure(`${what}, 90th percentile`, ours.p90M / theirs.p90M, { origin: 'measured', atMost: 0.9 });
  }
  for (const walk of WALKS) ftmClock(folder, walk, alone[walk]);
  for (const [name, sites] of Object.entries(SPARSE_SITES)) {
    for (const mode of ['track', 'live']) {
      const pairs = sites.flatMap((responders) =>
        WALKS.flatMap((walk) => locateWalk(folder, walk, scratch, { [mode]: true, responders })),
      );
      printMeasured(`FTM all walks, --${mode}, ${name}`, pairs);
    }
  }
  rmSync(scratch, { recursive: true });
}

await wifiSite('medium-density');
await wifiSite('low-density');
await lteSites();
againstTheBound();
simulatedWalks();
const folder = dataFolder();
if (folder) ftmWalks(folder);
