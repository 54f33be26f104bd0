import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** The live processes whose command line holds `text`. A zombie's is empty. */
export function processesWith(text) {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      const commandLine = /^\d+$/.test(pid) ? readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ') : '';
      return commandLine.includes(text) ? [{ pid: Number(pid), commandLine }] : [];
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
