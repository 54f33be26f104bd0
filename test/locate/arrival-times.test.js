import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { locate } from '#dist/analysis/locate.js';
import { collectingLog } from '#dist/core/log.js';
import { Random } from '#dist/dsp/random.js';
import { positionBound } from '#dist/locate/bound.js';
import { fitNoise } from '#dist/locate/noise.js';
import { fuseRobustly } from '#dist/locate/robust.js';
import { trackClient } from '#dist/track/track.js';
import {
  amongAnchors,
  aroundHall,
  boundM,
  errorOverBound,
  flightNs,
  HALL,
  HALL_SCENE,
  slantM,
  timed,
} from '#support/arrival-times.js';
import { atMost, near } from '#support/assert.js';
import { locbed, scratchFolder } from '#support/cli.js';
import { isAt, observe, scoreFixes } from '#support/observations.js';

const truth = { xM: 6, yM: 4 };
const EPOCH_NS = 1_767_225_599_999_999_971n;
const stating = (observations, arrivalSigmaNs) => observations.map((one) => ({ ...one, arrivalSigmaNs }));

function tables(t, rows) {
  const folder = scratchFolder(t);
  const paths = { observationsPath: join(folder, 'times.csv'), anchorsPath: join(folder, 'anchors.csv') };
  writeFileSync(paths.observationsPath, ['point;anchor;arrival_ns', ...rows.map((row) => row.join(';'))].join('\n'));
  writeFileSync(paths.anchorsPath, ['anchor,x_m,y_m,z_m', ...HALL.map((a) => [a.name, a.xM, a.yM, a.zM])].join('\n'));
  return paths;
}

function run(t, rows, options) {
  const warnings = [];
  return { ...locate({ ...tables(t, rows), heightM: 1, ...options, log: collectingLog(warnings) }), warnings };
}

/** To the picosecond, with all 22 digits. */
function sinceEpoch(ns, mark = '.') {
  const digits = String(EPOCH_NS * 1000n + BigInt(Math.round(ns * 1000)));
  return digits.slice(0, -3) + mark + digits.slice(-3);
}

t.test('Gaussian errors give fixes near the Cramér-Rao bound, among the anchors and outside', async (t) => {
  const random = new Random('bound');
  const sigmaNs = 0.7;
  const points = Array.from({ length: 12 }, () => timed(amongAnchors(random), random, sigmaNs));
  const { noise } = fitNoise(points, HALL_SCENE);
  near(t, noise.arrivalSigmaNs, sigmaNs, 0.25, 'fitted deviation');
  // Outside, the error lies along one axis, so its mean square takes more points.
  for (const [length, place] of [
    [150, amongAnchors],
    [450, () => aroundHall(random, 18)],
  ]) {
    const pairs = Array.from({ length }, () => place(random)).map((truth) => ({
      truth,
      fix: fuseRobustly(timed(truth, random, sigmaNs), HALL_SCENE, noise),
    }));
    atMost(t, errorOverBound(pairs, sigmaNs), 1.15, 'error over the bound');
    near(t, scoreFixes(pairs).coverage, 0.945, 0.045, 'coverage');
  }
});

t.test('positionBound agrees with the closed form, and two anchors leave a direction free', async (t) => {
  const anchors = stating(HALL, 2);
  for (const at of [truth, { xM: 30, yM: -5 }, HALL[1]]) {
    near(t, positionBound(anchors, { ...at, zM: 1 }).sigmaM, boundM(at, 2), 1e-9);
  }
  t.equal(positionBound(anchors.slice(0, 2), truth), undefined);
});

t.test('the command keeps every digit of times since 1970, and says what a point lacks', async (t) => {
  const spellings = {
    plain: (ns) => sinceEpoch(ns),
    exponent: (ns) => sinceEpoch(ns + 5e9, '').replace(/^(\d)(.*)/, '$1.$2E+18'),
    grouped: (ns) => sinceEpoch(ns, ',').replace(/\B(?=(\d{3})+,)/g, '.'),
    negative: (ns) => (ns - 30).toFixed(4),
  };
  const rows = Object.entries(spellings).flatMap(([point, spell]) =>
    HALL.map((anchor) => [point, anchor.name, spell(flightNs(anchor, truth))]),
  );
  const few = [...rows.slice(0, 2).map((row) => row.with(0, 'two')), ['one', 'a0', 5]];
  const { observationsPath, anchorsPath } = tables(t, [...rows, ...few]);
  const { status, json, stderr } = await locbed([
    'locate',
    observationsPath,
    '--anchors',
    anchorsPath,
    '--height-m=1',
    '--json',
  ]);
  t.same([status, json.fixes.length, stderr], [3, 4, '']);
  for (const fix of json.fixes) isAt(t, fix, truth, 0.002, fix.point);
  t.match(json.failed, [{ reason: /from only two places, and needs them from three/ }, { reason: /only one place/ }]);
});

t.test('two arrival times with an angle or a range give a fix', async (t) => {
  const times = timed(truth, new Random(1), 0, HALL.slice(0, 2));
  const scene = { ...HALL_SCENE, bounds: { widthM: 20, depthM: 15 } };
  const { aoaDeg } = observe(HALL[0], { ...truth, zM: 1 });
  isAt(t, fuseRobustly([...times, { anchor: 'a0', aoaDeg }], scene), truth, 0.01);
  isAt(t, fuseRobustly([...times, { anchor: 'a1', rangeM: slantM(HALL[1], truth) }], scene), truth, 0.01);
});

t.test('a late or wild link loses its pull', async (t) => {
  for (const lateNs of [25, -900, 1e7]) {
    const times = stating(timed(truth, new Random(1), 0), 0.5);
    times[2].arrivalNs += lateNs;
    isAt(t, fuseRobustly(times, HALL_SCENE), truth, 0.1, `${lateNs} ns late`);
  }
});

t.test("a point's transmissions each have a sending time of their own", async (t) => {
  const random = new Random('repeats');
  // No transmission reaches enough anchors by itself.
  const pairs = [2, 0, 3, 1].flatMap((first) => timed(truth, random, 0, HALL.slice(first, first + 2)));
  isAt(t, fuseRobustly(pairs, HALL_SCENE), truth, 0.01, 'apart in time');
  const close = [0, 40, 7].flatMap((sentNs) =>
    HALL.map((anchor) => ({ anchor: anchor.name, arrivalNs: sentNs + flightNs(anchor, truth) })),
  );
  isAt(t, fuseRobustly(close, HALL_SCENE), truth, 0.01, 'in order of rows');
});

t.test('a track of arrival times beats its single fixes', async (t) => {
  const random = new Random('track');
  const truths = Array.from({ length: 40 }, (_, i) => ({ xM: 3 + 0.35 * i, yM: 7 + 3 * Math.sin(i / 10) }));
  const points = truths.map((at, i) => ({ timeS: i / 2, observations: stating(timed(at, random, 2), 2) }));
  const [tracked, single] = [
    trackClient(points, HALL_SCENE),
    points.map(({ observations }) => fuseRobustly(observations, HALL_SCENE)),
  ].map((fixes) => scoreFixes(fixes.map((fix, i) => ({ fix, truth: truths[i] }))));
  atMost(t, tracked.medianM, 0.7 * single.medianM);
  atMost(t, 0.9, tracked.coverage);
});

t.test('times that cannot be used are named', async (t) => {
  const rowsOf = (spell) => HALL.map((anchor, i) => ['p', anchor.name, spell(flightNs(anchor, truth), i)]);
  const baseline = run(t, rowsOf(String), { method: 'trilateration' });
  t.match(baseline.failed[0].reason, /no method but the default/);
  t.match(baseline.warnings, [/ignored arrival_ns, which the method trilateration cannot use/]);
  t.match(
    run(
      t,
      rowsOf((ns) => Number(sinceEpoch(ns)).toExponential()),
    ).warnings[0],
    /looks rounded/,
  );
  const picoseconds = run(
    t,
    rowsOf((ns) => 1000 * ns),
  );
  t.match(picoseconds.warnings[0], /differ by far more than the flight/);
  const offset = run(
    t,
    rowsOf((ns, i) => ns + (i === 2 ? 300 : 0)),
  );
  t.match(offset.warnings, [/arrival times of anchor "a2", which are 300.0 ns too late/]);
});
