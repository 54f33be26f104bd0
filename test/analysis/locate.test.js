import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { locate } from '#dist/analysis/locate.js';
import { collectingLog } from '#dist/core/log.js';
import { formatCsv } from '#dist/formats/table.js';
import { atMost, near } from '#support/assert.js';
import { scratchFolder } from '#support/cli.js';
import { dataFile, needsData } from '#support/data.js';
import { locateWalk } from '#support/ftm-walks.js';
import { CORNERS, isAt, observeAll, rangeOnly, scoreFixes } from '#support/observations.js';

const ANCHORS = 'anchor,x_m,y_m,facing_deg\nAP 1,0,0,0\nAP 2,6,0,90\nAP 3,0,8,0\n';
const RANGES = 'point,anchor,range_m\np,AP 1,5\np,AP 2,5\np,AP 3,5\n';
const truth = { xM: 3, yM: 4 };

function run(t, observations, anchors = ANCHORS, options = {}) {
  const folder = scratchFolder(t);
  const paths = { observationsPath: join(folder, 'seen.csv'), anchorsPath: join(folder, 'anchors.csv') };
  writeFileSync(paths.observationsPath, observations);
  writeFileSync(paths.anchorsPath, anchors);
  const warnings = [];
  return { ...locate({ ...paths, ...options, log: collectingLog(warnings) }), warnings };
}

const anchorTable = (anchors) =>
  formatCsv(
    ['anchor', 'x_m', 'y_m', 'z_m', 'facing_deg'],
    anchors.map((a) => [a.name, a.xM, a.yM, a.zM, a.facingDeg]),
  );
const observationTable = (points) =>
  formatCsv(
    ['point', 'anchor', 'range_m', 'aoa_deg'],
    points.flatMap((own, i) => own.map(({ anchor, rangeM, aoaDeg }) => [i, anchor, rangeM, aoaDeg])),
  );

t.test('exact ranges give the exact position, inside the anchors and outside, at any scale and origin', async (t) => {
  for (const [count, scale, originM] of [
    [3, 1, 0],
    [4, 1, 4.5e6],
    [3, 10, 0],
    [4, 0.2, 0],
  ]) {
    const place = ({ xM, yM }) => ({ xM: originM + scale * xM, yM: originM + scale * yM });
    const anchors = CORNERS.slice(0, count).map((anchor) => ({ ...anchor, ...place(anchor) }));
    for (const at of [
      { xM: 4, yM: 3 },
      { xM: 1, yM: 7 },
      { xM: 5, yM: -4 },
      { xM: 20, yM: 14 },
    ].map(place)) {
      const ranges = observeAll(anchors, at).map((one) => ({ ...one, aoaDeg: undefined }));
      isAt(t, run(t, observationTable([ranges]), anchorTable(anchors)).fixes[0], at, 0.005, `${count} anchors`);
    }
  }
});

t.test('one anchor gives the exact position at any range', async (t) => {
  const { fixes } = run(t, 'point,anchor,range_m,aoa_deg\nnear,AP 1,0.5,30\nroom,AP 1,20,-60\nfar,AP 1,900,80\n');
  isAt(t, fixes[0], { xM: 0.433, yM: 0.25 }, 0.005);
  isAt(t, fixes[1], { xM: 10, yM: -17.3205 }, 0.005);
  isAt(t, fixes[2], { xM: 156.283, yM: 886.327 }, 0.005);
});

t.test('an angle is an azimuth, also behind the anchor and under it', async (t) => {
  const anchors = 'anchor,x_m,y_m,z_m,facing_deg\na,1,1,13,90\n';
  const { fixes } = run(t, 'point,anchor,range_m,aoa_deg\np,a,13,-36.8699\n', anchors, { heightM: 1 });
  isAt(t, fixes[0], { xM: 4, yM: 5 }, 0.005);
  const behind = run(t, 'point,anchor,range_m,aoa_deg\np,a,5,180\nq,a,5,270\n', anchors);
  isAt(t, behind.fixes[0], { xM: 1, yM: -4 }, 0.005);
  isAt(t, behind.fixes[1], { xM: 6, yM: 1 }, 0.005);
});

t.test('cone angles are taken as such when told, or when they fit far better', async (t) => {
  const anchors = CORNERS.map((anchor) => ({ ...anchor, zM: 4 }));
  const truths = [2, 4, 6, 9].map((xM) => ({ xM, yM: 1, zM: 1 }));
  const points = truths.map((at) => observeAll(anchors, at));
  const first = (seen, options) =>
    run(t, observationTable(seen), anchorTable(anchors), { heightM: 1, ...options }).fixes[0];
  isAt(t, first(points), truths[0], 0.002);
  isAt(t, first([points[0].slice(0, 1)], { angles: 'cone' }), truths[0], 0.002);
});

t.test('a point with too little is reported, and the others are located', async (t) => {
  const { fixes, failed } = run(t, `${RANGES}q,AP 1,3\nr,AP 1,\n`);
  t.match(fixes, [{ point: 'p', anchors: 3 }]);
  t.match(failed, [
    { point: 'q', reason: /only ranges from one place/ },
    { point: 'r', reason: /no measurement/ },
  ]);
});

t.test("a baseline's sigma grows with its distance from the best fix", async (t) => {
  const table = `${RANGES}p,AP 4,19\n`;
  const [best, plain] = ['default', 'trilateration'].map(
    (method) => run(t, table, `${ANCHORS}AP 4,6,8,0\n`, { method }).fixes[0],
  );
  isAt(t, best, truth, 0.1);
  near(t, plain.sigmaM, Math.hypot(plain.xM - 3, plain.yM - 4), 0.2);
});

t.test('names that do not match are named', async (t) => {
  const stray = `${RANGES}p,AP 9,2\n`;
  t.throws(() => run(t, stray), /seen.csv, line 5: .*anchors.csv has no anchor "AP 9". It has "AP 1", "AP 2", "AP 3"/);
  const skipped = run(t, stray, ANCHORS, { skipUnknownAnchors: true });
  isAt(t, skipped.fixes[0], truth, 0.005);
  t.match(skipped.warnings, [/no anchor "AP 9": left out 1 of the 4 rows/]);

  const respelt = run(t, RANGES.replace('AP 2', 'ap2'));
  isAt(t, respelt.fixes[0], truth, 0.005);
  t.match(respelt.warnings, [/took anchor "ap2" for "AP 2"/]);
  t.throws(() => run(t, RANGES.replace('AP 2', 'ap2'), `${ANCHORS}Ap2,9,9,0\n`), /no anchor "ap2"/);
  t.match(run(t, RANGES, `${ANCHORS}spare,9,9,0\n`).warnings, [/no row for anchor "spare"/]);
  t.match(run(t, `${RANGES}P,AP 1,5\n`).warnings, [/"p", "P" differ only in case/]);
});

t.test('missing headings and heights are pointed out', async (t) => {
  const table = 'point,anchor,range_m,aoa_deg\np,a,5,0\n';
  t.match(run(t, table, 'anchor,x_m,y_m\na,0,0\n').warnings, [/no facing_deg for "a"/]);
  t.match(run(t, table, 'anchor,x_m,y_m,z_m,facing_deg\na,0,0,2,0\n').warnings, [/without --height-m/]);
  t.match(run(t, table, 'anchor,x_m,y_m,facing_deg\na,0,0,0\n', { heightM: 1 }).warnings, [/no z_m for "a"/]);
});

t.test('bad input is refused with its place', async (t) => {
  const rounded = 'point,anchor,range_m,time_s\np,AP 1,5,1.76E+09\nq,AP 2,5,1.76E+09\n';
  t.throws(() => run(t, rounded, ANCHORS, { track: true }), /every point has the time_s 1760000000/);
  t.throws(() => run(t, RANGES, ANCHORS, { track: true }), /line 2: point "p" has no time_s/);
  t.throws(() => run(t, RANGES, ANCHORS, { track: true, method: 'ftm' }), /--track does not work with the method ftm/);
  t.throws(() => run(t, RANGES, ANCHORS, { method: 'best' }), /unknown method "best". Use one of: default/);
  t.throws(
    () => run(t, RANGES.replace('range_m', 'range_cm')),
    /line 1: no column range_m or aoa_deg or arrival_ns among .*"range_cm"/,
  );
  t.throws(() => run(t, `${RANGES}q,AP 1,4294967295\n`), /line 5: range_m is 4294967295/);
  t.throws(() => run(t, 'point,anchor,range_m,range_sigma_m\np,AP 1,5,-1\n'), /line 2: range_sigma_m is -1/);
  t.throws(() => run(t, 'point,anchor,range_m\n'), /a header and no rows/);
});

const SPOTS = [2, 5, 7, 10].map((xM, i) => ({ xM, yM: [6, 2, 5, 3][i] }));
const rangesTo = (change) => observationTable(SPOTS.map((at) => observeAll(CORNERS, at).map(rangeOnly).map(change)));

t.test('ranges in another unit are named by their factor', async (t) => {
  const scaled = (factor) =>
    run(
      t,
      rangesTo((one) => ({ ...one, rangeM: factor * one.rangeM })),
      anchorTable(CORNERS),
    );
  t.throws(
    () => scaled(1000),
    /do not fit the anchors' spread of 14.4 m: .* (9\d0|1000) times too long, as if .* millimetres/,
  );
  t.throws(() => scaled(0.01), /(9\d|100) times too short, as if the anchors are in centimetres/);
  t.throws(() => scaled(1 / 37), /3[678] times too short\./);
  t.match(scaled(3.28).warnings[0], /3\.[23] times too long, as if the ranges are in feet/);
  t.same(scaled(1.02).warnings, []);
});

t.test('anchors in degrees are refused', async (t) => {
  const inDegrees = CORNERS.map((anchor) => ({ ...anchor, xM: -3.7 + anchor.xM / 85e3, yM: 40.3 + anchor.yM / 111e3 }));
  t.throws(
    () =>
      run(
        t,
        rangesTo((one) => one),
        anchorTable(inDegrees),
      ),
    /anchors.csv: .*longitude and latitude/,
  );
});

t.test('an anchor that is overruled throughout is named, and not counted', async (t) => {
  for (const [offsetM, size] of [
    [-300, '300.0 m too short'],
    [45, '45.0 m too long'],
  ]) {
    const table = rangesTo((one) => ({ ...one, rangeM: one.rangeM + (one.anchor === 'ne' ? offsetM : 0) }));
    const { fixes, warnings, sets } = run(t, table, anchorTable(CORNERS));
    t.equal(warnings.length, 1);
    t.match(warnings[0], `ignored the ranges of anchor "ne", which are ${size}`);
    t.same([fixes.map(({ anchors }) => anchors), sets[0].ignoredAnchors], [[3, 3, 3, 3], ['ne']]);
    isAt(t, fixes[0], SPOTS[0], 0.01);
  }
  const turned = CORNERS.map((anchor) => (anchor.name === 'se' ? { ...anchor, facingDeg: 80 } : anchor));
  const seen = observationTable(SPOTS.map((at) => observeAll(CORNERS, at)));
  t.match(run(t, seen, anchorTable(turned)).warnings.join(), /^ignored the angles of anchor "se"/);
});

t.test("a run's table is located by radio and case, from the rows of one method", async (t) => {
  const sets = [
    ['lte', 'default', 2],
    ['lte', 'music', 2],
    ['lte', 'default', 4],
    ['wifi', 'default', 2],
  ];
  const rows = sets.flatMap(([radio, method, antennas], i) =>
    observeAll(CORNERS, SPOTS[i]).map(({ anchor, rangeM }) => ['p', anchor, radio, method, rangeM, 20, antennas]),
  );
  const table = formatCsv(['point', 'anchor', 'radio', 'method', 'range_m', 'snr_db', 'analysis.antennas'], rows);
  const located = (options) => run(t, table, anchorTable(CORNERS), options);
  const { fixes, warnings } = located();
  t.same(warnings, []);
  t.same(
    fixes.map(({ radio, swept }) => `${radio} ${swept['analysis.antennas']}`),
    ['lte 2', 'lte 4', 'wifi 2'],
  );
  [0, 2, 3].forEach((spot, i) => isAt(t, fixes[i], SPOTS[spot], 0.005));
  t.same(located({ radio: 'wifi' }).fixes, [fixes[2]]);
  t.match(located({ radio: 'wifi', method: 'ftm' }).warnings[0], /no rows of the method ftm: took those of "default"/);
  t.throws(() => located({ radio: 'uwb' }), /no radio "uwb". It has "lte", "wifi"/);
});

t.test("a table's hypotheses count, unless the row's own angle was changed", async (t) => {
  const withCell = (aoaDeg, cell) =>
    run(t, `point,anchor,range_m,aoa_deg,hypotheses\np,AP 1,5,${aoaDeg},${cell}\np,AP 3,5,,\n`, ANCHORS, {
      bounds: { widthM: 9, depthM: 9 },
    }).fixes[0];
  isAt(t, withCell(10, '0.6 10 - 0.02 - - / 0.4 53.1301 - 0.02 - -'), truth, 0.02);
  isAt(t, withCell(53.1301, '1 10 - 0.02 - -'), truth, 0.02);
  for (const cell of ['0.6 10', '0.6 10 - x - -', '0.7 10 - 0.1 - - / 0.7 20 - 0.1 - -']) {
    t.throws(() => withCell(10, cell), /line 2: hypotheses is .*weights that add up to at most 1/);
  }
});

t.test('the hardest of the measured FTM walks, in one-second windows and as a track', needsData, async (t) => {
  const scoreOf = (options) => scoreFixes(locateWalk(dataFile(), 'Office3_80MHz', scratchFolder(t), options));
  const [alone, tracked] = [scoreOf(), scoreOf({ track: true })];
  atMost(t, alone.medianM, 1.15);
  atMost(t, alone.p90M, 5);
  atMost(t, tracked.medianM, 0.95);
  atMost(t, tracked.p90M, 2.4);
  for (const { coverage } of [alone, tracked]) near(t, coverage, 0.945, 0.05, 'coverage');
});

t.test('the ellipses hold the same walk when only every second responder is heard', needsData, async (t) => {
  const options = { track: true, responders: [2, 4, 6, 8, 10] };
  const { coverage } = scoreFixes(locateWalk(dataFile(), 'Office3_80MHz', scratchFolder(t), options));
  near(t, coverage, 0.945, 0.05, 'coverage');
});
