import t from 'tap';
import { peakIndices } from '#dist/dsp/vectors.js';

t.test('peaks come highest first, a plateau once, and the ends meet on a circle', async (t) => {
  t.same(peakIndices([3, 1, 5, 5, 0, 4]), [2, 5, 0]);
  t.same(peakIndices([3, 1, 5, 5, 0, 4], true), [2, 5]);
});
