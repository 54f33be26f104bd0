import t from 'tap';
import { Random } from '#dist/dsp/random.js';
import { atMost } from '#support/assert.js';
import { pcapOf, range, ubilocatePayload } from '#support/csi-captures.js';
import { channelAt, errorDb, framesOf, onAir, opened, polar, saved, times, TWO_PATHS } from '#support/csi-channels.js';

/** Every frame has its own phase and time zero. */
const timing = (sequence, hz) => polar(1, 2.1 * sequence - 2e-9 * Math.PI * hz * 37 * (sequence % 5));

function capture(t, { rx = 4, turnDeg = () => 0, pathsOf = () => TWO_PATHS, sigma = 1 }) {
  const random = new Random('jumps');
  const payloadOf = (at) => {
    const hardware = (k) => times(timing(at.sequence, k * 312_500), polar(1, (turnDeg(at) * Math.PI) / 180));
    return ubilocatePayload(
      onAir('vht80', { ...at, paths: pathsOf(at.sequence), hardware, noise: () => random.normal(0, sigma) }),
      at,
    );
  };
  return opened(saved(t, pcapOf(framesOf({ frames: 20, rx }, payloadOf))));
}

const repairs = ({ frames }) =>
  frames.flatMap(({ index, repairedRx }) => (repairedRx === undefined ? [] : [[index, repairedRx]]));

t.test('jumps are repaired and counted: at either end, on any core, and two in a row', async (t) => {
  const jumps = [
    [0, 2],
    [7, 0],
    [11, 3],
    [12, 3],
    [19, 1],
  ];
  const sounding = await capture(t, {
    turnDeg: (at) => (jumps.some(([frame, core]) => frame === at.sequence && core === at.core) ? 100 : 0),
  });
  t.same(repairs(sounding), jumps);
  t.match(sounding.warnings, [/jumped in 5 of 20 frames/]);
  const errorsDb = range(20).map((frame) =>
    errorDb(sounding, frame, (hz, r) => times(channelAt(TWO_PATHS, hz, r, 0), timing(frame, hz))),
  );
  atMost(t, Math.max(...errorsDb), -35, 'worst error in dB, with noise at -38');
});

t.test('with two antennas, and at an SNR of 10 dB', async (t) => {
  const turnDeg = ({ sequence, core }) => (sequence === 9 && core === 1 ? -170 : 0);
  t.same(repairs(await capture(t, { rx: 2, turnDeg })), [[9, 1]]);
  t.same(repairs(await capture(t, { turnDeg, sigma: 25 })), [[9, 1]]);
});

t.test('what is no isolated jump is left alone', async (t) => {
  const random = new Random('angles');
  const anglesDeg = range(20).map(() => random.uniform(-60, 60));
  const oneAt = (aoaDeg) => [{ gain: 100, aoaDeg, delayNs: 30 }];
  const cases = {
    'a step that lasts': { turnDeg: ({ sequence, core }) => (sequence >= 10 && core === 2 ? 100 : 0) },
    'a client that moves fast': { rx: 2, pathsOf: (frame) => oneAt(6 * frame - 60) },
    'a new angle in each frame': { pathsOf: (frame) => oneAt(anglesDeg[frame]) },
    'a new angle in each frame, on two antennas': { rx: 2, pathsOf: (frame) => oneAt(anglesDeg[frame]) },
    'one frame from elsewhere': { pathsOf: (frame) => oneAt(frame === 8 ? 40 : 0) },
    'an SNR of 0 dB': { sigma: 75 },
  };
  for (const [name, options] of Object.entries(cases)) t.same(repairs(await capture(t, options)), [], name);
});
