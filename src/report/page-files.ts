import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Contents, writeTogether } from '../core/atomic-file.js';

/** A page with its exports, drawn and not yet written. Paths start at the page's folder. */
export interface PageFiles {
  page: string;
  /** The exports, the list of them, and the page itself. */
  files: Map<string, Contents>;
  /** The exports that only the page's last version had. */
  stale: string[];
}

const EXPORT_PATH = /^(figures|tables)\/[a-z0-9-]+\.(svg|csv|tex)$/;

const listFile = (name: string): string => `.${name}-exports`;

/** What locbed wrote for the page of this name the last time. Any other file in the folder is the user's. */
export function formerFiles(directory: string, name: string): string[] {
  const list = join(directory, listFile(name));
  if (!existsSync(list)) return [];
  const exports = readFileSync(list, 'utf8').split('\n');
  return [listFile(name), ...exports.filter((file) => EXPORT_PATH.test(file)), `${name}.html`];
}

export function pageFiles(directory: string, name: string, html: string, exports: Map<string, Contents>): PageFiles {
  const page = `${name}.html`;
  const files = new Map<string, Contents>([[listFile(name), [...exports.keys()].join('\n')], ...exports, [page, html]]);
  return { page, files, stale: formerFiles(directory, name).filter((file) => !files.has(file)) };
}

/** Gives the page's path. */
export function writePageFiles(directory: string, { page, files, stale }: PageFiles): string {
  writeTogether([...files].map(([file, contents]) => [join(directory, file), contents]));
  for (const file of stale) rmSync(join(directory, file), { force: true });
  return join(directory, page);
}
