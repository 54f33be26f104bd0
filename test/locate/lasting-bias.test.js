import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { quantile } from '#dist/dsp/statistics.js';
import { trackClient } from '#dist/locate/track.js';
import { walkPast } from '#support/ambiguous-walks.js';
import { atMost } from '#support/assert.js';
import { CORNERS, noisy, observe, rangeOnly, scoreFixes } from '#support/observations.js';

/** Each anchor in turn is behind a wall for ten seconds, which makes its ranges `detourM` longer. */
function tracksPastWalls(anchors, detourM) {
  const measure = (anchor, truth, random) => noisy(rangeOnly(observe(anchor, truth)), random, { rangeSigmaM: 0.4 });
  return indices(4).flatMap((seed) => {
    const points = walkPast({ anchors, measure }, new Random('walls', seed));
    for (const { timeS, observations } of points) {
      observations[Math.floor(timeS / 10 + seed) % anchors.length].rangeM += detourM;
    }
    return trackClient(points, { anchors }).map((fix, i) => ({ fix, truth: points[i].truth }));
  });
}

const medianSigmaM = (pairs) =>
  quantile(
    pairs.map(({ fix }) => fix.sigmaM),
    0.5,
  );

t.test('with three anchors, the ellipses hold a track that walls have moved', async (t) => {
  atMost(t, 0.88, scoreFixes(tracksPastWalls(CORNERS.slice(0, 3), 2.5)).coverage);
});

t.test('without walls they stay as small as the errors', async (t) => {
  const pairs = tracksPastWalls(CORNERS.slice(0, 3), 0);
  atMost(t, medianSigmaM(pairs), scoreFixes(pairs).p90M);
});

t.test('spare anchors expose the wall, and keep them small', async (t) => {
  const alongTheWalls = [0, 8].flatMap((yM) => [4, 8].map((xM) => ({ name: `${xM} ${yM}`, xM, yM, facingDeg: 0 })));
  const pairs = tracksPastWalls([...CORNERS, ...alongTheWalls], 2.5);
  atMost(t, 0.88, scoreFixes(pairs).coverage);
  atMost(t, medianSigmaM(pairs), scoreFixes(pairs).p90M);
});
