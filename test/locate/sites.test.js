import t from 'tap';
import { planRadios } from '#dist/campaign/capture/plan.js';
import { floorOf } from '#dist/campaign/site.js';
import { hasLineOfSight } from '#dist/channel/site.js';
import { METHODS } from '#dist/methods/methods.js';
import { atMost } from '#support/assert.js';
import { loadSite, runSite, scoreMethod } from '#support/sites.js';

const EXACT = { simulation: { exact: true } };

/** How many points are seen by no anchor, by one, and so on. */
const SIGHT_LINES = {
  auditorium: [0, 40],
  office: [9, 16],
  'high-density': [0, 0, 0, 0, 40],
  'medium-density': [36, 74],
  'nlos-only': [36, 74],
  'single-ap': [25, 25],
};

t.test('the example sites are valid, and have the sight lines that they claim', async (t) => {
  for (const site of [...Object.keys(SIGHT_LINES), 'low-density']) {
    const loaded = loadSite(site);
    await planRadios(loaded);
    const { points, anchors } = loaded.campaign;
    const floor = floorOf(loaded.campaign);
    const seenBy = points.map((point) => anchors.filter((anchor) => hasLineOfSight(floor, anchor, point)).length);
    const counts = Array.from({ length: Math.max(...seenBy) + 1 }, (_, n) => seenBy.filter((by) => by === n).length);
    if (site === 'low-density') t.same([points.length, counts[0]], [70, 40], site);
    else t.same(counts, SIGHT_LINES[site], site);
  }
});

t.test('every method locates a point of an open room', async (t) => {
  const methods = Object.keys(METHODS);
  const { fixes } = await runSite('high-density', { seeds: [501], methods, stride: 40, jobs: 1, set: EXACT });
  t.same(
    fixes.map(({ method, status }) => [method, status]),
    methods.map((method) => [method, 'ok']),
  );
  atMost(t, scoreMethod(fixes, 'default').medianM, 0.4);
});

t.test("on the exact low-density site the default has half of UbiLocate's error", async (t) => {
  const methods = ['default', 'ubilocate-adt'];
  const { fixes } = await runSite('low-density', { seeds: [501], methods, stride: 3, jobs: 1, set: EXACT });
  const [ours, theirs] = methods.map((method) => scoreMethod(fixes, method));
  atMost(t, ours.medianM, theirs.medianM / 2);
  atMost(t, ours.p90M, theirs.p90M);
  t.ok(ours.coverage >= 0.85, `the ellipses hold ${ours.coverage} of the truths`);
});

t.test("in the exact auditorium the default's LTE error is a third lower than the thesis method's", async (t) => {
  const methods = ['default', 'srs-music'];
  const { fixes } = await runSite('auditorium', { seeds: [501], methods, stride: 2, jobs: 1, set: EXACT });
  const [ours, theirs] = methods.map((method) => scoreMethod(fixes, method));
  atMost(t, ours.medianM, (2 / 3) * theirs.medianM);
});
