import { parse } from 'csv-parse/sync';
import { InputError } from '../core/errors.js';
import { someOf } from '../core/words.js';

/** Titles and notes may fill this many lines above the header. */
export const MAX_LINES_ABOVE = 100;
const MAX_LISTED = 20;
const DELIMITERS = [',', ';', '\t', '|'];

export const NAME_YOUR_COLUMNS =
  'Name titles of your own with `columns` beside `file` in a campaign, or with --column on the command line.';

/** How cells are split, in the header and below it. */
export const CELL_RULES = { relax_quotes: true, relax_column_count: true, trim: true, record_delimiter: '\n' } as const;

export interface Header {
  /** Counted from 1. */
  line: number;
  delimiter: string;
  titles: string[];
}

/** What is left of a title without case, spacing and punctuation: `X (m)`, `xM` and `x_m` are one column. */
export function columnKey(title: string): string {
  const key = title
    .toLowerCase()
    .replace(/[°º]/g, 'deg')
    .replace(/[^\p{L}\p{N}]/gu, '');
  // A column of names may be titled `#`.
  return key || title;
}

export function missingColumns(titles: readonly string[], required: readonly string[]): string[] {
  const keys = new Set(titles.map(columnKey));
  return required.filter((column) => !keys.has(columnKey(column)));
}

/** The first line that names every required column, and the delimiter with which it does. */
export function findHeader(text: string, required: readonly string[], file: string): Header {
  let nearest = { missing: required, place: undefined as string | undefined, titles: [] as string[] };
  for (const [index, line] of text.split('\n', MAX_LINES_ABOVE + 1).entries()) {
    for (const delimiter of DELIMITERS.toSorted((a, b) => line.split(b).length - line.split(a).length)) {
      const titles = splitLine(line, delimiter);
      const missing = missingColumns(titles, required);
      if (missing.length === 0 && titles.some(Boolean)) return { line: index + 1, delimiter, titles };
      if (missing.length < nearest.missing.length) nearest = { missing, place: `line ${index + 1}`, titles };
    }
  }
  const fix = `The table needs a header with the columns ${required.join(', ')}, separated by commas, semicolons or tabs.`;
  if (text.trim() === '') throw new InputError('the file is empty', { file, fix });
  if (!nearest.place) throw new InputError('found no header', { file, fix: `${fix} ${NAME_YOUR_COLUMNS}` });
  const problem = `no column ${nearest.missing.join(', ')} among ${quotedList(nearest.titles)}`;
  throw new InputError(problem, { file, place: nearest.place, fix: `${fix} ${NAME_YOUR_COLUMNS}` });
}

/** A user's text as it appears in a message: short, and with control characters spelled out. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

export function quotedList(texts: readonly string[]): string {
  return someOf(texts.map(quoted), MAX_LISTED);
}

function splitLine(line: string, delimiter: string): string[] {
  try {
    return parse(line, { ...CELL_RULES, delimiter })[0]?.map((title) => title.trim()) ?? [];
  } catch {
    // A title may hold any quotes.
    return [];
  }
}
