// A table that is read line by line as it arrives, by the rules of `readTable`. A cell cannot span lines.
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { findHeader, type Header, MAX_LINES_ABOVE } from './table-header.js';
import {
  asTitled,
  checkTitles,
  MAX_LINE_CHARACTERS,
  readRows,
  Table,
  type TableColumns,
  type TableLayout,
  type TableRow,
} from './table.js';
import { decodeText } from './text.js';

/** So many earlier rows can tell whether `1,500` has a decimal comma. */
const CONTEXT_ROWS = 50;

/** The lines of a stream, undecoded. Of a line that is over the limit, just enough is kept to tell so. */
export async function* linesOf(chunks: AsyncIterable<Uint8Array | string>): AsyncGenerator<Buffer> {
  let rest = '';
  for await (const chunk of chunks) {
    const lines = (rest + Buffer.from(chunk).toString('latin1')).split(/\r{0,2}\n|\r(?=[^\r\n])/);
    rest = lines.pop()!.slice(0, MAX_LINE_CHARACTERS + 1);
    for (const line of lines) yield Buffer.from(line, 'latin1');
  }
  if (rest !== '') yield Buffer.from(rest, 'latin1');
}

export class TableStream {
  readonly #wanted: TableColumns;
  #line = 0;
  #above = '';
  #header: Header | undefined;
  #rows: TableRow[] = [];

  constructor(
    private readonly file: string,
    columns: TableColumns,
    private readonly log: Log,
    private readonly layout: TableLayout = {},
  ) {
    this.#wanted = asTitled(columns, layout, file);
  }

  /** Until then an error is of the whole table, and afterwards of one row. */
  get hasHeader(): boolean {
    return this.#header !== undefined;
  }

  /** The row on the next line, if it has one, and a table to read it with. */
  next(bytes: Buffer): { table: Table; row: TableRow } | undefined {
    const { file } = this;
    this.#line++;
    if (bytes.length > MAX_LINE_CHARACTERS) {
      const problem = `the line is over the limit of ${MAX_LINE_CHARACTERS} characters`;
      throw new InputError(problem, { file, place: `line ${this.#line}` });
    }
    const text = decodeText(bytes, file, this.log);
    if (!this.#header) return void this.#seekHeader(text);
    const row = readRows(text, { ...this.#header, line: this.#line - 1 }, file).at(0);
    if (!row) return undefined;
    this.#rows = [...this.#rows.slice(-CONTEXT_ROWS), row];
    return { table: new Table(file, this.#header.titles, this.#rows, this.layout), row };
  }

  /** Throws if there never was a header. */
  end(): void {
    if (!this.#header) findHeader(this.#above, this.#wanted.required, this.file);
  }

  #seekHeader(text: string): void {
    this.#above += `${text}\n`;
    let header: Header;
    try {
      header = findHeader(this.#above, this.#wanted.required, this.file);
    } catch (error) {
      if (this.#line > MAX_LINES_ABOVE) throw error;
      return;
    }
    checkTitles(header, this.#wanted, this.file, this.log);
    this.#header = header;
  }
}
