import { join } from 'node:path';
import t from 'tap';
import { defaultMaxGapS, poseAt, stretchesOf } from '#dist/channel/trajectory.js';
import { collectingLog } from '#dist/core/log.js';
import { formatTum, readTrajectory } from '#dist/formats/trajectory.js';

function read(t, text, warnings = []) {
  return readTrajectory(join(t.testdir({ truth: text }), 'truth'), collectingLog(warnings));
}
const at = (...timesS) => timesS.map((timeS) => ({ timeS, xM: 2 * timeS, yM: 1 }));
const every = (stepS, fromS, toS) => Array.from({ length: (toS - fromS) / stepS + 1 }, (_, i) => fromS + i * stepS);

t.test('reads TUM files as the benchmark, NumPy and SLAM tools write them', async (t) => {
  const warnings = [];
  const poses = read(
    t,
    '# ground truth trajectory\r\n# timestamp tx ty tz qx qy qz qw\r\n' +
      '1305031098.6659 1.3563 0.6305 1.6380 0 0 0.7071 0.7071\r\n\r\n' +
      '1.305031098865900040e+09 2.0e+00 -1.0e+00 0.0e+00 0.0e+00 0.0e+00 -2.0e+00 0.0e+00\r\n' +
      '1305031098.7659\t1.5  0.5 1.6 0 0 0 0 \r\n' +
      '1305031098.9 nan nan nan nan nan nan nan\r\n1305031099.0 2.1 -1',
    warnings,
  );
  t.same(poses, [
    { timeS: 1305031098.6659, xM: 1.3563, yM: 0.6305, zM: 1.638, facingDeg: 90 },
    { timeS: 1305031098.7659, xM: 1.5, yM: 0.5, zM: 1.6 },
    { timeS: 1305031098.8659, xM: 2, yM: -1, zM: 0, facingDeg: 180 },
  ]);
  t.match(warnings, [/line 8: left out the last pose/, /1 pose without a position/]);
});

t.test('reads a table', async (t) => {
  t.same(read(t, 'Time (s);X (m);Y (m);note\n0;1,5;2;start\n1;;;lost\n2;3;4;\n2;3;4;\n'), [
    { timeS: 0, xM: 1.5, yM: 2 },
    { timeS: 2, xM: 3, yM: 4 },
  ]);
});

for (const [text, message] of [
  ['0 1 2 3 0 0 0 1\n1 1 2 3 0 0 1\n2 1 2 3 0 0 0 1\n', /line 2: .* is not a pose/],
  ['0,1,2\n1,2,3\n', /line 1: .* header time_s,x_m,y_m/],
  ['1403636579763555584 1 2 3 0 0 0 1\n1403636579813555456 1 2 3 0 0 0 1\n', /line 1: .* nanoseconds/],
  ['time_s,x_m,y_m\n5,1,2\n5,2,3\n', /positions at 1 time/],
  ['t,x_m,y_m\n5,1,2\n', /no column time_s/],
]) {
  t.test(`refuses: ${message}`, async (t) => t.throws(() => read(t, text), { name: 'InputError', message }));
}

t.test('writes eight numbers with single spaces, and the heading as a turn about z', async (t) => {
  t.equal(
    formatTum([
      { timeS: 1700000000.25, xM: 500000.5, yM: -2 },
      { timeS: 1700000001, xM: 1, yM: 2, zM: 1.4, facingDeg: 60 },
    ]),
    '1700000000.250000 500000.5000 -2.0000 0.0000 0 0 0 1\n1700000001.000000 1.0000 2.0000 1.4000 0 0 0.5 0.866025404\n',
  );
});

t.test('interpolates within stretches only, and turns the short way', async (t) => {
  const truth = at(...every(0.125, 0, 5), ...every(0.125, 8, 12));
  const maxGapS = defaultMaxGapS(truth);
  t.same(
    [-0.01, 0, 2.0625, 5, 5.01, 7.99, 8, 12, 12.01].map((timeS) => poseAt(truth, timeS, maxGapS)?.xM ?? null),
    [null, 0, 4.125, 10, null, null, 16, 24, null],
  );
  t.equal(poseAt(truth, 6, 3).xM, 12);
  t.same(
    stretchesOf(truth, maxGapS).map(({ length }) => length),
    [41, 33],
  );
  const turning = at(0, 1).map((pose, i) => ({ ...pose, facingDeg: [170, -150][i] }));
  t.equal(poseAt(turning, 0.5, 1).facingDeg, -170);
});

t.test("a gap is judged by the truth's own rate", async (t) => {
  const stretches = (...timesS) => stretchesOf(at(...timesS), defaultMaxGapS(at(...timesS))).length;
  t.equal(stretches(...every(1, 0, 10), ...every(1, 12, 20)), 1, 'one pose is missing');
  t.equal(stretches(0, 1, 2, 3, 20, 21, 22), 2, 'an outage');
  t.equal(stretches(0, 4, 7, 60, 65), 1, 'waypoints');
  t.equal(stretches(...every(2, 0, 40).flatMap((timeS) => [timeS, timeS + 0.01, timeS + 0.02])), 1, 'bursts');
});
