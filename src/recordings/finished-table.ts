// A table of the ranges and angles that a radio has measured by itself along a walk.
import type { Log } from '../core/log.js';
import { LIGHT_M_PER_NS, wrap } from '../dsp/units.js';
import { readTable, type Table, type TableRow } from '../formats/table.js';
import { type Intake, type Strand, strandOf } from './strand.js';

type Finished = NonNullable<Intake['finished']>[number];

const COLUMNS = { required: ['time_s'], oneOf: ['range_m', 'aoa_deg'] };
/** Noise can carry the angle of a line of antennas a little past 90°. */
const SURELY_BEHIND_DEG = 100;

export interface TableSettings {
  /** Chooses the rows, in a table that has the column `walk`. */
  walk?: string;
  rangeSigmaM?: number;
  offsetNs?: number;
}

/** One anchor's rows. A table without the column `anchor` is all of that anchor. */
export function tableStrand(file: string, anchor: string, settings: TableSettings, log: Log): Strand {
  return strandOf(file, () => {
    const table = readTable(file, COLUMNS, log);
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
