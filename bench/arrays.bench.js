// Positions from angles alone behind arrays of several shapes, on the ray-traced medium-density site.
import { floorOf } from '#dist/campaign/site.js';
import { Random } from '#dist/dsp/random.js';
import { fuseRobustly } from '#dist/locate/robust.js';
import { ARRAYS, observeTraced } from '#support/any-array.js';
import { scoreFixes } from '#support/observations.js';
import { loadSite } from '#support/sites.js';
import { figure } from './figure.js';

const SEED = 9001;
const RISE_M = 1.6;
const { campaign } = loadSite('medium-density', { seed: SEED });
const floor = floorOf(campaign);
const anchors = campaign.anchors.map((anchor) => ({ ...anchor, zM: RISE_M }));
const scene = { anchors, heightM: 0, bounds: floor };
const withoutAntennas = (observation) => ({ ...observation, antennasWavelengths: undefined });

for (const [name, antennas] of Object.entries(ARRAYS)) {
  const random = new Random(SEED, name);
  const points = campaign.points.map((client) => ({
    truth: client,
    observations: anchors.map((anchor) => observeTraced(antennas, { floor, anchor, client, riseM: RISE_M }, random)),
  }));
  const scoreWith = (change) =>
    scoreFixes(
      points.map(({ truth, observations }) => ({ truth, fix: fuseRobustly(observations.map(change), scene) })),
    );
  const { medianM, p90M, coverage } = scoreWith((observation) => observation);
  const metres = { unit: 'm', origin: 'simulated' };
  figure(`${name}, median`, medianM, metres);
  figure(`${name}, 90th percentile`, p90M, metres);
  figure(`${name}, truths in the 95 % ellipse`, 100 * coverage, { unit: '%', origin: 'simulated' });
  figure(`${name}, median if the fusion is not told the antennas`, scoreWith(withoutAntennas).medianM, metres);
}
