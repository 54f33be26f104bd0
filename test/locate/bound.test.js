import t from 'tap';
import { positionBound } from '#dist/locate/bound.js';
import { near } from '#support/assert.js';

const origin = { xM: 0, yM: 0 };
const ring = (count, fields) =>
  Array.from({ length: count }, (_, i) => {
    const heading = (2 * Math.PI * i) / count;
    return { name: `a${i}`, xM: 10 * Math.cos(heading), yM: 10 * Math.sin(heading), facingDeg: 0, ...fields };
  });

t.test('N ranges from a ring give 2σ / √N at its centre, over the cosine of their elevation', async (t) => {
  near(t, positionBound(ring(5, { rangeSigmaM: 0.3 }), origin).sigmaM, 0.6 / Math.sqrt(5), 1e-12);
  const raised = ring(5, { rangeSigmaM: 0.3, zM: 11 });
  near(t, positionBound(raised, { ...origin, zM: 1 }).sigmaM, (0.6 / Math.sqrt(5)) * Math.SQRT2, 1e-12);
});

t.test('one station gives σ along the bearing and range times σ across it', async (t) => {
  const { sigmaM, ellipse } = positionBound(ring(1, { rangeSigmaM: 0.1, aoaSigmaDeg: 3 }), origin);
  const acrossM = (10 * 3 * Math.PI) / 180;
  near(t, sigmaM, Math.hypot(0.1, acrossM), 1e-12);
  near(t, ellipse.semiMajorM, 2.4477 * acrossM, 1e-4);
  near(t, ellipse.semiMinorM, 2.4477 * 0.1, 1e-4);
  near(t, Math.abs(ellipse.headingDeg), 90, 1e-9);
});

t.test('there is no bound where a direction is free', async (t) => {
  t.equal(positionBound(ring(2, { rangeSigmaM: 0.3 }), origin), undefined);
  t.equal(positionBound(ring(3, {}), origin), undefined);
});
