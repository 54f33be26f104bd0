import type { Anchor, MeasurementPoint } from '../channel/site.js';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { quoted } from '../formats/table-header.js';
import { readTable, type Table, type TableRow } from '../formats/table.js';

/** `anchor,x_m,y_m,z_m,facing_deg`, the last two optional. An anchor without a heading faces +x. */
export function readAnchors(path: string, log: Log): Anchor[] {
  const table = readTable(path, { required: ['anchor', 'x_m', 'y_m'], optional: ['z_m', 'facing_deg'] }, log);
  return namedRows(table, 'anchor').map(([name, row]) => ({
    name,
    xM: table.requiredNumber(row, 'x_m'),
    yM: table.requiredNumber(row, 'y_m'),
    ...defined({ zM: table.number(row, 'z_m') }),
    facingDeg: table.number(row, 'facing_deg') ?? 0,
  }));
}

/** `point,x_m,y_m,z_m,facing_deg`, the last two optional. A point whose position is unknown leaves x and y empty. */
export function readPoints(path: string, log: Log): MeasurementPoint[] {
  const table = readTable(path, { required: ['point', 'x_m', 'y_m'], optional: ['z_m', 'facing_deg'] }, log);
  return namedRows(table, 'point').map(([name, row]) => {
    const [xM, yM, zM, facingDeg] = ['x_m', 'y_m', 'z_m', 'facing_deg'].map((column) => table.number(row, column));
    if ((xM === undefined) !== (yM === undefined)) {
      throw table.error(row, `point ${quoted(name)} has only one of x_m and y_m`, 'Give both, or neither.');
    }
    return { name, ...defined({ xM, yM, zM, facingDeg }) };
  });
}

function namedRows(table: Table, column: string): [name: string, row: TableRow][] {
  const byName = new Map<string, TableRow>();
  for (const row of table.rows) {
    const name = table.requiredText(row, column);
    const first = byName.get(name);
    if (first)
      throw table.error(row, `${column} ${quoted(name)} is also on line ${first.line}`, 'Rename or delete one.');
    byName.set(name, row);
  }
  if (byName.size === 0) {
    throw new InputError('the table has a header and no rows', { file: table.file, fix: `Add a row per ${column}.` });
  }
  return [...byName];
}

function defined<Fields extends object>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<Fields>;
}
