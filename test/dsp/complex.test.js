import t from 'tap';
import { rampPhasors } from '#dist/dsp/complex.js';
import { atMost } from '#support/assert.js';

t.test('a ramp is exp(j · (start + slope · x)) over even steps, gaps and a single value', async (t) => {
  const even = Array.from({ length: 4096 }, (_, i) => (i - 2048) * 78_125);
  for (const xs of [even, even.filter((_, i) => i % 97 !== 1), [0.1, 0.5, 7], [3]]) {
    const values = rampPhasors(xs, 4e-6, 0.3);
    const errors = xs.map((x, i) =>
      Math.hypot(values[2 * i] - Math.cos(0.3 + 4e-6 * x), values[2 * i + 1] - Math.sin(0.3 + 4e-6 * x)),
    );
    atMost(t, Math.max(...errors), 1e-11, `worst of ${xs.length}`);
  }
});
