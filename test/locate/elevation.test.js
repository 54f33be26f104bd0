// Elevations of planar arrays, from the channel to the fix.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { METHODS } from 'locbed';
import { silentLog } from '#dist/core/log.js';
import { Random } from '#dist/dsp/random.js';
import { toDegrees, toRadians } from '#dist/dsp/units.js';
import { withAliases } from '#dist/locate/array-aliases.js';
import { readObservations } from '#dist/locate/observation-table.js';
import { mergeReadings } from '#dist/locate/readings.js';
import { ARRAYS, observeClear, soundingOn, withoutRange } from '#support/any-array.js';
import { atMost, near } from '#support/assert.js';
import { CORNERS, isAt, observe, scoreFixes } from '#support/observations.js';
import { replayPoint } from '#support/replayed-point.js';

const { fuse } = METHODS.default;

t.test('the aliases of a wide square lie a whole cosine apart, off the level', async (t) => {
  const [ahead, left] = [0.8, 0.3];
  const reading = { value: Math.atan2(left, ahead), cosElevation: Math.hypot(ahead, left), variance: 1e-4, share: 1 };
  const cosines = withAliases(reading, ARRAYS['wide square'], true, { isRaised: true })
    .filter(({ share }) => share > 0.05)
    .map(({ value, cosElevation }) => [Math.cos, Math.sin].map((part) => (cosElevation * part(value)).toFixed(1)));
  t.same(cosines.map(String).sort(), ['-0.2,-0.7', '-0.2,0.3', '0.8,0.3']);
});

t.test("a wide square's level aliases are kept beside its steep ones, and the flanks of those are not", async (t) => {
  const lobesOf = (azimuthDeg) =>
    withAliases(
      { value: toRadians(azimuthDeg), cosElevation: 1, variance: 4e-3, share: 1 },
      ARRAYS['wide square'],
      true,
      {
        isRaised: true,
      },
    );
  const wholeCosines = [-2, -1, 0, 1, 2].flatMap((ahead) => [-2, -1, 0, 1, 2].map((left) => [ahead, left]));
  for (let azimuthDeg = -178; azimuthDeg < 180; azimuthDeg += 4) {
    const [ahead, left] = [Math.cos, Math.sin].map((part) => part(toRadians(azimuthDeg)));
    const lobes = lobesOf(azimuthDeg);
    const countNear = ([x, y], reach) =>
      lobes.filter(({ value, cosElevation }) => {
        return Math.hypot(cosElevation * Math.cos(value) - x, cosElevation * Math.sin(value) - y) < reach;
      }).length;
    // One that lies just beyond the horizon is within the error of a level wave.
    const inView = wholeCosines.map(([x, y]) => [ahead + x, left + y]).filter((at) => Math.hypot(...at) < 1.03);
    const counts = inView.map((at) => [countNear(at, 0.05), countNear(at, 0.4)]);
    t.same(counts.flat(), Array(2 * inView.length).fill(1), `one lobe at each alias of ${azimuthDeg}°`);
  }
});

t.test('each rival angle keeps the elevation of its own readings', async (t) => {
  const readings = [3.14, -3.14, 3.13, 1].map((value, i) => ({
    value,
    variance: 1e-4,
    cosElevation: [0.7, 0.8, 1, 0.3][i],
  }));
  t.same(
    mergeReadings(readings, 2 * Math.PI).map(({ cosElevation }) => cosElevation),
    [0.8, 0.3],
  );
});

t.test('planar arrays on a high ceiling find the client from angles alone', async (t) => {
  const random = new Random('ceiling');
  const anchors = CORNERS.map((anchor) => ({ ...anchor, zM: 4 }));
  for (const name of ['L', 'square', 'wide square', 'ring']) {
    const pairs = Array.from({ length: 15 }, () => {
      const truth = { xM: random.uniform(1, 11), yM: random.uniform(1, 7) };
      const observations = anchors.map((anchor) => withoutRange(observeClear(ARRAYS[name], anchor, truth, random)));
      return { truth, fix: fuse(observations, { anchors, heightM: 0 }) };
    });
    atMost(t, scoreFixes(pairs).p90M, 0.1, name);
  }
});

t.test("a range tells a raised array's aliases apart by their elevations", async (t) => {
  const random = new Random('range');
  const anchor = { name: 'a', xM: 0, yM: 0, zM: 3, facingDeg: 0 };
  // 60° down. Its aliases, a whole cosine away, are much flatter.
  for (const azimuthDeg of [45, 135, -135]) {
    const client = {
      xM: Math.sqrt(3) * Math.cos(toRadians(azimuthDeg)),
      yM: Math.sqrt(3) * Math.sin(toRadians(azimuthDeg)),
    };
    const observation = observeClear(ARRAYS['wide square'], anchor, client, random);
    isAt(t, fuse([observation], { anchors: [anchor], heightM: 0 }), client, 0.2);
  }
});

t.test('`run` writes elevations, and `locate` reads them', async (t) => {
  const [client, cosElevation] = [{ xM: 4, yM: 2.5 }, 0.8];
  const random = new Random('table');
  const soundingAt = (anchor) =>
    soundingOn(ARRAYS.ring, [{ azimuthDeg: observe(anchor, client).aoaDeg, cosElevation }], 30, random);
  const { errorM, locate, folder, out } = await replayPoint(t, 'ring', client, soundingAt);
  atMost(t, errorM, 0.03);
  const [{ observation }] = readObservations(join(out, 'observations.csv'), silentLog);
  near(t, observation.elevationDeg, toDegrees(Math.acos(cosElevation)), 0.2);
  isAt(t, (await locate()).json.fixes[0], client, 0.03);

  const rows = CORNERS.map((anchor) => `p,${anchor.name},${observe(anchor, client).aoaDeg},0.1`).slice(0, 3);
  const locateWith = (cells) => {
    const header = 'point,anchor,aoa_deg,aoa_sigma_deg,elevation_deg,antennas_wavelengths';
    writeFileSync(join(folder, 'own.csv'), [header, ...rows.map((row) => `${row},${cells}`)].join('\n'));
    return locate('own.csv');
  };
  t.match(await locateWith('91,0 0 / 0 0.5 / 0.5 0'), {
    status: 2,
    stderr: /own.csv, line 2: elevation_deg is 91.*-90 to 90/s,
  });
  t.match(await locateWith('steep,'), { status: 0, stderr: /own.csv, line 2: ignored elevation_deg/ });
});
