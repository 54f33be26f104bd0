import t from 'tap';
import { kernels } from '#dist/dsp/kernels.js';
import { temporary, temporaryCopy, temporaryZeros, withWorkspace } from '#dist/dsp/workspace.js';

t.test('memory is used again after each piece of work, also one that throws', async (t) => {
  const place = () => withWorkspace(() => temporary(100).fill(7).byteOffset);
  const first = place();
  t.throws(() => withWorkspace(() => t.fail(temporary(100).missing.field)));
  t.equal(place(), first);
  t.ok(withWorkspace(() => temporaryZeros(100).every((value) => value === 0)));
});

t.test("inner work leaves the outer work's arrays alone", async (t) => {
  withWorkspace(() => {
    const outer = temporary(20).fill(1);
    withWorkspace(() => temporary(20).fill(2));
    t.same([...kernels.dotProducts(outer, temporaryCopy(outer), 20)], [20]);
  });
});

t.test('outside it, and when it is full, arrays are ordinary ones', async (t) => {
  t.equal(temporary(10).buffer.byteLength, 80);
  withWorkspace(() => {
    const huge = temporary(5e6).fill(1);
    t.equal(huge.buffer.byteLength, 4e7);
    t.same([...kernels.dotProducts(huge, huge, huge.length)], [5e6]);
  });
});
