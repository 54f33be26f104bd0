import type { Anchor, MeasurementPoint } from '../channel/site.js';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { quoted, quotedList } from '../formats/table-header.js';
import { isBlank } from '../formats/table-number.js';
import { readTable, type Table, type TableLayout, type TableRow } from '../formats/table.js';

/** Metres or degrees: well above any map coordinate, and far from where squares overflow. */
const LARGEST_VALUE = 1e8;
const MAX_ANCHORS = 10_000;
const MAX_POINTS = 100_000;

type AnchorRow = Omit<Anchor, 'facingDeg'> & { facingDeg?: number };

/** `anchor,x_m,y_m,z_m,facing_deg`, the last two optional. An anchor without a heading faces +x. */
export function readAnchors(path: string, log: Log, layout?: TableLayout): Anchor[] {
  return readAnchorRows(path, log, layout).map(facingForward);
}

/** As `readAnchors`, but leaves out a heading that the table does not give. */
export function readAnchorRows(path: string, log: Log, layout?: TableLayout): AnchorRow[] {
  const columns = { required: ['anchor', 'x_m', 'y_m'], optional: ['z_m', 'facing_deg'], mostRows: MAX_ANCHORS };
  const table = readTable(path, columns, log, layout);
  if (table.rows.length > MAX_ANCHORS) {
    throw table.error(table.rows[MAX_ANCHORS], `over the limit of ${MAX_ANCHORS} anchors`, 'Keep those of one floor.');
  }
  return namedRows(table, 'anchor').map(([name, row]) => {
    const { xM, yM, ...pose } = poseOf(table, row);
    if (xM !== undefined && yM !== undefined) return { name, xM, yM, ...pose };
    throw table.error(row, `anchor ${quoted(name)} has no ${xM === undefined ? 'x_m' : 'y_m'}`, 'Fill it in.');
  });
}

export function facingForward(anchor: AnchorRow): Anchor {
  return { ...anchor, facingDeg: anchor.facingDeg ?? 0 };
}

/** `point,x_m,y_m`, and optionally `z_m,facing_deg,tags,los`. A point of unknown position leaves x and y empty. */
export function readPoints(path: string, log: Log, layout?: TableLayout): MeasurementPoint[] {
  const optional = ['z_m', 'facing_deg', 'tags', 'los'];
  const table = readTable(path, { required: ['point', 'x_m', 'y_m'], optional, mostRows: MAX_POINTS }, log, layout);
  const labels = new Set(table.rows.map((row) => table.text(row, 'los') ?? ''));
  const unknown = [...labels].filter((label) => !isBlank(label) && losOf(label) === undefined);
  if (unknown.length > 0) log.warn(`${path}: the walls decide where los is ${quotedList(unknown)}. Write LOS or NLOS.`);
  return namedRows(table, 'point').map(([name, row]) => {
    const pose = poseOf(table, row);
    if ((pose.xM === undefined) !== (pose.yM === undefined)) {
      throw table.error(row, `point ${quoted(name)} has only one of x_m and y_m`, 'Give both, or neither.');
    }
    return { name, ...pose, ...defined({ tags: tagsIn(table, row), los: losOf(table.text(row, 'los')) }) };
  });
}

function tagsIn(table: Table, row: TableRow): string[] | undefined {
  const tags = (table.text(row, 'tags') ?? '').split(/[,;|\n]/).map((tag) => tag.trim());
  const kept = new Set(tags.filter((tag) => !isBlank(tag)));
  return kept.size > 0 ? [...kept] : undefined;
}

function losOf(label = ''): boolean | undefined {
  if (/^(los|true|yes|y|1)$/i.test(label)) return true;
  return /^(n-?los|non-?los|false|no|n|0)$/i.test(label) ? false : undefined;
}

function poseOf(table: Table, row: TableRow): Omit<MeasurementPoint, 'name'> {
  const [xM, yM, zM, facingDeg] = ['x_m', 'y_m', 'z_m', 'facing_deg'].map((column) =>
    boundedNumber(table, row, column),
  );
  return defined({ xM, yM, zM, facingDeg });
}

export function boundedNumber(table: Table, row: TableRow, column: string): number | undefined {
  const value = table.number(row, column);
  if (value === undefined || Math.abs(value) <= LARGEST_VALUE) return value;
  throw table.error(row, `${column} is ${value}`, 'Check its unit, or leave the cell empty if it means "no value".');
}

export function noRowsError({ file }: Table, what: string): InputError {
  return new InputError('the table has a header and no rows', { file, fix: `Add a row per ${what}.` });
}

function namedRows(table: Table, column: string): [name: string, row: TableRow][] {
  const byName = new Map<string, TableRow>();
  for (const row of table.rows) {
    const name = table.requiredText(row, column);
    const first = byName.get(name);
    if (first)
      throw table.error(
        row,
        `${column} ${quoted(name)} is also on ${table.layout.sheet === undefined ? 'line' : 'row'} ${first.line}`,
        'Rename or delete one.',
      );
    byName.set(name, row);
  }
  if (byName.size === 0) throw noRowsError(table, column);
  return [...byName];
}

export function defined<Fields extends object>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<Fields>;
}
