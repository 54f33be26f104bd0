import { CsvError, parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import {
  CELL_RULES,
  columnKey,
  findHeader,
  type Header,
  NAME_YOUR_COLUMNS,
  quoted,
  quotedList,
} from './table-header.js';
import { refuseUnknownColumns, type TableLayout, titleOf, unitFactor } from './table-layout.js';
import { bareNumeral, type DecimalMark, isBlank, parseNumeral, provenMark } from './table-number.js';
import { placeInSheet, readSheet } from './table-sheet.js';
import { decodeText, readBytes } from './text.js';
import { isZip, type SheetRow, UNCOMPUTED } from './workbook.js';

export type { TableLayout };

const MAX_LINES = 2_000_000;
export const MAX_LINE_CHARACTERS = 65_536;

/** The apostrophe that keeps a spreadsheet from running a cell as a formula. */
const FORMULA_GUARD = /^'(?='*[-=+@\t\r\uff1d\uff0b\uff0d\uff20])/;

export interface TableColumns {
  /** The header is the first line that has all of these. */
  required: readonly string[];
  /** The header must also have at least one of these. */
  oneOf?: readonly string[];
  /** With this list, a column that is in neither is reported as ignored. */
  optional?: readonly string[];
  /** Except in a table that has all of these, which is one that locbed wrote. */
  unlessHas?: readonly string[];
  /** A sheet that has far more is refused before it is read to its end, which would take long. */
  mostRows?: number;
}

export interface TableRow {
  line: number;
  cells: readonly string[];
  values?: SheetRow['values'];
}

/** The rows under a header. Columns are asked for by name, in any case and spacing; an absent one reads as empty. */
export class Table {
  readonly #indices = new Map<string, number>();
  readonly #factors = new Map<string, number>();
  readonly #marks = new Map<number, Set<DecimalMark>>();

  constructor(
    readonly file: string,
    /** As the file spells them. */
    readonly columns: readonly string[],
    readonly rows: readonly TableRow[],
    /** With the sheet that was read, if the file is a workbook. */
    readonly layout: TableLayout = {},
  ) {}

  has(column: string): boolean {
    return this.#indexOf(column) >= 0;
  }

  text(row: TableRow, column: string): string | undefined {
    const index = this.#indexOf(column);
    if (row.values?.[index] === UNCOMPUTED) {
      const fix = 'Open the workbook in a spreadsheet and save it, which stores the value.';
      throw this.error(row, `${column} is a formula that has never been worked out`, fix);
    }
    return row.cells[index] || undefined;
  }

  number(row: TableRow, column: string): number | undefined {
    const cell = this.text(row, column) ?? '';
    if (isBlank(cell)) return undefined;
    const stored = row.values?.[this.#indexOf(column)];
    const value =
      typeof stored === 'number' ? stored : parseNumeral(bareNumeral(cell, column), () => this.#provenMarks(column));
    if (value === 'ambiguous') {
      const problem = `${column} is ${quoted(cell)}, which may have decimals or a thousands separator`;
      throw this.error(row, problem, `Write ${cell.replace(/[.,]/, '')} or ${cell.replace(/(?<=[.,]\d{3})/, '0')}.`);
    }
    if (!Number.isFinite(value)) throw this.error(row, `${column} is ${quoted(cell)}`, 'Write a number.');
    if (!this.layout.columns) return value;
    if (!this.#factors.has(column)) this.#factors.set(column, unitFactor(column, this.layout));
    const factor = this.#factors.get(column)!;
    return factor === 1 ? value : Number((value * factor).toPrecision(15));
  }

  requiredText(row: TableRow, column: string): string {
    return this.text(row, column) ?? this.#missing(row, column);
  }

  requiredNumber(row: TableRow, column: string): number {
    return this.number(row, column) ?? this.#missing(row, column);
  }

  error(row: TableRow, problem: string, fix: string): InputError {
    return new InputError(problem, { file: this.file, place: placeInSheet(this.layout.sheet, row.line), fix });
  }

  #missing(row: TableRow, column: string): never {
    throw this.error(row, `${column} has no value`, 'Fill it in, or delete the row.');
  }

  #indexOf(column: string): number {
    let index = this.#indices.get(column);
    if (index === undefined) {
      const title = titleOf(column, this.layout);
      index = this.columns.indexOf(title);
      if (index < 0) index = this.columns.map(columnKey).indexOf(columnKey(title));
      this.#indices.set(column, index);
    }
    return index;
  }

  /** The column's own numbers decide, and where they prove nothing, those of the whole table. */
  #provenMarks(column: string): Set<DecimalMark> {
    const index = this.#indexOf(column);
    let marks = this.#marks.get(index);
    if (!marks) {
      const provenIn = (cells: readonly string[]): Set<DecimalMark> =>
        new Set(cells.flatMap((cell) => provenMark(bareNumeral(cell, column)) ?? []));
      marks = provenIn(this.rows.map(({ cells }) => cells[index] ?? ''));
      if (marks.size === 0) marks = provenIn(this.rows.flatMap(({ cells }) => cells));
      this.#marks.set(index, marks);
    }
    return marks;
  }
}

/** A CSV file or a sheet of a workbook, as spreadsheets and people write them: see docs/tables.md. */
export function readTable(path: string, columns: TableColumns, log: Log, layout: TableLayout = {}): Table {
  const wanted = asTitled(columns, layout, path);
  const bytes = readBytes(path);
  if (isZip(bytes)) {
    const { sheet, header, rows } = readSheet(bytes, path, { ...wanted, sheet: layout.sheet });
    checkTitles({ ...header, sheet }, wanted, path, log);
    return new Table(path, header.titles, rows, { ...layout, sheet });
  }
  const text = decodeText(bytes, path, log);
  if (layout.sheet !== undefined) {
    throw new InputError('this is text, which has no sheets', { file: path, fix: 'Name no sheet, or a workbook.' });
  }
  checkSize(text, path);
  const header = findHeader(text, wanted.required, path);
  checkTitles(header, wanted, path, log);
  const body = text.split('\n').slice(header.line).join('\n');
  return new Table(path, header.titles, readRows(body, header, path), layout);
}

/** The columns under the user's titles. One that the user has named is required, so that a slip in its title shows. */
export function asTitled(columns: TableColumns, layout: TableLayout, file: string): TableColumns {
  const { required, oneOf, optional } = columns;
  if (optional) refuseUnknownColumns(layout, [...required, ...optional], file);
  const titled = (names: readonly string[]): string[] => names.map((column) => titleOf(column, layout));
  const named = new Set([...titled(required), ...Object.values(layout.columns ?? {})]);
  return {
    ...columns,
    required: [...named],
    oneOf: oneOf && titled(oneOf),
    optional: optional && titled(optional).filter((title) => !named.has(title)),
  };
}

export type CsvCell = string | number | boolean | null | undefined;

/** CSV in which text stays text when a spreadsheet opens it. Pass numbers as numbers; non-finite ones are left empty. */
export function formatCsv(header: readonly string[], rows: readonly (readonly CsvCell[])[]): string {
  return stringify([header, ...rows], {
    escape_formulas: true,
    // Unquoted, these would read as a comment or split in a spreadsheet that expects another delimiter.
    quoted_match: /^#|[;\t]/,
    cast: {
      boolean: String,
      number: (value) => (Number.isFinite(value) ? String(value) : ''),
      string: (value) => value.replace(FORMULA_GUARD, "''"),
    },
  });
}

function checkSize(text: string, file: string): void {
  const fix = 'Check that it is the right file, or split it.';
  for (let start = 0, line = 1; start < text.length; line++) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    if (end - start > MAX_LINE_CHARACTERS) {
      const problem = `the line is over the limit of ${MAX_LINE_CHARACTERS} characters`;
      throw new InputError(problem, { file, place: `line ${line}`, fix });
    }
    if (line > MAX_LINES) throw new InputError(`the table is over the limit of ${MAX_LINES} lines`, { file, fix });
    start = end;
  }
}

export function checkTitles(
  { line, titles, sheet }: Pick<Header, 'line' | 'titles'> & { sheet?: string },
  { required, oneOf, optional, unlessHas }: TableColumns,
  file: string,
  log: Log,
): void {
  const known = [...required, ...(optional ?? [])];
  const place = placeInSheet(sheet, line);
  const keys = titles.map(columnKey);
  const twice = known.find((column) => keys.indexOf(columnKey(column)) !== keys.lastIndexOf(columnKey(column)));
  if (twice) throw new InputError(`two columns are ${twice}`, { file, place, fix: 'Keep one.' });
  if (oneOf && !oneOf.some((column) => keys.includes(columnKey(column)))) {
    const fix = `Add one, with the unit in its title as here. ${NAME_YOUR_COLUMNS}`;
    throw new InputError(`no column ${oneOf.join(' or ')} among ${quotedList(titles)}`, { file, place, fix });
  }
  const knownKeys = known.map(columnKey);
  const ignored = titles.filter((_, index) => keys[index] !== '' && !knownKeys.includes(keys[index]));
  if (optional && ignored.length > 0 && !unlessHas?.every((column) => keys.includes(columnKey(column)))) {
    const table = sheet === undefined ? file : `${file}, sheet ${quoted(sheet)}`;
    log.warn(`${table}: ignored ${quotedList(ignored)}. The columns read are ${known.join(', ')}.`);
  }
}

/** `body` starts on the line after `headerLine`. */
export function readRows(body: string, { line: headerLine, delimiter, titles }: Header, file: string): TableRow[] {
  const rows: TableRow[] = [];
  const titled = titles.findLastIndex(Boolean) + 1;
  let lastLine = headerLine;
  const keep = (record: string[], { lines }: { lines: number }): null => {
    lastLine = headerLine + lines;
    const cells = record.map((cell) => cell.trim().replace(FORMULA_GUARD, '').normalize());
    const width = cells.findLastIndex(Boolean) + 1;
    // Unquoted decimal commas push digits past the last title. A note there is harmless.
    const spilt = delimiter === ',' && cells.slice(titled).some((cell) => /^-?\d+$/.test(cell));
    if (width > titles.length || spilt) {
      throw new InputError(`${width} cells under a header of ${titled}`, {
        file,
        place: `line ${lastLine}`,
        fix: `Put quotes around a cell that holds ${quoted(delimiter)}, or give every column a title.`,
      });
    }
    // Joined files repeat their header.
    if (width > 0 && titles.some((title, index) => title !== (cells[index] ?? '')))
      rows.push({ line: lastLine, cells });
    return null;
  };
  try {
    parse(body, { ...CELL_RULES, delimiter, comment: '# ', comment_no_infix: true, on_record: keep });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const fix = 'Close the quote at the end of its cell, and write a quote inside a cell twice.';
    throw new InputError('a quoted cell does not end properly', { file, place: `line ${lastLine + 1}`, fix });
  }
  return rows;
}
