import { existsSync, statfsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { codeOf, LocbedError, messageOf } from '../../core/errors.js';

/** Kept free beside a capture, for its index and the logs. */
const MARGIN_BYTES = 1e6;
const WRITE_FAILURE = /\b(ENOSPC|EDQUOT|EFBIG|EIO|EROFS)\b/;

/** On the disk that holds the folder, or will once it is made. */
export function freeBytes(directory: string): number {
  let existing = resolve(directory);
  while (!existsSync(existing)) existing = dirname(existing);
  const { bavail, bsize, blocks } = statfsSync(existing);
  // Some network file systems give no sizes at all.
  return blocks === 0 ? Infinity : bavail * bsize;
}

export function requireSpace(directory: string, bytes: number): void {
  if (freeBytes(directory) < bytes + MARGIN_BYTES) throw new LocbedError(`the disk of ${directory} is full`);
}

/** Whether the fault is the disk's, so that going on would only lose more points. Adapters may pass on just the text. */
export function isWriteFailure(error: unknown): boolean {
  return WRITE_FAILURE.test(`${codeOf(error)} ${messageOf(error)}`);
}
