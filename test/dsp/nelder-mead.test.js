import t from 'tap';
import { nelderMead } from '#dist/dsp/nelder-mead.js';
import { atMost, near } from '#support/assert.js';

const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;

t.test("follows Rosenbrock's valley to (1, 1)", async (t) => {
  const best = nelderMead(rosenbrock, [-1.2, 1], { steps: [0.1, 0.1], maxEvaluations: 400, tolerance: 1e-14 });
  for (const value of best) near(t, value, 1, 1e-5);
});

t.test('stops at the limit of evaluations with the best point seen', async (t) => {
  const costs = [];
  const cost = (point) => costs[costs.push(rosenbrock(point)) - 1];
  const best = nelderMead(cost, [-1.2, 1], { steps: [0.1, 0.1], maxEvaluations: 30, tolerance: 0 });
  atMost(t, costs.length, 33, 'evaluations, with those of the last step');
  t.equal(rosenbrock(best), Math.min(...costs));
});
