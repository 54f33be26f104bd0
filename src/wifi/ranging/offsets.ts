import type { Log } from '../../core/log.js';
import { formatMac, parseMac } from '../../formats/mac.js';
import { quoted } from '../../formats/table-header.js';
import { readTable } from '../../formats/table.js';

/** The offset of the link between two transmitter addresses, in either order, where it is known. */
export type LinkOffsets = (macA: string, macB: string) => number | undefined;

const keyOf = (...macs: string[]): string => macs.sort().join(' ');

/** Reads a table of `a,b,offset_ns`. Routers differ in latency, so each pair has an offset of its own. */
export function readLinkOffsets(path: string, log: Log): LinkOffsets {
  const table = readTable(path, { required: ['a', 'b', 'offset_ns'] }, log);
  const offsetsNs = new Map<string, number>();
  for (const row of table.rows) {
    const macs = ['a', 'b'].map((column) => {
      const text = table.requiredText(row, column);
      try {
        return formatMac(parseMac(text));
      } catch {
        throw table.error(row, `${column} is ${quoted(text)}`, 'Write an address such as 00:12:34:56:00:03.');
      }
    });
    if (offsetsNs.has(keyOf(...macs))) throw table.error(row, 'this pair has a row already', 'Delete one.');
    offsetsNs.set(keyOf(...macs), table.requiredNumber(row, 'offset_ns'));
  }
  return (macA, macB) => offsetsNs.get(keyOf(macA, macB));
}
