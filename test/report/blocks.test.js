import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { blockCount, blockSignTest, estimateQuantile } from '#dist/report/blocks.js';
import { signTest } from '#dist/report/intervals.js';
import { atMost, near } from '#support/assert.js';

/** A window a second of a standard normal process that forgets in 3 s. */
function drifting(random, count) {
  const kept = Math.exp(-1 / 3);
  let value = random.normal();
  return indices(count).map(() => (value = kept * value + Math.sqrt(1 - kept ** 2) * random.normal()));
}

const shareOf = (items, holds) => items.filter(holds).length / items.length;

t.test('on correlated windows blocks keep their promise, and single windows do not', async (t) => {
  const random = new Random('drift');
  for (const count of [60, 300]) {
    const walks = indices(500).map(() => drifting(random, count));
    const blocks = blockCount(count, 1);
    const coverage = (blocks) =>
      shareOf(
        walks.map((values) => estimateQuantile(values, 0.5, blocks)),
        ({ low, high }) => low <= 0 && high >= 0,
      );
    near(t, coverage(blocks), 0.94, 0.04, `the median of ${count} windows is in its interval`);
    atMost(t, coverage(undefined), 0.75, 'taken as independent');
    atMost(
      t,
      shareOf(walks, (values) => blockSignTest(values, blocks) < 0.05),
      0.06,
      'false verdicts',
    );
  }
});

t.test('blocks of one difference give the sign test, and six are the fewest for a verdict', async (t) => {
  near(t, blockSignTest([1, 2, 3, -1, 5, 6, 7, 8, -2, 9, 0], 11), signTest(8, 2), 1e-12);
  const ahead = indices(600).map(() => 1);
  t.same([blockSignTest(ahead, 5), blockSignTest(ahead, 6)], [2 / 32, 2 / 64]);
});

t.test('more windows in the same time make no more blocks', async (t) => {
  t.same([blockCount(29, 1), blockCount(30, 1), blockCount(600, 0.05), blockCount(7200, 0.5)], [5, 6, 6, 20]);
  t.equal(blockCount(3, 60), 3);
});
