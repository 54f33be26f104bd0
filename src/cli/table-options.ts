import { InputError } from '../core/errors.js';
import type { TableLayout } from '../formats/table-layout.js';

/** The flags that say how a user's own tables are laid out. */
export const tableOptions = {
  sheet: {
    type: 'string',
    array: true,
    requiresArg: true,
    describe: "A workbook's sheet, if several fit: NAME, or anchors=NAME for the table of --anchors",
  },
  column: {
    type: 'string',
    array: true,
    requiresArg: true,
    describe: 'Your own title for a column: range_m=Distance, or anchors.x_m=Easting for the table of --anchors',
  },
} as const;

/** The layout of each table by its flag's name. The first is the command's own table, which needs no name in front. */
export function tableLayouts<Name extends string>(
  { sheet: sheets = [], column: columns = [] }: { sheet?: readonly string[]; column?: readonly string[] },
  tables: readonly Name[],
): Record<Name, TableLayout> {
  const layouts = new Map<string, TableLayout>(tables.map((table) => [table, {}]));
  const layoutOf = (table: string = tables[0], flag: string): TableLayout => {
    const layout = layouts.get(table);
    if (layout) return layout;
    throw new InputError(`${flag} names no table`, { fix: `Put one of these in front: ${tables.join(', ')}.` });
  };
  for (const text of sheets) {
    const [, table, sheet] = /^(?:(\w+)=)?(.*)$/s.exec(text)!;
    layoutOf(table, `--sheet ${text}`).sheet = sheet;
  }
  for (const text of columns) {
    const [, table, column, title] = /^(?:(\w+)\.)?([^=]+)=(.+)$/s.exec(text) ?? [];
    if (!column) throw new InputError(`--column is "${text}"`, { fix: 'Write it like --column range_m=Distance.' });
    const layout = layoutOf(table, `--column ${text}`);
    layout.columns = { ...layout.columns, [column]: title };
  }
  return Object.fromEntries(layouts) as Record<Name, TableLayout>;
}
