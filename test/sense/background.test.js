import t from 'tap';
import { Random } from '#dist/dsp/random.js';
import { CosineBasis } from '#dist/sense/background.js';
import { atMost, near } from '#support/assert.js';

const [SAMPLES, STEP_S] = [301, 0.2];
const basis = new CosineBasis(SAMPLES, STEP_S);
const seriesOf = (valueAt) => Float64Array.from({ length: SAMPLES }, (_, n) => valueAt((n - 150) * STEP_S));

t.test('a line is recovered exactly from under a parabola', async (t) => {
  const turnRad = (timeS) => (2 * Math.PI * 4.37 * timeS) / 60;
  const series = seriesOf((timeS) => 2 * Math.cos(turnRad(timeS)) - 3 * Math.sin(turnRad(timeS)) + (timeS - 9) ** 2);
  const coefficients = basis.transform(series);
  const background = basis.fitBackground(coefficients);
  const [cosine, sine] = basis.fitLine(coefficients, basis.line(4.37), background).amplitudes;
  near(t, cosine, 2, 1e-6);
  near(t, Math.abs(sine), 3, 1e-6);
  atMost(t, Math.max(...basis.without(coefficients, [basis.line(4.37)], background).map(Math.abs)), 1e-6, 'rest');
});

t.test('the background of a random walk falls by 20 dB a decade, and that of noise is flat', async (t) => {
  const random = new Random('background');
  const fallDb = (series) => {
    const { weights } = basis.fitBackground(basis.transform(series));
    return 10 * Math.log10(weights[basis.band(40, 0)[0]] / weights[basis.band(4, 0)[0]]);
  };
  let level = 0;
  near(t, fallDb(seriesOf(() => (level += random.normal()))), 20, 4);
  near(t, fallDb(seriesOf(() => random.normal())), 0, 4);
});
