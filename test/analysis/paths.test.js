import t from 'tap';
import { resolveFrames } from '#dist/analysis/paths.js';
import { silentLog } from '#dist/core/log.js';
import { atMost } from '#support/assert.js';
import { lines, planeWaves } from '#support/plane-waves.js';

t.test('takes only a few batches ahead of its reader, and counts its progress', async (t) => {
  const layout = lines(2, 1, [-1e6, 0, 1e6, 2e6]);
  let taken = 0;
  function* endless() {
    for (; ; taken++) yield planeWaves(layout, [{ delayNs: 10 }]);
  }
  const progress = { done: 0, isFinished: false };
  const log = {
    ...silentLog,
    progress: () => ({ advance: (steps) => (progress.done += steps), finish: () => (progress.isFinished = true) }),
  };
  const stream = { layout, frames: endless(), frameCount: 1e9 };
  for await (const { frame } of resolveFrames(stream, { method: 'music', jobs: 2 }, log)) if (frame === 999) break;
  atMost(t, taken, 1500, 'frames taken');
  t.same(progress, { done: 1024, isFinished: true });
});
