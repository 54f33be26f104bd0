// Fixes from arrival times against the Cramér-Rao bound, with the deviation fitted.
import { Random } from '#dist/dsp/random.js';
import { fitNoise } from '#dist/locate/noise.js';
import { fuseRobustly } from '#dist/locate/robust.js';
import { amongAnchors, aroundHall, errorOverBound, HALL_SCENE, timed } from '#support/arrival-times.js';
import { scoreFixes } from '#support/observations.js';
import { figure } from './figure.js';

const POINTS = 1000;
const CASES = [
  ['among five anchors', 0.3, amongAnchors],
  ['among five anchors', 3, amongAnchors],
  ['18 m from their centre', 1, (random) => aroundHall(random, 18)],
  ['30 m from their centre', 0.5, (random) => aroundHall(random, 30)],
];

for (const [where, sigmaNs, place] of CASES) {
  const random = new Random('tdoa', where, sigmaNs);
  const truths = Array.from({ length: POINTS }, () => place(random));
  const points = truths.map((truth) => timed(truth, random, sigmaNs));
  const { noise } = fitNoise(points, HALL_SCENE);
  const pairs = truths.map((truth, i) => ({ truth, fix: fuseRobustly(points[i], HALL_SCENE, noise) }));
  const what = `${sigmaNs} ns, ${where}`;
  figure(`${what}: RMS error over the bound`, errorOverBound(pairs, sigmaNs), { origin: 'simulated', atMost: 1.15 });
  const held = 100 * scoreFixes(pairs).coverage;
  figure(`${what}: held by the ellipse`, held, { unit: '%', origin: 'simulated', atLeast: 90, atMost: 99 });
}
