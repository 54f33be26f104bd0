// `locbed plan` against simulated campaigns, and its time on a large floor.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { mountsOn } from '#dist/campaign/plan/mounts.js';
import { planCampaign } from '#dist/campaign/plan/plan.js';
import { runCampaign } from '#dist/campaign/run.js';
import { Random } from '#dist/dsp/random.js';
import { median } from '#dist/dsp/statistics.js';
import { spreadEvenly } from '#dist/channel/subset.js';
import { figure, measureCommand } from './figure.js';

/** The model was not chosen with this one. */
const SEED = 9003;
const POINTS = 24;
const PREDICTED_SITES = ['auditorium', 'office', 'high-density', 'medium-density', 'low-density', 'single-ap'];
const ANCHORS_BY_SITE = { office: 2, 'medium-density': 3, 'low-density': 4 };
/** Short captures, since each site is run eleven times. */
const LIGHT = [{ name: 'ac', adapter: 'simulated', technology: 'ac', streams: 1, frames: 2, exchanges: 16 }];

const folder = mkdtempSync(join(tmpdir(), 'locbed-bench-'));

/**
 * @param {string} site
 * @param {Record<string, unknown>} changes
 */
function load(site, changes = {}, draft = false) {
  const file = fileURLToPath(new URL(`../examples/sites/${site}.yaml`, import.meta.url));
  const points = spreadEvenly(loadCampaign(file).campaign.points, POINTS);
  return loadCampaign(file, { set: { seed: SEED, methods: ['default'], points, ...changes }, draft });
}

/**
 * The median error of each radio, in which a failed fix counts as the worst.
 * @param {import('#dist/campaign/file/load.js').LoadedCampaign} loaded
 */
async function simulate(loaded) {
  const directory = join(folder, 'run');
  const { fixes } = await runCampaign(loaded, { directory, jobs: 1 });
  rmSync(directory, { recursive: true });
  return loaded.campaign.radios.map(({ name }) =>
    median(fixes.filter(({ radio }) => radio === name).map(({ errorM }) => errorM ?? Infinity)),
  );
}

async function predictions() {
  for (const site of PREDICTED_SITES) {
    const loaded = load(site);
    const simulatedM = await simulate(loaded);
    for (const [i, { radio, medianM }] of (await planCampaign(loaded)).radios.entries()) {
      const what = `${site}, ${radio}: predicted median of ${medianM} m over the campaign's`;
      figure(what, Number(medianM) / simulatedM[i], { origin: 'simulated', atLeast: 0.5, atMost: 2 });
    }
  }
}

/** The random anchors hang on the same walls and face into the floor too. */
async function placements() {
  for (const [site, count] of Object.entries(ANCHORS_BY_SITE)) {
    const plan = await planCampaign(load(site, { radios: LIGHT, anchors: [] }, true), { addAnchors: count });
    const [mounts, random] = [mountsOn(plan.floor, 500), new Random('placements', site)];
    const drawn = Array.from({ length: 10 }, () =>
      plan.anchors.map(({ name }) => ({ name, ...mounts[random.integer(mounts.length)] })),
    );
    const mediansM = [];
    for (const anchors of [plan.anchors, ...drawn])
      mediansM.push(...(await simulate(load(site, { radios: LIGHT, anchors }))));
    const [proposedM, ...randomM] = mediansM;
    const beaten = randomM.filter((valueM) => valueM > proposedM).length;
    const what = `${site}: ${count} proposed anchors, which give ${proposedM.toFixed(2)} m and beat ${beaten} of ten random placements`;
    figure(`${what}, over their median`, proposedM / median(randomM), { origin: 'simulated', atMost: 1 });
  }
}

/** 40 m by 25 m in 100 walls, with three radios and a fusion. */
function time() {
  const walls = Array.from({ length: 50 }, (_, i) => [4 * (i % 10), 5 * Math.floor(i / 10)]).flatMap(([xM, yM]) => [
    { fromM: [xM + 2, yM], toM: [xM + 2, yM + 4] },
    { fromM: [xM, yM + 2.5], toM: [xM + 3, yM + 2.5] },
  ]);
  const radios = ['lte', 'ac', 'ax'].map((name) => ({ name, adapter: 'simulated', technology: name }));
  const fuse = [{ name: 'both', radios: ['lte', 'ac'] }];
  const file = join(folder, 'large.yaml');
  writeFileSync(file, JSON.stringify({ seed: SEED, floor: { widthM: 40, depthM: 25, walls }, radios, fuse }));
  const { seconds } = measureCommand(['plan', file, '--add-anchors', '8', '--out', join(folder, 'plan')]);
  figure('Eight anchors for three radios on 1000 m² with 100 walls', seconds, {
    unit: 's',
    origin: 'timed',
    atMost: 20,
  });
}

try {
  time();
  await predictions();
  await placements();
} finally {
  rmSync(folder, { recursive: true });
}
