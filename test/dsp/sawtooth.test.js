import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { sawtoothCentre } from '#dist/dsp/sawtooth.js';
import { mean } from '#dist/dsp/statistics.js';
import { atMost, near } from '#support/assert.js';
import { roundingErrors } from '#support/lte.js';

const PHASES = indices(40).map((i) => (i + 0.3) / 40);

t.test('once there is a jump, the centre is right to half a slide, wherever the teeth are cut', async (t) => {
  for (const slide of [0.011, -0.015, 0.023]) {
    const series = PHASES.map((phase) => roundingErrors(100, slide, phase));
    const worst = (average) => Math.max(...series.map((readings) => Math.abs(average(readings))));
    atMost(
      t,
      worst((readings) => sawtoothCentre(readings, 1).centre),
      Math.abs(slide) / 2,
    );
    t.ok(worst(mean) > Math.abs(slide), 'which the mean is not');
  }
});

t.test('one jump is enough, in noise and by a clock of another rate', async (t) => {
  const random = new Random('sawtooth');
  for (const step of [0.75, 1, 1.33]) {
    const readings = roundingErrors(100, 0.002, 0.46).map((reading) => 7 + step * reading + random.normal(0, 0.02));
    near(t, sawtoothCentre(readings, 1).centre, 7, 0.01);
  }
});

t.test('without a jump, the deviation is that of the part of the step that was not swept', async (t) => {
  const random = new Random('still');
  near(t, sawtoothCentre(Float64Array.of(5), 2).sigma, 2 / Math.sqrt(12), 1e-9);
  near(t, sawtoothCentre(roundingErrors(400, 0.001, -0.2), 1).sigma, 0.6 / Math.sqrt(12), 0.005);
  const noisy = new Float64Array(2000).map(() => random.normal(0, 0.08));
  near(t, sawtoothCentre(noisy, 1).sigma, 1 / Math.sqrt(12), 0.03);
});

t.test('a stray reading does not move the centre', async (t) => {
  for (const slide of [0, 0.004, 0.023]) {
    const readings = roundingErrors(100, slide, 0.3);
    const { centre } = sawtoothCentre(readings, 1);
    for (const stray of [-100, 5]) near(t, sawtoothCentre(readings.with(70, stray), 1).centre, centre, 0.01);
  }
});

t.test('what is no sawtooth gets its mean', async (t) => {
  const random = new Random('other');
  for (const [name, readings] of Object.entries({
    spike: new Float64Array(50).with(3, 1),
    step: new Float64Array(50).fill(1, 3),
    leap: roundingErrors(50, 0.005, 0).map((reading, i) => reading + (i < 3 ? 0 : 1.8)),
    noise: new Float64Array(50).map(() => random.normal(0, 0.2)),
    few: Float64Array.of(0, 1, 1),
  })) {
    t.equal(sawtoothCentre(readings, 1).centre, mean(readings), name);
  }
});
