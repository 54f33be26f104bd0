// Arrays other than an even line along y, from the channel to the fix.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { decomposeJointly, METHODS } from 'locbed';
import { floorOf } from '#dist/campaign/site.js';
import { Random } from '#dist/dsp/random.js';
import { median } from '#dist/dsp/statistics.js';
import { toDegrees, toRadians } from '#dist/dsp/units.js';
import { withAliases } from '#dist/locate/array-aliases.js';
import { ellipseHolds } from '#dist/locate/ellipse.js';
import { seenAngleOf } from '#dist/locate/raised-array.js';
import { ARRAYS, observeClear, observeTraced, ring, soundingOn, straight, withoutRange } from '#support/any-array.js';
import { atMost, near } from '#support/assert.js';
import { CORNERS, isAt, observe, scoreFixes } from '#support/observations.js';
import { replayPoint } from '#support/replayed-point.js';
import { loadSite } from '#support/sites.js';

const { fuse } = METHODS.default;
const ALONE = [{ name: 'a', xM: 0, yM: 0, facingDeg: 0 }];
const at = (angleDeg) => ({ xM: 6 * Math.cos(toRadians(angleDeg)), yM: 6 * Math.sin(toRadians(angleDeg)) });

t.test('the aliases of a reading are those of the closed forms', async (t) => {
  const lobesDeg = (antennas, angleDeg, sigmaDeg) =>
    withAliases({ value: toRadians(angleDeg), variance: toRadians(sigmaDeg) ** 2, share: 1 }, antennas, true)
      .filter(({ share }) => share > 0.01)
      .map(({ value }) => Math.round(toDegrees(value) * 10) / 10);
  t.same(lobesDeg(straight(60), 10, 0.3), [10, 110], 'the mirror image in a turned line');
  t.same(lobesDeg(ARRAYS.L, 15, 0.3), [15], "an L's mirror image differs in one phase, by 0.2 rad");
  near(t, lobesDeg(ARRAYS.L, 15, 3)[1], 165, 1.5, 'which larger errors hide');
  t.same(lobesDeg(ARRAYS.L, 50, 2), [50]);

  const sines = withAliases({ value: 0.3, variance: 1e-4, share: 1 }, ARRAYS['wide line with a gap'], false);
  t.equal(sines.length, 2);
  near(t, sines[1].value, -0.7, 1e-4, 'whole wavelengths apart, sines that differ by one look alike');
  near(t, sines[0].share + sines[1].share, 1, 1e-3);
});

t.test('a raised array gives the level direction that is most like the wave', async (t) => {
  const cosElevation = Math.cos(toRadians(25));
  for (const [antennas, toleranceDeg] of [
    [straight(60), 0.02],
    [ARRAYS.square, 0.02],
    [ARRAYS.L, 1],
  ]) {
    for (const azimuthDeg of [-160, -35, 5, 100]) {
      const phasesAt = (angleDeg, scale) =>
        antennas.map(([x, y]) => scale * (x * Math.cos(toRadians(angleDeg)) + y * Math.sin(toRadians(angleDeg))));
      const wave = phasesAt(azimuthDeg, cosElevation);
      const misfitAt = (angleDeg) => {
        const errors = phasesAt(angleDeg, 1).map((phase, i) => phase - wave[i]);
        return errors.reduce((total, a) => total + errors.reduce((row, b) => row + (a - b) ** 2, 0), 0);
      };
      const tried = Array.from({ length: 4001 }, (_, i) => azimuthDeg - 20 + i / 100);
      const bestDeg = tried.reduce((best, angleDeg) => (misfitAt(angleDeg) < misfitAt(best) ? angleDeg : best));
      const seenRad = seenAngleOf(antennas)(toRadians(azimuthDeg), cosElevation);
      near(t, toDegrees(Math.asin(Math.sin(seenRad - toRadians(bestDeg)))), 0, toleranceDeg, `at ${azimuthDeg}°`);
    }
  }
});

t.test('anchors choose among their aliases, also from above the client', async (t) => {
  const random = new Random('aliases');
  for (const antennas of [straight(0), straight(60), ARRAYS['wide line with a gap']]) {
    for (const zM of [0, 1.5]) {
      const anchors = CORNERS.map((anchor) => ({ ...anchor, zM }));
      const pairs = Array.from({ length: 12 }, () => {
        const truth = { xM: random.uniform(1, 11), yM: random.uniform(1, 7) };
        const observations = anchors.map((anchor) => withoutRange(observeClear(antennas, anchor, truth, random)));
        return { truth, fix: fuse(observations, { anchors, heightM: 0 }) };
      });
      atMost(t, scoreFixes(pairs).p90M, 0.1, `${JSON.stringify(antennas[3])}, ${zM} m up`);
    }
  }
});

t.test('of exact aliases, one anchor gives the one in front, and an ellipse that holds the other', async (t) => {
  const random = new Random('alone');
  for (const angleDeg of [-50, -20, 10, 40]) {
    const fix = fuse([observeClear(straight(60), ALONE[0], at(angleDeg), random)], { anchors: ALONE });
    isAt(t, fix, at(angleDeg), 0.1);
    t.ok(ellipseHolds(fix, at(120 - angleDeg)));
  }
});

t.test('an alias in front does not overrule an array that can tell', async (t) => {
  const random = new Random('behind');
  for (const angleDeg of [-170, 120, 165]) {
    isAt(t, fuse([observeClear(ARRAYS.L, ALONE[0], at(angleDeg), random)], { anchors: ALONE }), at(angleDeg), 0.1);
  }
});

t.test('in a room, the deviation within a lobe is that of the same line along y', async (t) => {
  const { campaign } = loadSite('high-density');
  const [floor, anchor] = [floorOf(campaign), campaign.anchors[0]];
  const random = new Random('room');
  const linksOf = (antennas, facingDeg) =>
    campaign.points.map((client) =>
      observeTraced(antennas, { floor, anchor: { ...anchor, facingDeg }, client, riseM: 0 }, random),
    );
  const alongY = linksOf(ARRAYS.line, anchor.facingDeg);
  const turned = linksOf(straight(0), anchor.facingDeg - 90);
  const typical = (links, field) => median(links.map((link) => link[field]));
  near(t, typical(turned, 'aoaLobeSigmaDeg') / typical(alongY, 'aoaSigmaDeg'), 1, 0.4);
  t.ok(typical(turned, 'aoaSigmaDeg') > 60, 'the whole deviation still spans the mirror image');
  t.same([alongY[0].antennasWavelengths, alongY[0].aoaLobeSigmaDeg], [undefined, undefined]);
});

t.test('rivals for the direct path on both sides of 180° are close', async (t) => {
  const sigmaAroundDeg = (middleDeg) => {
    const waves = [-20, 20].map((offsetDeg) => ({ azimuthDeg: middleDeg + offsetDeg }));
    return decomposeJointly(soundingOn(ring(12, 0.9), waves, 30, new Random('seam'))).direct.aoaSigmaDeg;
  };
  near(t, sigmaAroundDeg(180) / sigmaAroundDeg(0), 1, 0.3);
});

t.test("`locate` finds the same from a campaign's table, and names a cell that it cannot read", async (t) => {
  const client = { xM: 4, yM: 2.5 };
  const random = new Random('table');
  const soundingAt = (anchor) =>
    soundingOn(straight(60, [-1, 0, 1, 2]), [{ azimuthDeg: observe(anchor, client).aoaDeg }], 30, random);
  const { errorM, report, locate, folder } = await replayPoint(t, 'turned', client, soundingAt);
  atMost(t, errorM, 0.03);
  t.match(report, 'Angles of turned (802.11ac) come from arrays');
  isAt(t, (await locate()).json.fixes[0], client, 0.03);

  for (const cell of ['0 0', '0 0 / 0.5', '0 0 / 0.5 y', '0 0 / 0.5 0 /', '0 0 / 0.026 0', '0 0 / 78 0']) {
    writeFileSync(join(folder, 'bad.csv'), `point,anchor,aoa_deg,antennas_wavelengths\np,sw,5,NA\np,se,5,${cell}\n`);
    t.match(await locate('bad.csv'), {
      status: 2,
      stderr: /bad.csv, line 3: antennas_wavelengths is .*0 0 \/ 0 -0.5/s,
    });
  }
});
