import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { quantile } from '#dist/dsp/statistics.js';
import { bootstrapQuantile, signTest } from '#dist/report/intervals.js';
import { near } from '#support/assert.js';

const logNormal = (random, count) => indices(count).map(() => Math.exp(random.normal()));

function resampledInterval(values, fraction, random) {
  const resample = () => values.map(() => values[random.integer(values.length)]);
  const estimates = indices(20_000).map(() => quantile(resample(), fraction));
  return [quantile(estimates, 0.025), quantile(estimates, 0.975)];
}

t.test('the interval is the one that resampling gives', async (t) => {
  const random = new Random('resampling');
  // With 21 and 41 values both quantiles fall on a rank.
  for (const [count, fraction] of [
    [21, 0.5],
    [41, 0.5],
    [41, 0.9],
  ]) {
    const values = logNormal(random, count);
    const { value, low, high } = bootstrapQuantile(values, fraction);
    t.equal(value, quantile(values, fraction));
    t.same([low, high], resampledInterval(values, fraction, random), `${fraction} of ${count}`);
  }
});

t.test('between two ranks it holds the resampled interval, and is at most one value wider at each end', async (t) => {
  const random = new Random('between');
  const values = logNormal(random, 24);
  const { low, high } = bootstrapQuantile(values, 0.5);
  const [resampledLow, resampledHigh] = resampledInterval(values, 0.5, random);
  t.ok(low <= resampledLow && high >= resampledHigh);
  t.ok(values.filter((value) => value > low && value < resampledLow).length <= 1);
  t.ok(values.filter((value) => value < high && value > resampledHigh).length <= 1);
});

t.test('it holds the true median about 95 times in 100', async (t) => {
  const random = new Random('coverage');
  for (const count of [24, 301]) {
    const intervals = indices(1000).map(() => bootstrapQuantile(logNormal(random, count), 0.5));
    near(t, intervals.filter(({ low, high }) => low <= 1 && high >= 1).length / 1000, 0.955, 0.03, `${count} values`);
  }
});

t.test('a large sample gives the normal approximation, a small one no interval', async (t) => {
  const { low, high } = bootstrapQuantile(indices(100_001), 0.5);
  near(t, (high - low) / 2, 1.96 * Math.sqrt(100_001 / 4), 2, 'half width in ranks');
  t.strictSame(bootstrapQuantile([1, 2, 3, 4, 5], 0.5), { value: 3 });
  t.equal(bootstrapQuantile([], 0.5), undefined);
});

t.test('the sign test gives binomial sums', async (t) => {
  near(t, signTest(9, 1), (2 * (1 + 10)) / 1024, 1e-12);
  near(t, signTest(2, 10), (2 * (1 + 12 + 66)) / 4096, 1e-12);
  near(t, signTest(24, 0), 2 ** -23, 1e-18);
  t.equal(signTest(5, 5), 1);
  t.equal(signTest(0, 0), 1);
});
