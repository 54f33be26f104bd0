// The hardware's terms of the model, and the hypotheses that a link hands on.
import t from 'tap';
import { decomposeJointly, METHODS } from 'locbed';
import { wavelengthM } from '#dist/channel/sounding.js';
import { withoutBandSteps } from '#dist/condition/band-step.js';
import { fromPolar, multiplyInPlace } from '#dist/dsp/complex.js';
import { Random } from '#dist/dsp/random.js';
import { sum } from '#dist/dsp/statistics.js';
import { LIGHT_M_PER_NS, toRadians } from '#dist/dsp/units.js';
import { atMost, near } from '#support/assert.js';
import { HE160_HZ, withNoise } from '#support/channels.js';
import { lines, planeWaves } from '#support/plane-waves.js';

const WAVES = [
  { delayNs: 40, aoaDeg: 20 },
  { amplitude: 0.5, phaseRad: 1, delayNs: 70, aoaDeg: -35 },
];

/** A frame behind hardware that multiplies each tone of each antenna by `factorOf(hz, antenna)`. */
function frameBehind(layout, factorOf, random, waves = WAVES) {
  const { values } = planeWaves(layout, waves);
  const antennas = layout.rxPositionsM.length;
  for (let i = 0; i < values.length / 2; i++) {
    const { re, im } = factorOf(layout.toneOffsetsHz[Math.floor(i / antennas)], i % antennas);
    multiplyInPlace(values, i, re, im);
  }
  return withNoise({ values }, 30, random);
}

t.test('a step between the halves of 160 MHz, of any size and in each frame anew, is taken out', async (t) => {
  const [layout, random] = [lines(2, 1, HE160_HZ), new Random('step')];
  const frames = [66, -178, 133, 0].map((stepDeg) =>
    frameBehind(layout, (hz) => fromPolar(1, hz > 0 ? toRadians(stepDeg) : 0), random),
  );
  for (const some of [...frames.map((frame) => [frame]), frames]) {
    const { direct, residual } = decomposeJointly({ layout, frames: some });
    near(t, direct.delayNs, 40, 0.1);
    near(t, direct.aoaDeg, 20, 1.5);
    atMost(t, residual, 0.003);
  }
});

t.test("a hall's long tail does not pass for such a step", async (t) => {
  const [layout, random] = [lines(8, 1, HE160_HZ), new Random('hall')];
  const tail = Array.from({ length: 25 }, (_, i) => ({
    amplitude: 0.7 * Math.exp(-i / 10),
    delayNs: 50 + 10 * i + random.uniform(0, 10),
    aoaDeg: random.uniform(-80, 80),
  }));
  for (let draw = 0; draw < 6; draw++) {
    const waves = [WAVES[0], ...tail.map((wave) => ({ ...wave, phaseRad: random.uniform(0, 7) }))];
    const frame = withNoise(planeWaves(layout, waves), 30, random);
    const { values } = withoutBandSteps({ layout, frames: [frame] }).frames[0];
    t.ok(values.every((value, i) => value === frame.values[i]));
  }
});

t.test('a weak early path is ripple on an uncalibrated receiver, and the direct one on a calibrated one', async (t) => {
  // A ripple of ±1.7 dB with a period of 30 MHz puts copies of each path 33 ns to either side, 20 dB down.
  const rippled = (hz) => ({ re: 1 + 0.2 * Math.cos((2 * Math.PI * hz) / 30e6), im: 0 });
  const layout = lines(2, 1, HE160_HZ);
  const frames = [frameBehind(layout, rippled, new Random('ripple'))];
  const uncalibrated = { rx: [], filter: true };
  near(t, decomposeJointly({ layout: { ...layout, uncalibrated }, frames }).direct.delayNs, 40, 1);
  near(t, decomposeJointly({ layout, frames }).direct.delayNs, 40 - 33.3, 1);
});

t.test('chains of unknown phase give the right delay, and an angle that says so', async (t) => {
  const layout = { ...lines(4), uncalibrated: { rx: [0, 1, 2, 3], filter: false } };
  const frames = [
    frameBehind(layout, (_, antenna) => fromPolar(1, [0, 2.1, -1.3, 2.9][antenna]), new Random('phases')),
  ];
  const { aoaDeg, aoaSigmaDeg, hypotheses, decomposition } = METHODS.default.estimateLink({
    sounding: { layout, frames },
  });
  near(t, decomposition.direct.delayNs, 40, 1.5);
  near(t, aoaDeg, 20, 2 * aoaSigmaDeg);
  atMost(t, sum(hypotheses.map(({ weight }) => weight)), 0.5 + 1e-9);
});

t.test('antennas with heights give the azimuth and the signed elevation', async (t) => {
  const random = new Random('upright');
  const square = [
    [0, 0, 0],
    [0, -0.5, 0],
    [0, 0, 0.5],
    [0, -0.5, 0.5],
  ];
  for (const [antennas, azimuthDeg, elevationDeg] of [
    [square, 0, 0],
    [square, -50, -25],
    [square, 30, 40],
    [[...square, [0.4, 0, 0]], 140, -30],
  ]) {
    const line = lines(antennas.length);
    const layout = {
      ...line,
      rxPositionsM: antennas.map((place) => place.map((x) => x * wavelengthM(line.carrierHz))),
    };
    const [azimuth, elevation] = [toRadians(azimuthDeg), toRadians(elevationDeg)];
    const turns = antennas.map(
      ([x, y, z]) => Math.cos(elevation) * (x * Math.cos(azimuth) + y * Math.sin(azimuth)) + z * Math.sin(elevation),
    );
    const frame = frameBehind(layout, (_, r) => fromPolar(1, 2 * Math.PI * turns[r]), random, [{ delayNs: 10 }]);
    const { direct, residual } = decomposeJointly({ layout, frames: [frame] });
    near(t, direct.aoaDeg, azimuthDeg, 0.3);
    near(t, direct.elevationDeg, elevationDeg, 0.3);
    atMost(t, residual, 0.0012);
  }
});

t.test(
  'where a faint first path may be ripple, both it and the strong one are handed on, each with its range',
  async (t) => {
    const random = new Random('doubt');
    const waves = [
      { amplitude: 0.06, delayNs: 48, aoaDeg: -30 },
      { delayNs: 70, aoaDeg: 25 },
    ];
    const heardOn = (layout) => ({ layout, frames: [withNoise(planeWaves(layout, waves), 35, random)] });
    const [atAnchor, atClient] = [heardOn(lines(1)), heardOn(lines(1))];
    const timing = { kind: 'exchange', atAnchor, atClient, halfRoundTripsNs: new Float64Array(1), offsetNs: 0 };
    const { aoaDeg, rangeM, aoaSigmaDeg, hypotheses } = METHODS.default.estimateLink({
      sounding: heardOn(lines(4)),
      timing,
    });
    t.match(hypotheses[0], { aoaDeg, rangeM }, 'the first is the stated one');
    near(t, sum(hypotheses.map(({ weight }) => weight)), 1, 0.01);
    t.equal(hypotheses.length, 2);
    hypotheses
      .toSorted((a, b) => a.rangeM - b.rangeM)
      .forEach((one, i) => {
        near(t, one.aoaDeg, waves[i].aoaDeg, 1);
        near(t, one.rangeM, waves[i].delayNs * LIGHT_M_PER_NS, 0.1);
        atMost(t, one.cosineSigma, 0.02, 'each is sharp');
      });
    t.ok(aoaSigmaDeg > 5, 'and the single deviation spans both');
  },
);
