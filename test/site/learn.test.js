import t from 'tap';
import { distanceM } from '#dist/channel/site.js';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { learnAnchors } from '#dist/site/learn.js';
import { near } from '#support/assert.js';
import { angleOnly, noisy, observe, rangeOnly } from '#support/observations.js';

const WEST = { name: 'west', xM: 0, yM: 4, facingDeg: 0 };
const LEVELS = { rangeSigmaM: 0.15, aoaSigmaDeg: 1.5 };

/** What an anchor that really is `real` measures. `change` alters each link. */
function linksOf(label, real = {}, { count = 18, change = (link) => link, levels = LEVELS } = {}) {
  const random = new Random(label);
  return indices(count).map((index) => {
    const point = { name: `p${index}`, xM: random.uniform(1.5, 11), yM: random.uniform(0, 8), zM: real.clientZM };
    const observation = noisy(observe({ ...WEST, ...real }, point), random, levels);
    observation.rangeM += real.offsetM ?? 0;
    return change({ anchor: 'west', point, observation }, random);
  });
}

const learn = (links, anchor = WEST) => learnAnchors([anchor], links, {});
const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);
const only = (pick) => (link) => ({ ...link, observation: pick(link.observation) });

t.test('a turned anchor is named, with the side', async (t) => {
  const left = learn(linksOf('left', { facingDeg: 4 }));
  t.match(left.findings, [{ anchor: 'west', kind: 'facing', text: /^west faces about 4° further left than surveyed/ }]);
  near(t, left.anchors[0].facingDeg, 4, 1);
  const right = learn(linksOf('right', { facingDeg: -30 }, { change: only(angleOnly) }));
  t.match(right.findings, [{ kind: 'facing', text: /about 30° further right/ }]);
});

t.test("an error within the links' own stated deviations is corrected, and is no finding", async (t) => {
  const stating = only((observation) => ({ ...observation, aoaSigmaDeg: 10, rangeSigmaM: 1.5 }));
  const small = learn(linksOf('room', { offsetM: 1 }, { change: stating, count: 40 }));
  t.same(small.findings, []);
  near(t, small.anchors[0].rangeOffsetM, 1, 0.3);
  t.same(kindsOf(learn(linksOf('room', { offsetM: 2 }, { change: stating, count: 40 }))), ['range-offset']);
});

t.test('a moved anchor is found by ranges, by angles, and by both', async (t) => {
  const real = { xM: 0.3, yM: 4.63 };
  for (const [name, change] of Object.entries({ both: undefined, ranges: only(rangeOnly), angles: only(angleOnly) })) {
    const lesson = learn(linksOf(name, real, { change, count: 24 }));
    t.same(kindsOf(lesson), ['position'], name);
    near(t, distanceM(lesson.anchors[0].position, real), 0, 0.25, name);
  }
});

t.test('tight ranges show a large shift, even one that makes them all longer', async (t) => {
  const lesson = learn(linksOf('away', { xM: -2.5 }, { change: only(rangeOnly) }));
  t.same(kindsOf(lesson), ['position']);
});

t.test('an offset is found however large it is, and of either sign', async (t) => {
  for (const offsetM of [0.6, -0.6, 860]) {
    const lesson = learn(linksOf(`offset ${offsetM}`, { offsetM }));
    t.match(lesson.findings, [{ kind: 'range-offset', text: offsetM > 0 ? /too long/ : /too short/ }]);
    near(t, lesson.anchors[0].rangeOffsetM, offsetM, 0.15);
  }
});

t.test('three faults of one anchor are told apart, among wild readings', async (t) => {
  const change = (link, random) =>
    random.uniform() < 0.15 ? { ...link, observation: { rangeM: 25, aoaDeg: random.uniform(-90, 90) } } : link;
  const lesson = learn(linksOf('three', { yM: 4.7, facingDeg: 4, offsetM: 0.6 }, { count: 40, change }));
  t.same(kindsOf(lesson), ['facing', 'position', 'range-offset']);
});

t.test('sound benches get no finding, even with noisy links or a raised anchor', async (t) => {
  const levels = { rangeSigmaM: 0.5, aoaSigmaDeg: 6 };
  const flagged = indices(40).filter((bench) => learn(linksOf(`sound ${bench}`, {}, { levels })).findings.length > 0);
  t.same(flagged, []);
  t.same(learn(linksOf('raised', { zM: 3, clientZM: 1 }), { ...WEST, zM: 3 }).findings, []);
});

t.test('links that walls make long are no offset and no shift', async (t) => {
  const change = ({ observation, ...link }, random) => {
    const detourM = link.point.xM > 5 ? random.uniform(0.5, 4) : 0;
    return { ...link, observation: { rangeM: observation.rangeM + detourM } };
  };
  for (const count of [20, 300]) t.same(learn(linksOf('walls', {}, { count, change })).findings, [], `${count} points`);
  const walled = learn(linksOf('walled in', { offsetM: 1 }, { change: (link) => ({ ...link, walls: 1 }) }));
  t.match(walled.notes, [/its offset may be the delay of walls/]);
});

t.test('points in one direction cannot tell an offset from a shift, and it says so', async (t) => {
  const random = new Random('corridor');
  const links = indices(15).map((index) => {
    const point = { name: `p${index}`, xM: 2 + index / 2, yM: 4 + random.normal(0, 0.05) };
    const observation = noisy(observe({ ...WEST, xM: 0.8 }, point), random, LEVELS);
    return { anchor: 'west', point, observation };
  });
  const lesson = learn(links);
  const said = [...lesson.findings.map(({ text }) => text), ...lesson.notes];
  t.match(said, [/^west /, /^It may instead be that west /]);
  t.match(said.join(), /stands about 0\.\d m from/);
  t.match(said.join(), /reads its ranges about 0\.\d m too short/);
});

t.test('angles that count clockwise are called mirrored, and an anchor that faces away is called turned', async (t) => {
  const change = only((observation) => ({ ...observation, aoaDeg: -observation.aoaDeg }));
  t.match(learn(linksOf('mirror', {}, { change })).findings, [{ kind: 'antenna-order', text: /mirrored/ }]);
  t.same(kindsOf(learn(linksOf('away'), { ...WEST, facingDeg: 180 })), ['facing']);
});

t.test('too few points and uncalibrated angles check nothing', async (t) => {
  const few = learn(linksOf('few', { facingDeg: 20 }, { count: 4 }));
  t.match(few, { isChecked: false, notes: [/west measured fewer than 5 known points/] });
  const change = only((observation) => ({ ...observation, uncalibrated: true }));
  t.same(learn(linksOf('uncalibrated', { facingDeg: 20 }, { change })).findings, []);
});
