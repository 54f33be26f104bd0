// Preloaded into locbed: at the FAULT_AT-th change to the disk it kills the process, or from there on fails each write.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { isMainThread } from 'node:worker_threads';

const { FAULT, FAULT_AT } = process.env;
const WRITES = ['writeFileSync', 'fsyncSync', 'mkdirSync'];
let count = 0;

for (const name of isMainThread ? [...WRITES, 'renameSync', 'rmSync'] : []) {
  const real = fs[name];
  fs[name] = (target, ...rest) => {
    if (++count < Number(FAULT_AT) || (FAULT === 'full' && !WRITES.includes(name))) return real(target, ...rest);
    if (name === 'writeFileSync') real(target, rest[0].slice(0, rest[0].length >> 1), rest[1]);
    if (FAULT === 'kill') process.kill(process.pid, 'SIGKILL');
    throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
  };
}
syncBuiltinESMExports();
