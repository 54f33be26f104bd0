import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../core/errors.js';
import { collectingLog } from '../core/log.js';
import { formatPath, type KeyPath, type Problem } from '../core/validation.js';
import { expandVariables } from '../core/variables.js';
import { count, someOf } from '../core/words.js';
import type { TableFile } from '../formats/table-file.js';
import { quoted } from '../formats/table-header.js';
import { readTable, type Table, type TableLayout, type TableRow } from '../formats/table.js';
import { filesLike, isPattern, type LinkNames, nameReader, namesIts } from '../recordings/file-pattern.js';
import { anchorsInTable, finishedIn, isFinishedTable } from '../recordings/finished-table.js';
import { referenceFiles } from '../recordings/reading.js';
import type { Recording } from '../recordings/recording.js';
import type { ReplaySettings } from './replay-settings.js';

const CAPTURE_ROLES: Record<Recording['kind'], string> = { lte: 'enb', wifi: 'csi', sounding: 'sounding' };

/** One link as the user listed it, before the radio's shared settings. Its paths start at the radio's folder. */
export interface Entry extends Recording, LinkNames {
  reference?: string;
  /** Turns a problem of this entry into one of the radio, which says where the entry is written. */
  blame: (problem: Problem) => Problem;
}

export interface Source {
  entries: Entry[];
  warnings: string[];
}

export interface Surroundings {
  folder: string;
  baseDirectory: string;
  /** The names of the points are followed by those of the walks. */
  known: Record<keyof LinkNames, readonly string[]>;
  walks: readonly string[];
}

export const linkKey = ({ point, anchor }: LinkNames): string => JSON.stringify([point, anchor]);

export function kindOf({ kind, technology }: ReplaySettings): Recording['kind'] {
  return kind ?? (technology === 'lte' ? 'lte' : 'wifi');
}

/** The links that `recordings` names, be it a list, a pattern or a table. */
export function readSource(settings: ReplaySettings, surroundings: Surroundings): Source {
  const { recordings } = settings;
  const kind = kindOf(settings);
  if (typeof recordings === 'string') {
    const written = expandVariables(recordings);
    return isPattern(written)
      ? fromPattern(written, settings, surroundings)
      : fromTable({ file: written }, kind, surroundings);
  }
  if (!Array.isArray(recordings)) {
    return fromTable({ ...recordings, file: expandVariables(recordings.file) }, kind, surroundings);
  }
  const entries = recordings.map(({ walk, point = walk ?? '', ...listed }, index): Entry => {
    const at: KeyPath = ['recordings', index];
    const blame: Entry['blame'] = (problem) => ({ ...problem, path: [...at, ...problem.path] });
    return { point, ...listed, kind: listed.kind ?? ('table' in listed.files ? 'sounding' : kind), blame };
  });
  return { entries, warnings: [] };
}

function blameAt(where: string): Entry['blame'] {
  return ({ path, problem, fix }) => {
    const subject = path.length > 0 ? `whose ${formatPath(path)}` : 'which';
    return { path: ['recordings'], problem: `has ${where}, ${subject} ${problem}`, fix };
  };
}

function fromPattern(pattern: string, settings: ReplaySettings, surroundings: Surroundings): Source {
  const { folder, known, walks } = surroundings;
  const requireApart = (key: keyof LinkNames): void => {
    if (known[key].length === 1 || namesIts(pattern, key)) return;
    const word = key === 'point' && walks.length === known.point.length ? 'walk' : key;
    throw new InputError(`the pattern ${pattern} does not tell the ${known[key].length} ${word}s apart`, {
      fix: `Write {${word}} where the name stands.`,
    });
  };
  requireApart('point');
  // A walk's table may name the anchors itself.
  if (walks.length === 0) requireApart('anchor');
  const namesOf = nameReader(pattern, known);
  const kind = kindOf(settings);
  // Splitter captures and the links' further files may lie among those of the points.
  const further = [settings.reference ?? [], Object.values(settings.files ?? {})].flat();
  const served = new Set(further.flatMap((written) => referenceFiles(folder, written, {})).map(({ file }) => file));
  const entries: Entry[] = [];
  const [strays, warnings]: string[][] = [[], []];
  for (const file of filesLike(folder, pattern)) {
    const names = namesOf(file);
    if (!names) {
      if (!served.has(resolve(folder, file))) strays.push(file);
      continue;
    }
    const { point = known.point[0], anchor = known.anchor[0] } = names;
    const isTable = walks.includes(point) && isFinishedTable(resolve(folder, file));
    const inTable = isTable ? anchorsInTable(resolve(folder, file), collectingLog(warnings)) : undefined;
    if (!inTable) requireApart('anchor');
    const captured = isTable ? tableOf(file, point) : { kind, files: { [CAPTURE_ROLES[kind]]: file } };
    for (const one of inTable ?? [anchor]) {
      if (known.anchor.includes(one)) entries.push({ point, anchor: one, ...captured, blame: blameAt(file) });
      else strays.push(`${file} (${one})`);
    }
  }
  if (entries.length === 0 && strays.length === 0) {
    throw new InputError(`no file matches ${pattern}`, {
      file: folder,
      fix: "Check the pattern and the radio's folder.",
    });
  }
  return { entries, warnings: [...warnings, ...leftOut(strays, 'file', { folder, known }, entries.length)] };
}

/** A walk's finished ranges and angles are read from their table when it is analysed. */
function tableOf(file: string, walk: string, layout: TableLayout = {}): Pick<Entry, 'kind' | 'files' | 'settings'> {
  return { kind: 'sounding', files: { table: file }, settings: { walk, ...layout } };
}

const POINT_COLUMNS = {
  required: ['point', 'anchor'],
  optional: ['file', 'mac', 'reference', 'range_m'],
  oneOf: ['file', 'range_m'],
};
const WALK_COLUMNS = {
  required: ['anchor'],
  optional: ['point', 'walk', 'time_s', ...POINT_COLUMNS.optional, 'aoa_deg', 'range_sigma_m', 'aoa_sigma_deg'],
  oneOf: [...POINT_COLUMNS.oneOf, 'aoa_deg'],
};

function fromTable({ file: path, ...layout }: TableFile, kind: Recording['kind'], surroundings: Surroundings): Source {
  const { folder, baseDirectory, known, walks } = surroundings;
  const file = [folder, baseDirectory].map((start) => resolve(start, path)).find(existsSync) ?? resolve(folder, path);
  const warnings: string[] = [];
  const table = readTable(file, walks.length > 0 ? WALK_COLUMNS : POINT_COLUMNS, collectingLog(warnings), layout);
  const [points, anchors] = [new Set(known.point), new Set(known.anchor)];
  const entries: Entry[] = [];
  const strays: string[] = [];
  const tabled = new Set<string>();
  for (const row of table.rows) {
    const [point, anchor] = [pointOrWalkIn(table, row, surroundings), table.requiredText(row, 'anchor')];
    // A table made on Windows has backslashes.
    const [capture, reference] = ['file', 'reference'].map((column) => table.text(row, column)?.replaceAll('\\', '/'));
    const [mac, rangeM] = [table.text(row, 'mac'), table.number(row, 'range_m')];
    const [isWalk, blame] = [walks.includes(point), blameAt(`line ${row.line} of ${path}`)];
    if (!points.has(point) || !anchors.has(anchor)) strays.push(`line ${row.line} (${point} at ${anchor})`);
    else if (isWalk && capture === undefined) {
      if (!finishedIn(table, row) || tabled.has(linkKey({ point, anchor }))) continue;
      tabled.add(linkKey({ point, anchor }));
      entries.push({ point, anchor, ...tableOf(file, point, layout), blame });
    } else if (capture !== undefined || rangeM !== undefined) {
      entries.push({
        point,
        anchor,
        ...(capture ? { kind, files: { [CAPTURE_ROLES[kind]]: capture } } : { kind: 'sounding', files: {} }),
        settings: { ...(mac !== undefined && { mac }), ...(rangeM !== undefined && { rangeM }) },
        timeS: isWalk ? table.number(row, 'time_s') : undefined,
        reference,
        blame,
      });
    }
  }
  if (entries.length === 0 && strays.length === 0) {
    throw new InputError('the table names no recording', { file, fix: 'Add a row per point and anchor.' });
  }
  return { entries, warnings: [...warnings, ...leftOut(strays, 'row', { folder: file, known }, entries.length)] };
}

/** Where the campaign is a single walk, all rows are of it, so a table that `locate --track` reads serves as it is. */
function pointOrWalkIn(table: Table, row: TableRow, { known, walks }: Surroundings): string {
  if (walks.length === 1 && known.point.length === 1 && !table.has('walk')) return walks[0];
  const walk = walks.length > 0 ? table.text(row, 'walk') : undefined;
  const point = walk ?? table.requiredText(row, table.has('point') ? 'point' : 'walk');
  if (walk !== undefined || !walks.includes(point)) return point;
  throw table.error(row, `the point ${quoted(point)} is a walk`, 'Name it in the column walk.');
}

/** A campaign may use a part of what was recorded, but not none of it. */
function leftOut(
  strays: readonly string[],
  noun: string,
  { folder, known }: Pick<Surroundings, 'folder' | 'known'>,
  kept: number,
): string[] {
  if (strays.length === 0) return [];
  const problem = `${count(strays.length, noun)} of a point or anchor that the radio does not have: ${someOf(strays, 4)}`;
  if (kept > 0) return [`left out ${problem}`];
  const fix = `Its points are ${someOf(known.point, 4)}, and its anchors ${someOf(known.anchor, 4)}.`;
  throw new InputError(`there are only ${problem}`, { file: folder, fix });
}
