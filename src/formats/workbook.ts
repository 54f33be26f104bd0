// The cells of an .xlsx workbook (ECMA-376 part 1, section 18): a zip archive of XML parts.
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import type AdmZip from 'adm-zip';
import { InputError, messageOf } from '../core/errors.js';
import { localName, xmlParser } from './xml.js';

const MAX_PARTS = 10_000;
const MAX_PART_MIB = 64;
const MAX_UNPACKED_MIB = 256;
/** Empty ones to the left of a filled one count too. */
const MAX_CELLS = 10_000_000;
const CHUNK_CHARACTERS = 2 ** 16;
const SAVE_AGAIN = 'Save it again as .xlsx, or as CSV.';

/** The built-in number formats that show a date or a time. */
const DATE_FORMAT_IDS = /^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;
const UNIX_EPOCH_DAY = 25_569;

/** A formula whose value no spreadsheet has stored, as in a workbook that a script wrote. */
export const UNCOMPUTED = Symbol('uncomputed');

export interface SheetRow {
  /** The row's number. */
  line: number;
  cells: string[];
  /** Of the cells that are stored as numbers, and so need no parsing. */
  values: (number | typeof UNCOMPUTED | undefined)[];
}

export interface Sheet {
  name: string;
  hidden: boolean;
  part: string;
}

type Attributes = Partial<Record<string, string>>;
type Handlers = Parameters<typeof xmlParser>[0];

export function isZip(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 4) === 'PK\x03\x04';
}

export class Workbook {
  readonly sheets: Sheet[] = [];
  readonly #parts: Map<string, AdmZip.IZipEntry>;
  readonly #strings: string[] = [];
  /** By a cell's style: `date`, or a run of zeros to which a whole number is padded. */
  readonly #formats: string[] = [];
  #unpackedMiB = 0;

  constructor(
    bytes: Buffer,
    readonly file: string,
  ) {
    const Zip = createRequire(import.meta.url)('adm-zip') as typeof AdmZip;
    this.#parts = this.#guarded(() => {
      const zip = new Zip(bytes, { noSort: true });
      if (zip.getEntryCount() > MAX_PARTS) throw this.#tooLarge(`has over ${MAX_PARTS} parts`);
      return new Map(zip.getEntries().map((entry) => [entry.entryName.replaceAll('\\', '/').toLowerCase(), entry]));
    });
    const main = this.#parts.has('_rels/.rels') && this.#linksOf('').find(({ type }) => type === 'officeDocument');
    if (!main || !/workbook[^/]*\.xml$/.test(main.part)) {
      throw new InputError('this is a zip archive, but no .xlsx workbook', { file, fix: 'Save it as .xlsx or CSV.' });
    }
    const links = this.#linksOf(main.part);
    this.#scan(main.part, {
      open: (tag, attributes) => {
        if (tag !== 'sheet') return;
        const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
        const link = links.find((one) => one.id === id && one.type === 'worksheet');
        const { name = '', state = 'visible' }: Attributes = attributes;
        if (link) this.sheets.push({ name, hidden: state !== 'visible', part: link.part });
      },
    });
    for (const { type, part } of links) {
      if (type === 'sharedStrings') this.#readStrings(part);
      if (type === 'styles') this.#readFormats(part);
    }
  }

  /** The rows that hold something, or the first `limit` of them. Cells merged down a column all get the value. */
  rowsOf({ part }: Sheet, limit = Infinity): SheetRow[] {
    const rows: SheetRow[] = [];
    const text = new TextCollector();
    let row: SheetRow = { line: 0, cells: [], values: [] };
    let [column, cellCount, isFormula] = [-1, 0, false];
    let cell: Attributes = {};
    const spend = (cells: number): void => {
      if ((cellCount += cells) > MAX_CELLS) throw this.#tooLarge(`has a sheet of over ${MAX_CELLS} cells`);
    };
    const handlers: Handlers = {
      open: (tag, attributes: Attributes) => {
        text.open(tag);
        if (tag === 'row') [row, column] = [{ line: Number(attributes.r ?? row.line + 1), cells: [], values: [] }, -1];
        else if (tag === 'c')
          [cell, isFormula, column] = [attributes, false, placeOf(attributes.r)?.column ?? column + 1];
        else if (tag === 'f') isFormula = true;
        else if (tag === 'mergeCell') spend(fillMerged(rows, attributes.ref ?? ''));
      },
      text: (piece) => text.add(piece),
      close: (tag) => {
        text.close(tag);
        if (tag === 'row' && row.cells.length > 0) rows.push(row);
        if (tag !== 'c') return;
        const stored = text.take();
        const isUncomputed = isFormula && stored === '' && cell.t !== 'str';
        const [shown, value] = isUncomputed ? (['=', UNCOMPUTED] as const) : this.#contentOf(stored, cell);
        if (shown === '') return;
        spend(Math.max(1, column + 1 - row.cells.length));
        while (row.cells.length < column) row.cells.push('');
        row.cells[column] = shown;
        if (value !== undefined) row.values[column] = value;
      },
    };
    this.#scan(part, handlers, () => rows.length >= limit);
    return rows.slice(0, limit);
  }

  #contentOf(stored: string, { t: type = 'n', s: style }: Attributes): [shown: string, value?: number] {
    if (stored === '') return [''];
    if (type === 's') return [this.#strings[Number(stored)] ?? ''];
    if (type === 'b') return [stored === '1' ? 'TRUE' : 'FALSE'];
    const value = Number(stored);
    if (type !== 'n' || !Number.isFinite(value)) return [stored];
    const format = this.#formats[Number(style)] ?? '';
    // A date is stored as a count of days, which must never pass for metres or seconds.
    if (format === 'date') return [new Date(Math.round((value - UNIX_EPOCH_DAY) * 864e5)).toJSON() ?? 'a date'];
    return [String(Number(value.toPrecision(15))).padStart(format.length, '0'), value];
  }

  #readStrings(part: string): void {
    const text = new TextCollector();
    this.#scan(part, {
      open: (tag) => text.open(tag),
      text: (piece) => text.add(piece),
      close: (tag) => (tag === 'si' ? void this.#strings.push(text.take()) : text.close(tag)),
    });
  }

  #readFormats(part: string): void {
    const codes = new Map<string, string>();
    let isOfCells = false;
    this.#scan(part, {
      open: (tag, { numFmtId: id = '', formatCode = '' }: Attributes) => {
        if (tag === 'numFmt' && !isOfCells) codes.set(id, formatCode.slice(0, 255));
        if (tag === 'cellXfs') isOfCells = true;
        if (tag !== 'xf' || !isOfCells) return;
        const code = codes.get(id)?.replace(/"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]/g, '');
        const isDate = code === undefined ? DATE_FORMAT_IDS.test(id) : /[dyh]|m{2}|:s/i.test(code);
        this.#formats.push(isDate ? 'date' : (/^0+$/.exec(code ?? '')?.[0] ?? ''));
      },
    });
  }

  /** The parts that a part refers to; for '', those of the archive. */
  #linksOf(part: string): { id?: string; type: string; part: string }[] {
    const { dir, base } = posix.parse(part);
    const links: { id?: string; type: string; part: string }[] = [];
    this.#scan(posix.join(dir, '_rels', `${base}.rels`), {
      open: (_, { Id: id, Type: type, Target: target }: Attributes) => {
        if (type && target)
          links.push({ id, type: posix.basename(type), part: posix.resolve('/', dir, target).slice(1) });
      },
    });
    return links;
  }

  #scan(part: string, { open, close, text }: Handlers, isDone = (): boolean => false): void {
    this.#guarded(() => {
      const entry = this.#parts.get(part.toLowerCase());
      if (!entry) throw new Error(`it has no ${part}`);
      // Unpacking stops at the size that the archive states, so that size can be trusted.
      const sizeMiB = entry.header.size / 2 ** 20;
      if (sizeMiB > MAX_PART_MIB) throw this.#tooLarge(`has a part that unpacks to over ${MAX_PART_MIB} MiB`);
      if ((this.#unpackedMiB += sizeMiB) > MAX_UNPACKED_MIB) {
        throw this.#tooLarge(`unpacks to over ${MAX_UNPACKED_MIB} MiB`);
      }
      const xml = new TextDecoder().decode(entry.getData());
      const parser = xmlParser({
        open: (name, attributes) => open(localName(name), attributes),
        close: close && ((name) => close(localName(name))),
        text,
      });
      for (let start = 0; start < xml.length; start += CHUNK_CHARACTERS) {
        if (isDone()) return;
        parser.write(xml.slice(start, start + CHUNK_CHARACTERS));
      }
      parser.close();
    });
  }

  #guarded<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      if (error instanceof InputError) throw error;
      const cause = messageOf(error).replace('ADM-ZIP: ', '').slice(0, 100);
      throw new InputError(`the workbook is damaged or cut short (${cause})`, { file: this.file, fix: SAVE_AGAIN });
    }
  }

  #tooLarge(what: string): InputError {
    const fix = 'Save the table alone in a new workbook, or as CSV.';
    return new InputError(`the workbook ${what}`, { file: this.file, fix });
  }
}

/** Joins the runs of a cell's text, without the formula and the phonetic guides that stand among them. */
class TextCollector {
  #text = '';
  #isValue = false;
  #isPhonetic = false;

  open(tag: string): void {
    // Some writers put a value before the text itself.
    if (tag === 'is') this.#text = '';
    if (tag === 'rPh') this.#isPhonetic = true;
    this.#isValue = (tag === 't' || tag === 'v') && !this.#isPhonetic;
  }

  add(piece: string): void {
    if (this.#isValue) this.#text += piece;
  }

  close(tag: string): void {
    if (tag === 'rPh') this.#isPhonetic = false;
    this.#isValue = false;
  }

  take(): string {
    const text = this.#text.replace(/_x([\dA-F]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    this.#text = '';
    return text.trim().normalize();
  }
}

/** `B7` is column 1 of line 7. */
function placeOf(reference = ''): { column: number; line: number } | undefined {
  const [, letters, digits] = /^([A-Z]{1,3})(\d+)$/.exec(reference) ?? [];
  if (!letters) return undefined;
  return { column: [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1, line: +digits };
}

/** Gives the number of cells that it filled. */
function fillMerged(rows: SheetRow[], range: string): number {
  const [first, last] = range.split(':').map(placeOf);
  if (!first || !last) return 0;
  let [top, end] = [0, rows.length];
  while (top < end) {
    const middle = (top + end) >> 1;
    if (rows[middle].line < first.line) top = middle + 1;
    else end = middle;
  }
  if (rows.at(top)?.line !== first.line || !rows[top].cells[first.column]) return 0;
  let filled = 0;
  for (let i = top + 1; i < rows.length && rows[i].line <= last.line; i++, filled++) {
    for (; rows[i].cells.length < first.column; filled++) rows[i].cells.push('');
    rows[i].cells[first.column] = rows[top].cells[first.column];
    rows[i].values[first.column] = rows[top].values[first.column];
  }
  return filled;
}
