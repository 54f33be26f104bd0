// A table of the ranges and angles that a radio has measured by itself along a walk.
import { closeSync, openSync, readSync } from 'node:fs';
import { readingFile } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { LIGHT_M_PER_NS, wrap } from '../dsp/units.js';
import { readTable, type Table, type TableLayout, type TableRow } from '../formats/table.js';
import { type Intake, type Strand, strandOf } from './strand.js';

type Finished = NonNullable<Intake['finished']>[number];

const COLUMNS = { required: ['time_s'], oneOf: ['range_m', 'aoa_deg'] };
/** Noise can carry the angle of a line of antennas a little past 90°. */
const SURELY_BEHIND_DEG = 100;

export interface TableSettings extends TableLayout {
  /** Chooses the rows, in a table that has the column `walk`. */
  walk?: string;
  rangeSigmaM?: number;
  offsetNs?: number;
}

const HEAD_BYTES = 8192;

/** Some CSI logs are CSV files too, but none has the column `time_s`. */
export function isFinishedTable(file: string): boolean {
  if (/\.xlsx$/i.test(file)) return true;
  if (!/\.(csv|tsv|txt)$/i.test(file)) return false;
  const head = Buffer.alloc(HEAD_BYTES);
  const descriptor = readingFile(file, () => openSync(file, 'r'));
  readSync(descriptor, head);
  closeSync(descriptor);
  // Without its zeros, UTF-16 reads as ASCII.
  return /\btime[ _([]*s\b/i.test(head.toString('latin1').replaceAll('\0', ''));
}

/** The anchors that have rows, once all rows have been checked. Undefined where the table does not name them. */
export function anchorsInTable(file: string, log: Log): string[] | undefined {
  const table = readTable(file, COLUMNS, log);
  const rows = table.rows.filter((row) => finishedIn(table, row));
  return table.has('anchor') ? [...new Set(rows.map((row) => table.requiredText(row, 'anchor')))] : undefined;
}

/** One anchor's rows. A table without the column `anchor` is all of that anchor. */
export function tableStrand(file: string, anchor: string, settings: TableSettings, log: Log): Strand {
  return strandOf(file, () => {
    const table = readTable(file, COLUMNS, log, { sheet: settings.sheet, columns: settings.columns });
    const names = (row: TableRow, column: string, name?: string): boolean =>
      name === undefined || !table.has(column) || table.text(row, column) === name;
    const rows = table.rows
      .filter((row) => names(row, 'anchor', anchor) && names(row, 'walk', settings.walk))
      .filter((row) => table.text(row, 'file') === undefined)
      .flatMap((row) => finishedIn(table, row, settings) ?? [])
      .sort((a, b) => a.timeS - b.timeS);
    const fullCircle = rows.some(({ aoaDeg = 0 }) => Math.abs(wrap(aoaDeg, 360)) > SURELY_BEHIND_DEG);
    const join = (own: Finished[]): Intake => ({ finished: own.map((row) => ({ ...row, fullCircle })) });
    return { items: rows, timeOf: ({ timeS }) => timeS, join };
  });
}

/** Undefined for a row that measures nothing, such as an FTM request without an answer. */
export function finishedIn(table: Table, row: TableRow, settings: TableSettings = {}): Finished | undefined {
  const [rangeM, aoaDeg] = COLUMNS.oneOf.map((column) => table.number(row, column));
  if (rangeM === undefined && aoaDeg === undefined) return undefined;
  const deviation = (column: string): number | undefined => {
    const value = table.number(row, column);
    if (value !== undefined && value < 0) throw table.error(row, `${column} is ${value}`, 'Write 0 or more.');
    return value;
  };
  return {
    timeS: table.requiredNumber(row, 'time_s'),
    ...(rangeM !== undefined && {
      rangeM: rangeM + (settings.offsetNs ?? 0) * LIGHT_M_PER_NS,
      rangeSigmaM: deviation('range_sigma_m') ?? settings.rangeSigmaM,
    }),
    ...(aoaDeg !== undefined && { aoaDeg, aoaSigmaDeg: deviation('aoa_sigma_deg') }),
  };
}
