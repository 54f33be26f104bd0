// How a user's own table differs from the one that locbed asks for.
import { InputError } from '../core/errors.js';
import { columnKey, quoted } from './table-header.js';

export interface TableLayout {
  /** Of a workbook. Absent: the one that has the table's columns. */
  sheet?: string;
  /** The user's title for each column that has another: `{ x_m: 'Easting' }`. */
  columns?: Readonly<Record<string, string>>;
}

/** By the unit that ends a column's name: the other units that the user's title for it may end in. */
const OTHER_UNITS: Partial<Record<string, Partial<Record<string, number>>>> = {
  m: { mm: 1e-3, cm: 1e-2, ft: 0.3048 },
  s: { ms: 1e-3 },
  deg: { rad: 180 / Math.PI },
};

/** The title under which a column is to be found. */
export function titleOf(column: string, { columns = {} }: TableLayout): string {
  return Object.entries(columns).find(([own]) => columnKey(own) === columnKey(column))?.[1] ?? column;
}

/** What a number under the user's title is multiplied by: 0.001 for `x_m` under `East (mm)`. */
export function unitFactor(column: string, layout: TableLayout): number {
  const stated = /[\s_([/]([a-z]{2,3})[)\]]?$/i.exec(titleOf(column, layout))?.[1].toLowerCase() ?? '';
  return OTHER_UNITS[column.slice(column.lastIndexOf('_') + 1)]?.[stated] ?? 1;
}

export function refuseUnknownColumns({ columns = {} }: TableLayout, known: readonly string[], file: string): void {
  const unknown = Object.keys(columns).find((column) => !known.map(columnKey).includes(columnKey(column)));
  if (unknown === undefined) return;
  const fix = `Put one of these first, and your own title after it: ${known.join(', ')}.`;
  throw new InputError(`${quoted(unknown)} is no column of this kind of table`, { file, fix });
}
