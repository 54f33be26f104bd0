import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { linkErrors } from '#dist/campaign/plan/link-errors.js';
import { planCampaign } from '#dist/campaign/plan/plan.js';
import { predictErrorM } from '#dist/campaign/plan/position-error.js';
import { Random } from '#dist/dsp/random.js';
import { fuseRobustly } from '#dist/locate/robust.js';
import { writePlan } from '#dist/report/plan/write-plan.js';
import { EXACT } from '#dist/sim/settings.js';
import { atMost, near } from '#support/assert.js';
import { ROOT, scratchFolder } from '#support/cli.js';
import { CORNERS, noisy, observe, scoreFixes } from '#support/observations.js';

const AC = { name: 'ac', adapter: 'simulated', technology: 'ac' };
const ROOM = { widthM: 12, depthM: 8 };
const WEST = { name: 'west', xM: 0.3, yM: 4, facingDeg: 0 };
const folder = scratchFolder(t);

function load(keys, options = { draft: true }) {
  const file = join(folder, 'campaign.yaml');
  writeFileSync(file, JSON.stringify({ seed: 1, floor: ROOM, radios: [AC], ...keys }));
  return loadCampaign(file, options);
}

const plan = (keys, options) => planCampaign(load(keys), { mapCells: 40, ...options });
const errorAt = async (xM, yM, keys) =>
  (await plan({ anchors: [WEST], points: [{ name: 'p', xM, yM }], ...keys })).radios[0].atPoints.medianM;
const linkOf = (anchor, errors) => ({
  anchor,
  facing: { x: Math.cos((anchor.facingDeg * Math.PI) / 180), y: Math.sin((anchor.facingDeg * Math.PI) / 180) },
  riseM: 0,
  spacingWavelengths: 0.5,
  rangeSigmaM: Infinity,
  sineSigma: Infinity,
  ...errors,
});

t.test('from its links, the prediction is the median that the fusion reaches', async (t) => {
  const [truth, random, anchors] = [{ xM: 4, yM: 3 }, new Random('plan'), CORNERS.slice(0, 2)];
  const noise = { rangeSigmaM: 0.4, aoaSigmaDeg: 2, lostShare: 0.02, blockingRangeM: 1e4 };
  const pairs = Array.from({ length: 200 }, () => {
    const observations = anchors.map((anchor) => noisy(observe(anchor, truth), random, noise));
    return { truth, fix: fuseRobustly(observations, { anchors, bounds: ROOM }, noise) };
  });
  const links = anchors.map((anchor) => {
    const sineSigma = (Math.PI / 90) * Math.cos((observe(anchor, truth).aoaDeg * Math.PI) / 180);
    return linkOf(anchor, { rangeSigmaM: 0.4, sineSigma });
  });
  near(t, predictErrorM(links, truth, ROOM) / scoreFixes(pairs).medianM, 1, 0.2);
});

t.test('a mirror image or an alias counts where it lies on the floor and no link rules it out', async (t) => {
  const ranging = (...places) => places.map(([xM, yM]) => linkOf({ xM, yM, facingDeg: 0 }, { rangeSigmaM: 0.1 }));
  const at = { xM: 6, yM: 6 };
  near(t, predictErrorM(ranging([1, 4], [11, 4], [5, 4]), at, ROOM), 4, 0.01, 'a row across the room');
  atMost(t, predictErrorM(ranging([1, 0], [11, 0]), at, ROOM), 0.2, 'a row along its wall');
  atMost(t, predictErrorM(ranging([1, 4], [11, 4], [5, 0]), at, ROOM), 0.2, 'a triangle');
  const station = (anchor, more) => [linkOf(anchor, { rangeSigmaM: 0.1, sineSigma: 0.02, ...more })];
  near(t, predictErrorM(station({ xM: 8, yM: 4, facingDeg: 0 }), at, ROOM), 4, 0.01, 'behind an array');
  atMost(t, predictErrorM(station({ xM: 8, yM: 4, facingDeg: 180 }), at, ROOM), 0.2, 'in front of it');
  const off = { xM: 3, yM: 6 };
  atMost(
    t,
    10 * predictErrorM(station(WEST), off, ROOM),
    predictErrorM(station(WEST, { spacingWavelengths: 1 }), off, ROOM),
  );
});

t.test('the link budget is that of Friis and kTB', async (t) => {
  const { model } = (await plan({ anchors: [WEST] })).radios[0];
  // 20 dBm, less 47.7 dB at 1 m and 5.775 GHz, against -88 dBm of noise in 80 MHz, leaves 4 dB at 650 m.
  const at = (slantM) => linkErrors(model, { slantM, walls: 0, directPower: 1, echoPowerPerM: 0, decayM: 5 }, EXACT);
  t.ok(at(630));
  t.equal(at(670), undefined);
});

t.test('walls, end-fire, heights and a poorer radio each raise the error', async (t) => {
  const plain = await errorAt(4, 4);
  const pillar = { floor: { ...ROOM, walls: [{ fromM: [2, 3.5], toM: [2, 4.5], material: 'concrete' }] } };
  atMost(t, 2 * plain, await errorAt(4, 4, pillar), 'behind a pillar');
  atMost(t, 2 * plain, await errorAt(0.9, 7.65), 'as far away, at 81°');
  atMost(
    t,
    1.5 * (await errorAt(1, 4)),
    await errorAt(1, 4, { anchors: [{ ...WEST, zM: 3 }], clientHeightM: 1 }),
    'under the anchor',
  );
  for (const analysis of [{ bandwidthMHz: 20 }, { antennas: 2 }])
    atMost(t, 1.5 * plain, await errorAt(4, 4, { analysis }));
  t.equal(await errorAt(4, 4, { radios: [{ ...AC, txPowerDbm: -40 }] }), null, 'out of reach');
});

t.test('every adapter is planned from its settings, without a bench or recordings', async (t) => {
  const radios = [
    { name: 'ubilocate', adapter: 'ubilocate' },
    { name: 'ax-csi', adapter: 'ax-csi', bandwidthMHz: 80 },
    { name: 'srsran', adapter: 'srsran', downlinkHz: 2.68e9, uplinkHz: 2.56e9 },
    { name: 'replay', adapter: 'replay', technology: 'n', settings: { channel: '6/20', cores: [0, 1] } },
    { name: 'outside', adapter: join(ROOT, 'examples/outside/square-array.js') },
  ];
  const fuse = [{ name: 'both', radios: ['ax-csi', 'srsran'] }];
  const planned = await plan({ anchors: [WEST], radios, fuse });
  t.match(planned.radios, [
    { technology: 'ac', shareWithoutFix: 0, model: { exchanges: 500 } },
    { technology: 'ax', shareWithoutFix: 1, medianM: null, model: { bandwidthHz: 80e6, exchanges: 0 } },
    { technology: 'lte', shareWithoutFix: 1, model: { antennas: 1, carrierHz: 2.56e9 } },
    { model: { carrierHz: 2.437e9, antennas: 2 } },
    { radio: 'outside' },
    { technology: 'fused', shareWithoutFix: 0 },
  ]);
  t.same(
    planned.radios.slice(0, 5).map(({ assumed }) => assumed.includes('bandwidthHz')),
    [false, false, false, false, true],
  );
  const page = readFileSync(writePlan(planned, join(folder, 'adapters')).page, 'utf8');
  t.match(page, /angles alone take two anchors.*ranges alone take two anchors/s);
  await t.rejects(plan({ radios: [{ ...AC, antenas: 2 }] }), /radios\[0\].*antenas/);
});

t.test('anchors for an empty L at map coordinates hang on its walls, face in, and are read back', async (t) => {
  const [eastM, northM] = [500_000, 4_400_000];
  const corners = [
    [0, 0],
    [20, 0],
    [20, 6],
    [6, 6],
    [6, 20],
    [0, 20],
  ];
  const keys = { name: '<L>', floor: { outlineM: corners.map(([x, y]) => [eastM + x, northM + y]) }, clientHeightM: 1 };
  const planned = await plan(keys, { addAnchors: 3, anchorHeightM: 2.5 });
  const isInside = (x, y) => x > 0 && y > 0 && Math.max(x, y) < 20 && Math.min(x, y) < 6;
  const places = planned.proposed.map(({ xM, yM, facingDeg }) => [
    xM - eastM,
    yM - northM,
    (facingDeg * Math.PI) / 180,
  ]);
  for (const [x, y, facing] of places) {
    t.ok(isInside(x, y) && isInside(x + 0.75 * Math.cos(facing), y + 0.75 * Math.sin(facing)));
    t.ok(
      [
        [0.31, 0],
        [-0.31, 0],
        [0, 0.31],
        [0, -0.31],
      ].some(([dx, dy]) => !isInside(x + dx, y + dy)),
      'at a wall',
    );
  }
  // The inner corner hides the end of a wing from most of the other.
  const seesEnd = (along, across) => across < 6 + Math.max(0, 6 - along) * (3 / 14);
  t.ok(places.some(([x, y]) => seesEnd(x, y)) && places.some(([x, y]) => seesEnd(y, x)), 'both wings are seen');

  const out = join(folder, 'plan');
  const { page, anchorsFile } = writePlan(planned, out);
  t.match(readFileSync(page, 'utf8'), '<h1>Plan: &lt;L&gt;</h1>');
  const adopted = { ...keys, anchors: 'plan/anchors.csv', points: [{ name: 'p', xM: eastM + 1, yM: northM + 1 }] };
  t.same(load(adopted, {}).campaign.anchors, planned.anchors);

  t.doesNotThrow(() => writePlan(planned, out), 'its own table is replaced');
  const more = await plan(adopted, { addAnchors: 1 });
  t.match(more.proposed, [{ name: 'new4', zM: 2.5 }]);
  atMost(t, more.radios[0].medianM, more.radios[0].before.medianM);
  t.throws(() => writePlan(more, out), /table of the campaign's anchors/);
  writeFileSync(anchorsFile, 'surveyed');
  t.throws(() => writePlan(planned, out), /did not write/);
  writePlan(await plan(keys), out);
  t.ok(existsSync(page) && readFileSync(anchorsFile, 'utf8') === 'surveyed');
});

t.test('a floor without room for the anchors says how many fit', async (t) => {
  await t.rejects(
    plan({ floor: { widthM: 1.2, depthM: 1.2 } }, { addAnchors: 3 }),
    /no room for 3 more anchors.*at most 1/,
  );
});
