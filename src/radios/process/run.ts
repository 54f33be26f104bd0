import { renameSync, rmSync } from 'node:fs';
import { flushToDisk } from '../../core/atomic-file.js';
import { Child, type ChildOptions, type Limit } from './child.js';
import type { Host } from './host.js';

/** Runs a command to its end and gives its standard output. Any status but 0 is a `CommandError`. */
export async function runCommand(host: Host, argv: readonly string[], options: ChildOptions & Limit): Promise<string> {
  options.signal?.throwIfAborted();
  const child = new Child(host, argv, options);
  await child.finish(options);
  return child.stdout;
}

/** The command line of a shell script. Values go in `args`, which it reads as "$1", "$2": they are never parsed. */
export function script(text: string, ...args: string[]): string[] {
  return ['sh', '-c', text, 'sh', ...args];
}

/** Copies a file from the host. `localPath` appears only when it is whole. Needs neither scp nor sftp there. */
export async function fetchFile(host: Host, path: string, localPath: string, limit: Limit): Promise<void> {
  const stdoutFile = `${localPath}.${process.pid}.partial`;
  try {
    await runCommand(host, script('exec cat <"$1"', path), { ...limit, name: `reading ${path}`, stdoutFile });
    flushToDisk(stdoutFile);
    renameSync(stdoutFile, localPath);
  } finally {
    rmSync(stdoutFile, { force: true });
  }
}

/** Dropbear refuses a command of more than 9000 bytes, and quoting can make text many times longer. */
const PIECE_BYTES = 4500;

/** Writes a small file on the host, readable by its owner alone. It travels in the command: input is the guard's. */
export async function putFile(host: Host, path: string, contents: string, limit: Limit): Promise<void> {
  const bytes = Buffer.from(contents);
  for (let start = 0; start === 0 || start < bytes.length; start += PIECE_BYTES) {
    const write = `umask 077; printf %s "$2" | base64 -d ${start === 0 ? '>' : '>>'}"$1"`;
    const piece = bytes.subarray(start, start + PIECE_BYTES).toString('base64');
    await runCommand(host, script(write, path, piece), { ...limit, name: `writing ${path}` });
  }
}
