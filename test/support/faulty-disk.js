import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const WRITES = ['writeFileSync', 'fsyncSync', 'mkdirSync'];
/** Above the largest that Linux gives out. */
let deadPid = 2 ** 22;

/**
 * Runs `work` on a disk that fails from its `step`-th change on, and tears that write in half. A `full` disk still
 * renames and removes. After a `kill` nothing changes any more, and what is left bears the id of a process that is gone.
 */
export async function onFaultyDisk(fault, step, work) {
  const [real, { pid }] = [{ ...fs }, process];
  const changes = [...WRITES, 'renameSync', 'rmSync'];
  let count = 0;
  for (const name of changes) {
    fs[name] = (target, ...rest) => {
      if (++count < step || (fault === 'full' && !WRITES.includes(name))) return real[name](target, ...rest);
      if (name === 'writeFileSync' && count === step)
        real[name](target, rest[0].slice(0, rest[0].length >> 1), rest[1]);
      throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
    };
  }
  syncBuiltinESMExports();
  if (fault === 'kill') Object.defineProperty(process, 'pid', { value: ++deadPid });
  try {
    return await work();
  } finally {
    Object.defineProperty(process, 'pid', { value: pid });
    for (const name of changes) fs[name] = real[name];
    syncBuiltinESMExports();
  }
}
