import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { floorOf } from '#dist/campaign/site.js';
import { areaM2, boundsOf } from '#dist/channel/outline.js';
import { distanceM, hasLineOfSight } from '#dist/channel/site.js';
import { collectingLog } from '#dist/core/log.js';
import { Random } from '#dist/dsp/random.js';
import { fitRanges } from '#dist/baselines/positions/least-squares.js';
import { fuseRobustly } from '#dist/locate/robust.js';
import { trackClient } from '#dist/track/track.js';
import { atMost } from '#support/assert.js';
import { tapeCampaign, writeCampaign } from '#support/campaigns.js';

/** The square of 10 m without its upper right corner. */
const L = [
  [0, 0],
  [10, 0],
  [10, 4],
  [5, 4],
  [5, 10],
  [0, 10],
];
const isInCorner = ({ xM, yM }) => xM > 5 + 1e-6 && yM > 4 + 1e-6;

const { folder, file } = writeCampaign(t, tapeCampaign({ floor: { outlineM: L } }));
const load = (set, warnings = []) => loadCampaign(file, { set, log: collectingLog(warnings) }).campaign;

t.test('outer walls and scatterers follow the outline', async (t) => {
  const floor = floorOf(load({ 'floor.outlineM': [...L, L[0]], 'floor.randomScatterers': 200 }));
  t.match(floor, { originM: [0, 0], widthM: 10, depthM: 10, walls: { length: 6 }, scatterers: { length: 200 } });
  t.equal(areaM2(floor), 70);
  t.notOk(floor.scatterers.some(isInCorner));
  t.notOk(hasLineOfSight(floor, { xM: 9, yM: 3 }, { xM: 4, yM: 9 }));
});

t.test('an anchor that is typed to the centimetre is on a slanted wall', async (t) => {
  const anchors = [{ name: 'a', xM: 6.67, yM: 13.34 }];
  const floor = floorOf(
    load({
      'floor.outlineM': [
        [0, 0],
        [10, 0],
        [10, 10],
        [0, 20],
      ],
      anchors,
    }),
  );
  t.ok(hasLineOfSight(floor, anchors[0], { xM: 2, yM: 2 }));
});

t.test('what is no floor, or off it, is refused', async (t) => {
  for (const [set, message] of [
    [{ 'points.p2.yM': 5 }, /"p2"\) at \(7, 5\) is off the floor.*nearest place is \(7, 4\)/],
    [
      {
        'floor.outlineM': [
          [0, 0],
          [10, 10],
          [10, 0],
          [0, 10],
        ],
      },
      /crosses itself: the edge from \(0, 0\) to \(10, 10\) meets the edge from \(10, 0\)/,
    ],
    [
      {
        'floor.outlineM': [
          [0, 0],
          [10, 0],
          [10, 10],
          [5, 0],
          [0, 10],
        ],
      },
      /crosses itself/,
    ],
    [
      {
        'floor.outlineM': [
          [0, 0],
          [5, 5],
          [10, 10],
        ],
      },
      /encloses no area/,
    ],
    [
      {
        'floor.outlineM': [
          [1, 1],
          [1, 1],
          [1, 1],
        ],
      },
      /encloses no area/,
    ],
    [{ 'floor.widthM': 10 }, /floor\.widthM stands beside outlineM/],
    [{ 'floor.outlineM': null }, /floor\.widthM is missing\. Give widthM and depthM, or the corners/],
    [{ points: { grid: { fromM: [6, 6], toM: [9, 9], stepM: 1 } } }, /has all its points off the floor/],
    [{ points: { grid: { fromM: [1, 1], stepM: 1 } } }, /has one corner/],
  ]) {
    t.throws(() => load(set), { name: 'InputError', message });
  }
});

t.test('corners and walls come from tables, and walls from several places', async (t) => {
  writeFileSync(join(folder, 'corners.csv'), `x_m,y_m\n${L.join('\n')}`);
  writeFileSync(join(folder, 'walls.csv'), 'x1_m,y1_m,x2_m,y2_m,Kind,penetration_loss_db\n0,5,2,5,Glass,\n3,5,5,5,,9');
  const table = { file: 'walls.csv', columns: { material: 'Kind' }, material: 'brick' };
  const { floor } = load({ floor: { outlineM: 'corners.csv', walls: [table, { fromM: [1, 1], toM: [1, 2] }] } });
  t.same(floor.outlineM, L);
  t.same(floor.walls, [
    { fromM: [0, 5], toM: [2, 5], material: 'glass' },
    { fromM: [3, 5], toM: [5, 5], material: 'brick', penetrationLossDb: 9 },
    { fromM: [1, 1], toM: [1, 2], material: 'drywall' },
  ]);
  t.throws(
    () => load({ 'floor.walls': { ...table, columns: { material: 'x1_m' } } }),
    /line 2: material is "0"\. Use one of: concrete/,
  );
  const warnings = [];
  writeFileSync(join(folder, 'in-mm.csv'), 'x1_m,y1_m,x2_m,y2_m\n-1,2,11,2\n0,5000,2000,5000');
  load({ 'floor.walls': 'in-mm.csv' }, warnings);
  t.match(warnings, [/off the floor: 1 of 2 walls, the first from \(0, 5000\) to \(2000, 5000\)/]);
});

t.test('a grid keeps inside the outline and off the walls', async (t) => {
  const warnings = [];
  const pointsOf = (grid) =>
    load({ 'floor.walls': [{ fromM: [2.2, 0], toM: [2.2, 3] }], points: { grid } }, warnings)
      .points.map(({ name, xM, yM }) => `${name} ${xM},${yM}`)
      .join('; ');
  t.equal(pointsOf({ stepM: 3 }), 'p2 5,2; p3 8,2; p6 2,5; p7 2,8');
  t.equal(pointsOf({ stepM: 3, clearanceM: 0 }), 'p1 2,2; p2 5,2; p3 8,2; p5 5,5; p6 2,5; p7 2,8; p8 5,8');
  t.same(warnings, []);
  t.equal(pointsOf({ fromM: [1.2, 1], toM: [3.2, 1], stepM: 1 }), 'p1 1.2,1; p3 3.2,1');
  t.match(warnings, [/leaves out 1 point .* 0\.1 m, of a wall: p2\. With clearanceM: 0/]);
  const replayed = {
    points: { grid: { fromM: [0, 0], toM: [0, 2], stepM: 1 } },
    radios: [{ name: 'ac', adapter: 'replay', technology: 'ac', recordings: '{point}/{anchor}.pcap' }],
    methods: null,
  };
  t.equal(load(replayed).points.length, 3, 'but not where the client has already stood');
});

t.test('no fix lands in the missing corner', async (t) => {
  const bounds = boundsOf(floorOf(load({})));
  const random = new Random(1, 'ranges');
  const heard = (anchors, at, sigmaM) =>
    anchors.map((anchor) => ({ anchor: anchor.name, rangeM: distanceM(anchor, at) + sigmaM * random.uniform(-1, 1) }));

  // Two anchors on the diagonal cannot tell the point from its mirror image, which is in the corner.
  const pair = [
    { name: 'a', xM: 1, yM: 9, facingDeg: 0 },
    { name: 'b', xM: 9, yM: 1, facingDeg: 0 },
  ];
  for (const at of [
    { xM: 2, yM: 3 },
    { xM: 3, yM: 1 },
    { xM: 1, yM: 4 },
  ]) {
    const fix = fuseRobustly(heard(pair, at, 0), { anchors: pair, bounds });
    atMost(t, distanceM(fix, at), 0.01, 'the image on the floor is taken');
  }

  const anchors = [...pair, { name: 'c', xM: 0, yM: 0, facingDeg: 0 }];
  const walk = Array.from({ length: 30 }, (_, i) => ({
    timeS: i,
    observations: heard(anchors, i < 15 ? { xM: 9.5 - 0.3 * i, yM: 3.9 } : { xM: 4.9, yM: 0.3 * i - 0.5 }, 1),
  }));
  const rectangle = { ...bounds, outline: undefined };
  for (const [name, fixesWithin] of Object.entries({
    default: (bounds) => walk.map(({ observations }) => fuseRobustly(observations, { anchors, bounds })),
    baseline: (bounds) => walk.map(({ observations }) => fitRanges(observations, { anchors, bounds })),
    track: (bounds) => trackClient(walk, { anchors, bounds }),
  })) {
    t.same(
      [rectangle, bounds].map((own) => fixesWithin(own).some(isInCorner)),
      [true, false],
      name,
    );
  }
});
