import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { ellipseHolds } from '#dist/locate/ellipse.js';
import { fuseRobustly } from '#dist/locate/robust.js';
import { LiveTracker, trackLive } from '#dist/track/live.js';
import { trackClient } from '#dist/track/track.js';
import { AMBIGUOUS_SITES, ranges, walkPast } from '#support/ambiguous-walks.js';
import { HALL_SCENE, timed } from '#support/arrival-times.js';
import { atMost } from '#support/assert.js';
import { CORNERS, isAt, noisy, observe, observeAll, rangeOnly, scoreFixes } from '#support/observations.js';

const scene = { anchors: CORNERS };
const noise = { rangeSigmaM: 0.4, aoaSigmaDeg: 3, lostShare: 0.02, blockingRangeM: 100 };
const known = { noise, fitsNoise: false };
const score = (points, fixes) => scoreFixes(fixes.map((fix, i) => ({ fix, truth: points[i].truth })));
const standingAt = (truth, timeS) => ({ timeS, truth, observations: observeAll(CORNERS, truth).map(rangeOnly) });

t.test('with angles and ranges it beats single fixes, and its ellipses fit', async (t) => {
  const measure = (anchor, truth, random) => noisy(observe(anchor, truth), random, noise);
  const points = indices(2).flatMap((seed) => walkPast({ ...scene, measure }, new Random('live', seed)));
  const live = score(
    points,
    [0, 80].flatMap((first) => trackLive(points.slice(first, first + 80), scene, known)),
  );
  const alone = score(
    points,
    points.map(({ observations }) => fuseRobustly(observations, scene, noise)),
  );
  atMost(t, live.medianM, 0.9 * alone.medianM);
  atMost(t, live.p90M, 0.9 * alone.p90M);
  atMost(t, 0.9, live.coverage);
  atMost(t, live.medianSigmaM, live.p90M);
});

t.test('one range per point is enough, and the first ellipse spans its circle', async (t) => {
  const points = walkPast({ ...scene, measure: ranges, hears: (anchor, i) => anchor === i % 4 }, new Random(1));
  const fixes = trackLive(points, scene, known);
  t.ok(ellipseHolds(fixes[0], points[0].truth));
  atMost(t, score(points, fixes).medianM, 0.7);
  atMost(t, 0.9, score(points, fixes).coverage);
});

t.test('it learns the error levels as it goes', async (t) => {
  const measure = (anchor, truth, random) => noisy(rangeOnly(observe(anchor, truth)), random, { rangeSigmaM: 0.05 });
  const tracker = new LiveTracker(scene);
  for (const point of walkPast({ ...scene, measure }, new Random(2)).slice(0, 20)) tracker.next(point);
  atMost(t, tracker.levels.noise.rangeSigmaM, 0.15);
});

t.test('one stray point does not move it', async (t) => {
  const points = indices(12).map((i) => standingAt(i === 8 ? { xM: 10, yM: 6 } : { xM: 2, yM: 2 }, i / 2));
  for (const fix of trackLive(points, scene, known).slice(8)) isAt(t, fix, points[0].truth, 0.5);
});

for (const [what, before, gapS, settled] of [
  ['a wrong start', 1, 0.5, 2],
  ['a jump', 10, 0.5, 2],
  ['a pause', 10, 3600, 0],
  ['a clock that was set back', 10, -3600, 0],
]) {
  t.test(`it recovers from ${what}`, async (t) => {
    const tracker = new LiveTracker(scene, known);
    for (const i of indices(before)) tracker.next(standingAt({ xM: 2, yM: 2 }, (i + 1 - before) / 2));
    const fixes = indices(5).map((i) => tracker.next(standingAt({ xM: 10, yM: 5 }, gapS + i / 2)));
    for (const fix of fixes.slice(settled)) isAt(t, fix, { xM: 10, yM: 5 }, 0.4);
  });
}

t.test('it owns up to a mirror image until an anchor rules that out, and remembers the side', async (t) => {
  const site = AMBIGUOUS_SITES['two ranges, and a third at every tenth point'];
  const points = walkPast(site, new Random(3)).slice(0, 30);
  const fixes = trackLive(points, site, known);
  const { xM, yM } = points[3].truth;
  t.ok(ellipseHolds(fixes[3], { xM, yM }) && ellipseHolds(fixes[3], { xM, yM: -yM }));
  atMost(t, score(points.slice(5), fixes.slice(5)).p90M, 1);
});

t.test('both trackers take arrival times', async (t) => {
  const random = new Random(4);
  const points = indices(30).map((i) => {
    const truth = { xM: 4 + 0.3 * i, yM: 4 + 0.1 * i };
    return { timeS: i / 2, truth, observations: timed(truth, random, 2) };
  });
  const levels = { ...noise, arrivalSigmaNs: 2 };
  const alone = score(
    points,
    points.map(({ observations }) => fuseRobustly(observations, HALL_SCENE, levels)),
  );
  atMost(t, score(points, trackLive(points, HALL_SCENE, { noise: levels, fitsNoise: false })).p90M, alone.p90M);
  atMost(t, score(points, trackClient(points, HALL_SCENE, { noise: levels })).p90M, 0.7 * alone.p90M);
});

t.test('a point without a measurement is refused, and changes nothing', async (t) => {
  const points = indices(3).map((i) => standingAt({ xM: 2 + i, yM: 2 }, i));
  const outcomes = trackLive([...points, { timeS: 0.5, observations: [{ anchor: 'sw' }] }], scene, known);
  t.match(outcomes.pop().message, 'has no measurement');
  t.strictSame(outcomes, trackLive(points, scene, known));
});

t.test('a clock in whole seconds does not make a moving client stand', async (t) => {
  const points = indices(50).map((i) => standingAt({ xM: 1 + 0.2 * i, yM: 4 }, Math.floor(i / 10)));
  const sharp = { ...known, noise: { ...noise, rangeSigmaM: 0.1 } };
  atMost(t, score(points, trackLive(points, scene, sharp)).p90M, 0.1);
});
