import { printable } from '../report/markup.js';

export type Cell = string | number | undefined;

/** A number for people; a dash where there is none. */
export function fixed(value: number | null | undefined, decimals: number): string {
  return typeof value === 'number' && Number.isFinite(value)
    ? value.toFixed(decimals).replace(/^-(?=[0.]+$)/, '')
    : '-';
}

/** Aligned columns under a header. Columns of numbers align right. */
export function formatTable(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  // Names come from users' files: control characters in them must not reach the terminal.
  const cells = rows.map((row) => header.map((_, column) => printable(String(row[column] ?? '-'))));
  const columns = header.map((title, column) => ({
    width: cells.reduce((widest, row) => Math.max(widest, row[column].length), title.length),
    numeric: cells.every((row) => row[column] === '-' || Number.isFinite(Number(row[column]))),
  }));
  const formatRow = (row: readonly string[]): string =>
    columns
      .map(({ width, numeric }, column) => (numeric ? row[column].padStart(width) : row[column].padEnd(width)))
      .join('  ')
      .trimEnd();
  return [header, ...cells].map(formatRow).join('\n');
}
