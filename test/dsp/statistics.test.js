import t from 'tap';
import { Random } from '#dist/dsp/random.js';
import { mean, parabolicPeakOffset, quantile, robustSigma, standardDeviation } from '#dist/dsp/statistics.js';
import { near } from '#support/assert.js';

t.test('quantiles interpolate as NumPy does', async (t) => {
  near(t, quantile([10, 1, 4, 2], 0.9), 8.2, 1e-12);
  t.equal(quantile([10, 1, 4, 2], 0.5), 3);
  t.ok(Number.isNaN(quantile([], 0.5)));
});

t.test('a parabola gives back its vertex', async (t) => {
  const values = [-1, 0, 1].map((x) => 5 - (x - 0.3) ** 2);
  near(t, parabolicPeakOffset(...values), 0.3, 1e-12);
});

t.test('seeded normal numbers have the moments and quantiles of a Gaussian', async (t) => {
  const random = new Random(1, 'normal');
  const values = Array.from({ length: 100_000 }, () => random.normal(3, 2));
  near(t, mean(values), 3, 0.03, 'mean');
  near(t, standardDeviation(values), 2, 0.03, 'deviation');
  near(t, robustSigma(values), 2, 0.03, 'robust deviation');
  near(t, quantile(values, 0.975), 3 + 2 * 1.96, 0.08, '97.5th percentile');
});

t.test('a stream depends on its labels alone', async (t) => {
  t.equal(new Random(1, 'a').uniform(), new Random(1, 'a').uniform());
  t.not(new Random(1, 'a').uniform(), new Random(1, 'b').uniform());
});
