import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf, InputError } from '../../core/errors.js';

const LOCK_NAME = /^\.lock-(\d+)-(\d*)-(.*)$/;

export function isLockFile(name: string): boolean {
  return LOCK_NAME.test(name);
}

/**
 * Runs `work` as the only writer of the folder. Each contender first leaves its own file and then looks for others, so
 * two can both give way but never both go on. The file of a process that has died is removed.
 */
export async function withLock<Result>(directory: string, work: () => Promise<Result>): Promise<Result> {
  const host = encodeURIComponent(hostname());
  const own = `.lock-${process.pid}-${startTicks(process.pid) ?? ''}-${host}`;
  const inUse = (pid: string, where: string, name: string): InputError =>
    new InputError(`in use by process ${pid} on ${where}`, {
      file: directory,
      fix: `Wait for it or use another folder; if it has ended, delete ${name} there.`,
    });
  try {
    writeFileSync(join(directory, own), '', { flag: 'wx' });
  } catch (error) {
    throw codeOf(error) === 'EEXIST' ? inUse(String(process.pid), host, own) : error;
  }
  try {
    for (const name of readdirSync(directory).filter((other) => other !== own && isLockFile(other))) {
      const [, pid, ticks, where] = LOCK_NAME.exec(name)!;
      if (where !== host || isRunning(Number(pid), ticks)) throw inUse(pid, where, name);
      rmSync(join(directory, name), { force: true });
    }
    return await work();
  } finally {
    rmSync(join(directory, own), { force: true });
  }
}

/** When a live process started, where the system tells: after a reboot its id may belong to another. */
function startTicks(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return undefined;
  }
}

function isRunning(pid: number, ticks: string): boolean {
  if (ticks !== '') return startTicks(pid) === ticks;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
