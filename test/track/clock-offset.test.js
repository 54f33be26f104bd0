import t from 'tap';
import { poseAt, shiftedInTime } from '#dist/channel/trajectory.js';
import { Random } from '#dist/dsp/random.js';
import { fitClockOffset } from '#dist/track/clock-offset.js';

const sampled = (fromS, toS, rateHz, placeAt) =>
  Array.from({ length: (toS - fromS) * rateHz + 1 }, (_, i) => fromS + i / rateHz).map((timeS) => ({
    timeS,
    ...placeAt(timeS),
  }));
const wander = (timeS) => ({
  xM: 8 * Math.sin(timeS / 11) + 3 * Math.sin(timeS / 4.3),
  yM: 5 * Math.cos(timeS / 17) + timeS / 30,
});
const lap = (timeS) => ({ xM: 5 * Math.cos((Math.PI * timeS) / 15), yM: 5 * Math.sin((Math.PI * timeS) / 15) });

/** Fixes twice a second with errors of 0.5 m along each axis, of which a fifth are anywhere. */
function fixesOf(placeAt, fromS, toS, seed = 1) {
  const random = new Random(seed);
  return sampled(fromS, toS, 2, placeAt).map(({ timeS, xM, yM }, i) => {
    const sigmaM = i % 5 === 0 ? 15 : 0.5;
    return { timeS, xM: xM + sigmaM * random.normal(), yM: yM + sigmaM * random.normal() };
  });
}

t.test('finds the offset among outliers, whatever the epochs and the overlap', async (t) => {
  for (const [offsetS, fromS, toS] of [
    [2, 0, 120],
    [-1_700_000_000.4, -40, 200],
    [1_700_000_000, 50, 90],
    [0, 70, 300],
  ]) {
    const truth = shiftedInTime(sampled(fromS, toS, 20, wander), -offsetS);
    const fit = fitClockOffset(truth, fixesOf(wander, 0, 120));
    t.ok(Math.abs(fit.offsetS - offsetS) < 0.25, `${fit.offsetS} for ${offsetS}`);
    t.notOk(fit.doubt);
  }
});

t.test('the deviation is that of the errors', async (t) => {
  const truth = sampled(0, 60, 10, wander);
  const fits = Array.from({ length: 16 }, (_, seed) => fitClockOffset(truth, fixesOf(wander, 0, 60, seed)));
  const ratio = Math.hypot(...fits.map(({ offsetS }) => offsetS)) / Math.hypot(...fits.map(({ sigmaS }) => sigmaS));
  t.ok(ratio > 0.6 && ratio < 1.6, `errors are ${ratio} times the deviations`);
});

t.test('exact fixes between waypoints give the exact offset', async (t) => {
  const waypoints = [0, 7, 30, 36].map((timeS) => ({ timeS, ...wander(timeS) }));
  const fixes = sampled(3, 35, 1, (timeS) => ({ ...poseAt(waypoints, timeS - 1.25, Infinity), timeS }));
  t.ok(Math.abs(fitClockOffset(waypoints, fixes).offsetS - 1.25) < 0.002);
});

t.test('on laps it takes the clocks to be close, and names another offset', async (t) => {
  const fit = fitClockOffset(shiftedInTime(sampled(30, 150, 10, lap), -2), fixesOf(lap, 0, 120));
  t.ok(Math.abs(fit.offsetS - 2) < 0.2, `${fit.offsetS}`);
  t.match(fit.doubt, /route repeats, and an offset of (-2[78]|3[12])\.\d+ s/);
});

t.test('says so where it cannot be told', async (t) => {
  const fixes = fixesOf(() => ({ xM: 1, yM: 2 }), 0, 120);
  const swaying = (reachM) => sampled(0, 120, 10, (timeS) => ({ xM: 1 + reachM * Math.sin(timeS), yM: 2 }));
  t.match(fitClockOffset(swaying(0), fixes).problem, /stands still/);
  t.match(fitClockOffset(swaying(0.05), fixes).problem, /moves too little/);
  t.match(fitClockOffset(sampled(0, 120, 10, wander), fixes).problem, /at no offset/);
  t.match(fitClockOffset(sampled(0, 120, 10, wander), fixesOf(lap, 0, 120)).problem, /another walk/);
  t.match(fitClockOffset(swaying(3), fixes.slice(0, 3)).problem, /there are 3/);
});
