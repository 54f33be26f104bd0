import { sum } from '../../dsp/statistics.js';
import { type CsvCell, formatCsv } from '../../formats/table.js';
import type { Estimate } from '../intervals.js';
import { type Markup, markup } from '../markup.js';
import { textWidth } from '../plot/text.js';
import { GAP_PRINT_EMS, PROSE_PRINT_EMS } from '../style.js';
import { decimal, NONE } from '../words.js';

export interface Column<Row> {
  title: string;
  /** Numbers align right, and only prose wraps. */
  kind: 'text' | 'number' | 'prose';
  /** For people: on the page and in LaTeX. */
  text: (row: Row) => string;
  /** For programs: the CSV columns, by name. */
  fields: [name: string, value: (row: Row) => CsvCell][];
  /** The id of the part of the page that the cell leads to. */
  target?: (row: Row) => string | undefined;
}

export interface Table<Row> {
  title: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
}

/** A longer table scrolls under its header. */
export const MAX_ROWS_UNSCROLLED = 60;
const MAX_COLUMNS_ON_PHONE = 5;
const BOLD_WIDENING = 1.15;

export function textColumn<Row>(title: string, field: string, value: (row: Row) => CsvCell): Column<Row> {
  return { title, kind: 'text', text: (row) => String(value(row) ?? NONE), fields: [[field, value]] };
}

export function proseColumn<Row>(title: string, field: string, value: (row: Row) => CsvCell): Column<Row> {
  return { ...textColumn(title, field, value), kind: 'prose' };
}

export function numberColumn<Row>(
  title: string,
  field: string,
  value: (row: Row) => number | undefined,
  decimals = 0,
): Column<Row> {
  const stored = (row: Row): CsvCell => {
    const exact = value(row);
    if (exact === undefined || Number.isInteger(exact)) return exact;
    // Six digits would round a map's coordinates to ten metres.
    return Number(Math.abs(exact) < 1000 ? exact.toPrecision(6) : exact.toFixed(3));
  };
  return { title, kind: 'number', text: (row) => decimal(value(row), decimals), fields: [[field, stored]] };
}

/** The value, and its interval beside it. `field` is `[median, m]` for `median_m`, `median_low_m` and `median_high_m`. */
export function estimateColumns<Row>(
  title: string,
  [field, suffix]: [string, string],
  estimate: (row: Row) => Estimate | undefined,
  decimals: number,
): Column<Row>[] {
  const [low, high] = (['low', 'high'] as const).map((end) =>
    numberColumn(end, `${field}_${end}_${suffix}`, (row: Row) => estimate(row)?.[end], decimals),
  );
  return [
    numberColumn(title, `${field}_${suffix}`, (row) => estimate(row)?.value, decimals),
    {
      title: '95 % interval',
      kind: 'number',
      text: (row) => (low.text(row) === NONE ? NONE : `[${low.text(row)}, ${high.text(row)}]`),
      fields: [...low.fields, ...high.fields],
    },
  ];
}

/** People are spared the columns that have nothing in them. */
export function filledColumns<Row>({ columns, rows }: Table<Row>): Column<Row>[] {
  return columns.filter(({ text }) => rows.some((row) => text(row) !== NONE));
}

/** The table's width in ems, with titles and prose wrapped. On paper, which cannot scroll, the type is sized by it. */
function narrowestEms<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): number {
  const widest = (texts: string[]): number => Math.max(...texts.map((text) => textWidth(text, 1)));
  return sum(
    columns.map(({ kind, title, text }) => {
      const cellsEms = kind === 'prose' ? PROSE_PRINT_EMS : widest(rows.map(text));
      return GAP_PRINT_EMS + Math.max(cellsEms, BOLD_WIDENING * widest(title.split(' ')));
    }),
  );
}

/** The columns that say the same in every row. A single row keeps its figures. */
function alikeColumns<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): Column<Row>[] {
  const isAlike = ({ text }: Column<Row>): boolean => rows.every((row) => text(row) === text(rows[0]));
  const mayGo = ({ kind, target }: Column<Row>): boolean =>
    !target && (kind === 'text' || (kind === 'number' && rows.length > 1));
  return columns.filter((column) => mayGo(column) && isAlike(column));
}

/** On a phone, what all rows of a wide `final` table share stands above it, and leaves room for the rest. */
export function tableMarkup<Row>(table: Table<Row>, { final = false } = {}): Markup {
  const { title, rows } = table;
  const shown = filledColumns(table);
  const alike = final && shown.length > MAX_COLUMNS_ON_PHONE ? alikeColumns(shown, rows) : [];
  const classOf = (column: Column<Row>): Markup | false => {
    const names = [column.kind !== 'text' && column.kind, alike.includes(column) && 'alike'].filter(Boolean);
    return names.length > 0 && markup` class="${names.join(' ')}"`;
  };
  const cell = (column: Column<Row>, row: Row): Markup => {
    const target = column.target?.(row);
    const content = target ? markup`<a href="#${target}">${column.text(row)}</a>` : column.text(row);
    return markup`<td${classOf(column)}>${content}</td>`;
  };
  const head = shown.map((column) => markup`<th${classOf(column)}>${column.title}</th>`);
  const body = rows.map((row) => markup`<tr>${shown.map((column) => cell(column, row))}</tr>\n`);
  const said = alike.map(({ title, text }) => `${title}: ${text(rows[0])}`).join(' · ');
  return markup`${said && markup`<small class="alike">${said}</small>`}<div class="rows${rows.length > MAX_ROWS_UNSCROLLED && ' long'}" tabindex="0"><table aria-label="${title}"
 style="--ems:${Math.ceil(narrowestEms(shown, rows))}"><thead><tr>${head}</tr></thead>
<tbody>${body}</tbody></table></div>`;
}

export function tableCsv<Row>({ columns, rows }: Table<Row>): string {
  const fields = columns.flatMap((column) => column.fields);
  return formatCsv(
    fields.map(([name]) => name),
    rows.map((row) => fields.map(([, value]) => value(row))),
  );
}
