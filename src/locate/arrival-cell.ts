// Nanoseconds since 1970 have 19 digits, and a double holds 15.
import type { Observation } from '../channel/observation.js';
import { quoted } from '../formats/table-header.js';
import { bareNumeral } from '../formats/table-number.js';
import type { Table, TableRow } from '../formats/table.js';

const COLUMN = 'arrival_ns';
/** Below this a double keeps a ten-thousandth of a nanosecond. */
const EXACT_NS = 1e12;
/** Above this not even the whole seconds fit a double. */
const LARGEST_NS = 1e24;

/** A row's arrival time with all its digits: a large one is parted into whole seconds and the rest. */
export function arrivalIn(table: Table, row: TableRow): Pick<Observation, 'arrivalNs' | 'arrivalBaseS'> {
  const roughNs = table.number(row, COLUMN);
  if (roughNs === undefined) return {};
  if (Math.abs(roughNs) < EXACT_NS) return { arrivalNs: roughNs };
  const cell = table.requiredText(row, COLUMN);
  if (Math.abs(roughNs) > LARGEST_NS) throw table.error(row, `${COLUMN} is ${quoted(cell)}`, 'Give it in nanoseconds.');
  // The table has settled which marks group digits, so the rough value tells where the decimal point stands.
  const digits = bareNumeral(cell, COLUMN)
    .replace(/e.*|\D/gi, '')
    .replace(/^0+/, '');
  const secondDigits = Math.round(Math.log10(Math.abs(roughNs) / Number(`0.${digits}`))) - 9;
  const [sign, padded] = [Math.sign(roughNs), digits.padEnd(secondDigits, '0')];
  return {
    arrivalBaseS: sign * Number(padded.slice(0, secondDigits)),
    arrivalNs: sign * Number(`0.${padded.slice(secondDigits)}0e9`),
  };
}
