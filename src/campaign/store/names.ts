import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** A user's name as part of a file name: nothing that a file system or a shell treats specially. */
export function safeName(name: string): string {
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '');
  return (
    plain
      .replace(/[^A-Za-z0-9]+/g, '_')
      .replace(/^_|_$/g, '')
      .slice(0, 40) || 'unnamed'
  );
}

/** The number keeps apart the points whose names come out alike. */
export function pointFolder(pointIndex: number, pointName: string): string {
  return `${String(pointIndex + 1).padStart(4, '0')}-${safeName(pointName)}`;
}

/** `parent/name-20260131-094500` in local time, with a number added if that exists. */
export function datedFolder(parent: string, name: string): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  const folder = join(parent, `${safeName(name)}-${local.slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}`);
  return existsSync(folder) ? unusedPath(`${folder}-`) : folder;
}

/** The prefix with the first number that makes it new. */
export function unusedPath(prefix: string): string {
  let number = 1;
  while (existsSync(`${prefix}${number}`)) number++;
  return `${prefix}${number}`;
}
