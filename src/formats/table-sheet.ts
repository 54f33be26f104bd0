// Finds a table among the sheets of a workbook.
import { InputError } from '../core/errors.js';
import {
  columnKey,
  type Header,
  MAX_LINES_ABOVE,
  missingColumns,
  NAME_YOUR_COLUMNS,
  quoted,
  quotedList,
} from './table-header.js';
import { type Sheet, type SheetRow, Workbook } from './workbook.js';

export interface SheetSearch {
  required: readonly string[];
  oneOf?: readonly string[];
  mostRows?: number;
  sheet?: string;
}

/** The sheet of this name, or else the only one that shows a header with the columns. */
export function readSheet(
  bytes: Buffer,
  file: string,
  { required, oneOf = [], mostRows = Infinity, sheet: named }: SheetSearch,
): { sheet: string; header: Pick<Header, 'line' | 'titles'>; rows: SheetRow[] } {
  const workbook = new Workbook(bytes, file);
  const sheets = named === undefined ? workbook.sheets.filter(({ hidden }) => !hidden) : [sheetNamed(workbook, named)];
  const heads = sheets.flatMap((sheet) => {
    const rows = workbook.rowsOf(sheet, MAX_LINES_ABOVE + 1);
    const candidates = rows.map((row) => ({ sheet, row, missing: missingColumns(row.cells, required) }));
    const width = ({ cells }: SheetRow): number => cells.filter(Boolean).length;
    const header = candidates.find(({ missing }) => missing.length === 0);
    // Without a header, the error shows the row that is likeliest to have been meant as one.
    return (
      header ?? candidates.sort((a, b) => a.missing.length - b.missing.length || width(b.row) - width(a.row))[0] ?? []
    );
  });
  const fitting = heads.filter(({ missing }) => missing.length === 0);
  const complete = fitting.filter(({ row }) => missingColumns(row.cells, oneOf).length < oneOf.length);
  const found = complete.length > 0 ? complete : fitting;
  if (found.length === 0) {
    if (heads.length === 0) throw new InputError('found no cells', { file, fix: `Add ${required.join(', ')}.` });
    const [{ sheet, row, missing }] = heads.sort((a, b) => a.missing.length - b.missing.length);
    const others = sheets.length > 1 ? ` The sheets are ${namesOf(sheets)}.` : '';
    throw new InputError(`no column ${missing.join(', ')} among ${quotedList(row.cells.filter(Boolean))}`, {
      file,
      place: placeInSheet(sheet.name, row.line),
      fix: NAME_YOUR_COLUMNS + others,
    });
  }
  if (found.length > 1) {
    throw new InputError(`the sheets ${namesOf(found.map(({ sheet }) => sheet))} all have ${required.join(', ')}`, {
      file,
      fix: 'Name one: `sheet` beside `file` in a campaign, or --sheet on the command line.',
    });
  }
  const [{ sheet, row: header }] = found;
  const isData = ({ line, cells }: SheetRow): boolean =>
    line > header.line &&
    !cells[0].startsWith('# ') &&
    header.cells.some((title, index) => title && cells[index] && cells[index] !== title);
  // Titles and notes fill rows too.
  const limit = MAX_LINES_ABOVE + 2 * mostRows;
  const rows = workbook.rowsOf(sheet, limit);
  if (rows.length === limit) {
    const problem = `the sheet ${quoted(sheet.name)} is over the limit of ${mostRows} rows`;
    throw new InputError(problem, { file, fix: 'Keep those of one floor.' });
  }
  return { sheet: sheet.name, header: { line: header.line, titles: header.cells }, rows: rows.filter(isData) };
}

export function placeInSheet(sheet: string | undefined, line: number): string {
  return sheet === undefined ? `line ${line}` : `sheet ${quoted(sheet)}, row ${line}`;
}

function sheetNamed({ sheets, file }: Workbook, name: string): Sheet {
  const sheet =
    sheets.find((one) => one.name === name) ?? sheets.find((one) => columnKey(one.name) === columnKey(name));
  if (!sheet)
    throw new InputError(`no sheet is named ${quoted(name)}`, { file, fix: `Use one of: ${namesOf(sheets)}.` });
  return sheet;
}

function namesOf(sheets: readonly Sheet[]): string {
  return quotedList(sheets.map(({ name }) => name));
}
