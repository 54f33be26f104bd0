// The thesis's methods on the simulated example sites, beside the medians that the thesis measured in the real ones.
// It checks the simulator, and has no targets. It prints the table of docs/simulator.md.
import { median } from '#dist/dsp/statistics.js';
import { runSite } from '#support/sites.js';

const SEEDS = [9001, 9002, 9003];

/** `measuredM` is by method. The larger sites are run on every second point. */
const ROWS = [
  { title: 'Auditorium, LTE', site: 'auditorium', section: '3.5.3', measuredM: { 'srs-music': 1.76 } },
  { title: 'Office, LTE, LOS', site: 'office', los: true, section: '3.5.3', measuredM: { 'srs-music': 2.12 } },
  { title: 'Office, LTE, NLOS', site: 'office', los: false, section: '3.5.3', measuredM: { 'srs-music': 4.67 } },
  {
    title: 'High density',
    site: 'high-density',
    stride: 2,
    section: '4.4.3',
    measuredM: { 'ubilocate-adt': 0.3, 'ubilocate-at': 0.4, spotfi: 0.6, spring: 0.7, fusic: 1.7 },
  },
  {
    title: 'Medium density',
    site: 'medium-density',
    stride: 3,
    section: '4.4.4',
    measuredM: { 'ubilocate-adt': 0.75, 'ubilocate-at': 0.75, spotfi: 3, spring: 2, fusic: 2.1 },
  },
  {
    title: 'NLOS only',
    site: 'nlos-only',
    stride: 3,
    section: '4.4.4',
    measuredM: { 'ubilocate-adt': 1.1, 'ubilocate-at': 1.2, spotfi: 3.5, spring: 4, fusic: 2.6 },
  },
  {
    title: 'Low density',
    site: 'low-density',
    stride: 2,
    section: '4.4.5',
    measuredM: { 'ubilocate-adt': 1, 'ubilocate-at': 1, spotfi: 4.1, spring: 4 },
  },
  ...[
    ['ac', true, 0.37],
    ['ax', true, 0.21],
    ['ac', false, 2.1],
    ['ax', false, 1.2],
  ].map(([radio, los, medianM]) => ({
    title: `One router, 802.11${radio}, ${los ? 'LOS' : 'NLOS'}`,
    site: 'single-ap',
    radio,
    los,
    section: '5.5',
    measuredM: { 'ubilocate-adt': medianM },
  })),
];

/** A point without a fix counts as the worst, as in the thesis's distributions, which then stop short of 1. */
const medianErrorM = (fixes) => median(fixes.map(({ errorM }) => errorM ?? Number.MAX_VALUE));
const shown = (errorM) => (errorM < 1e9 ? errorM.toFixed(errorM < 0.995 ? 2 : 1) : 'no fix');

const runs = new Map();
console.log('| Site | Section | Method | Measured (m) | Simulated (m) | Least and most of the seeds | Ratio |');
console.log('|---|---|---|---|---|---|---|');
for (const { title, site, stride, radio, los, section, measuredM } of ROWS) {
  if (!runs.has(site)) {
    runs.set(site, []);
    const methods = Object.keys(measuredM);
    for (const seed of SEEDS) runs.get(site).push((await runSite(site, { seeds: [seed], methods, stride })).fixes);
  }
  for (const [method, realM] of Object.entries(measuredM)) {
    const isOurs = (row) => row.method === method && row.radio === (radio ?? row.radio) && row.los === (los ?? row.los);
    const bySeed = runs.get(site).map((fixes) => fixes.filter(isOurs));
    const [pooledM, mediansM] = [medianErrorM(bySeed.flat()), bySeed.map(medianErrorM)];
    const spread = `${shown(Math.min(...mediansM))} to ${shown(Math.max(...mediansM))}`;
    const cells = [title, section, `\`${method}\``, realM, shown(pooledM), spread, (pooledM / realM).toFixed(1)];
    console.log(`| ${cells.join(' | ')} |`);
  }
}
