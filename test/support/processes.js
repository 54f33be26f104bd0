import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** The live processes whose command line holds `text`. A zombie's is empty. */
export function processesWith(text) {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      const commandLine = /^\d+$/.test(pid) ? readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ') : '';
      if (!commandLine.includes(text)) return [];
      const parentPid = Number(/^PPid:\t(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
      return [{ pid: Number(pid), parentPid, commandLine }];
    } catch {
      return [];
    }
  });
}

/** Whether `condition` comes true in time. For states that no event announces. */
export async function eventually(condition, deadlineS = 60) {
  for (const endMs = Date.now() + deadlineS * 1000; Date.now() < endMs; await sleep(100)) if (condition()) return true;
  return condition();
}
