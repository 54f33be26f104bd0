export type DecimalMark = '.' | ',';

/** What spreadsheets, R, pandas, MATLAB and people write for "no value". */
const NO_VALUE = /^(|[-–—]|#?n\/?a|<na>|nan|null|none)$/i;

/** A cell may repeat the unit that ends its column's name. */
const UNIT_IN_CELL: Record<string, RegExp> = { m: / ?m$/, s: / ?s$/, deg: / ?(°|º|deg)$/, dbm: / ?dBm$/i };

const UNGROUPED = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}(?<group>[.,'’ ])\d{3}(\k<group>\d{3})*(?!\k<group>)([.,]\d+)?$/;

export function isBlank(cell: string): boolean {
  return NO_VALUE.test(cell);
}

/** The cell with a plain minus sign and plain spaces, and without the unit of its column. */
export function bareNumeral(cell: string, column: string): string {
  const numeral = cell.replace(/^[−–]/, '-').replace(/\s/g, ' ');
  const unit = column.slice(column.lastIndexOf('_') + 1);
  return Object.hasOwn(UNIT_IN_CELL, unit) ? numeral.replace(UNIT_IN_CELL[unit], '') : numeral;
}

/** The decimal mark that a numeral proves: `1,5` does, and `1,500` does not. */
export function provenMark(numeral: string): DecimalMark | undefined {
  if (!UNGROUPED.test(numeral) || GROUPED.test(numeral)) return undefined;
  return /[.,]/.exec(numeral)?.[0] as DecimalMark | undefined;
}

/**
 * The value of a numeral; NaN if it is none. `1,500` and `1.500` are decimals where the rest of the table agrees,
 * and otherwise ambiguous. `provenMarks` is called only for those.
 */
export function parseNumeral(numeral: string, provenMarks: () => ReadonlySet<DecimalMark>): number | 'ambiguous' {
  const group = GROUPED.exec(numeral)?.groups?.group;
  if (!UNGROUPED.test(numeral)) return group ? Number(numeral.replaceAll(group, '').replace(',', '.')) : NaN;
  if (group) {
    const marks = provenMarks();
    const isDecimal = group === '.' ? marks.has('.') || !marks.has(',') : marks.has(',');
    if (!isDecimal) return 'ambiguous';
  }
  return Number(numeral.replace(',', '.'));
}
