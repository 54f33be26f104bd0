import { existsSync, readdirSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { InputError, LocbedError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { silentLog } from '../../core/log.js';
import { readTable, type Table, type TableColumns } from '../../formats/table.js';
import { openCapture } from '../../wifi/open-capture.js';
import { MANIFEST_FILE } from '../store/manifest.js';

const MAX_DEPTH = 6;
/** Of the files with one ending, this many are opened to see whether they are captures. */
const PROBES = 5;
const TABLE_ENDING = /\.(csv|tsv|txt|xlsx)$/i;
/** A name such as ref12 is rather a reference point. */
const REFERENCE_NAME = /splitter|calib|(?<![a-z])(ref|references?|cal)(?![a-z]|[-_ ]?\d)/i;

const TABLE_COLUMNS = {
  links: { required: ['point', 'anchor'], oneOf: ['file', 'range_m'] },
  anchors: { required: ['anchor', 'x_m', 'y_m'] },
  points: { required: ['point', 'x_m', 'y_m'] },
} satisfies Record<string, TableColumns>;

export type TableKind = keyof typeof TABLE_COLUMNS;

/** What a folder of recordings holds. Paths start at the folder. */
export interface Contents {
  tables: { kind: TableKind; path: string; table: Table }[];
  captures: string[];
  /** The captures whose names say that they were taken through a splitter. */
  references: string[];
}

export async function readContents(folder: string): Promise<Contents> {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError('no such folder', { file: folder, fix: 'Give --from the folder that holds the captures.' });
  }
  const tables: Contents['tables'] = [];
  const others: string[] = [];
  for (const path of filesBelow(folder, '', 0)) {
    const found = TABLE_ENDING.test(path) ? tablesIn(join(folder, path)) : [];
    if (found.length > 0) tables.push(...found.map((one) => ({ ...one, path })));
    else if (!/\.(json|sigmf-data)$/.test(path)) others.push(path);
  }
  const captures: string[] = [];
  for (const alike of groupBy(others, extname).values()) {
    const step = Math.ceil(alike.length / PROBES);
    const probes = alike.filter((_, index) => index % step === 0).map((path) => isCapture(join(folder, path)));
    if ((await Promise.all(probes)).includes(true)) captures.push(...alike);
  }
  const references = captures.filter((path) => REFERENCE_NAME.test(path));
  return { tables, captures: captures.filter((path) => !REFERENCE_NAME.test(path)), references };
}

/** Leaves out hidden files, and the results of earlier runs. */
function filesBelow(root: string, folder: string, depth: number): string[] {
  if (depth > MAX_DEPTH || (depth > 0 && existsSync(join(root, folder, MANIFEST_FILE)))) return [];
  const names = readdirSync(join(root, folder)).filter((name) => !name.startsWith('.'));
  return names.sort(new Intl.Collator('en', { numeric: true }).compare).flatMap((name) => {
    const stats = statSync(join(root, folder, name), { throwIfNoEntry: false });
    if (stats?.isDirectory()) return filesBelow(root, `${folder}${name}/`, depth + 1);
    return stats?.isFile() ? [folder + name] : [];
  });
}

/** A workbook may have one on each sheet. */
function tablesIn(file: string): { kind: TableKind; table: Table }[] {
  const found: { kind: TableKind; table: Table }[] = [];
  for (const [kind, columns] of Object.entries(TABLE_COLUMNS) as [TableKind, TableColumns][]) {
    try {
      const table = readTable(file, columns, silentLog);
      if (found.every((one) => one.table.layout.sheet !== table.layout.sheet)) found.push({ kind, table });
    } catch (error) {
      if (!(error instanceof LocbedError)) throw error;
    }
  }
  return found;
}

export const isSigmf = (path: string): boolean => path.endsWith('.sigmf-meta');

async function isCapture(file: string): Promise<boolean> {
  try {
    return isSigmf(file) || Boolean(await openCapture(file));
  } catch (error) {
    if (error instanceof LocbedError) return false;
    throw error;
  }
}
