// A DXF file is a list of pairs of lines: a group code, and its value. Code 0 starts a record.
import { InputError } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { quoted } from '../table-header.js';
import { decodeText, readBytes } from '../text.js';

export const KEEP_THE_WALLS = 'Save the walls of this floor alone in a new drawing.';
const SAVE_AS_TEXT = 'Save it as an ASCII DXF.';
const SIZE_LIMIT = { mebibytes: 64, kind: 'a drawing', fix: KEEP_THE_WALLS };
const MAX_RECORDS = 300_000;
const MAX_PAIRS = 3_000_000;
const MAX_PAIRS_OF_RECORD = 100_000;
/** These are on a layer of walls without being any. */
const ANNOTATION = /^(M?TEXT|ATT(DEF|RIB)|\w*DIMENSION|\w*LEADER|HATCH|POINT|SEQEND|VIEWPORT|XLINE|RAY|IMAGE|WIPEOUT)$/;

export class DxfRecord {
  readonly pairs: [code: number, value: string][] = [];

  constructor(
    readonly type: string,
    readonly line: number,
  ) {}

  /** Drawings before 2007 spell other letters than their code page's as `\U+00E4`. */
  text(code: number): string | undefined {
    const value = this.pairs.find(([own]) => own === code)?.[1];
    return value?.replace(/\\U\+([\dA-F]{4})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  }

  number(code: number, absent = 0): number {
    return Number(this.pairs.find(([own]) => own === code)?.[1] ?? absent);
  }
}

/** A drawing of any kind, also one that cannot be read. */
export function isDrawing(bytes: Buffer): boolean {
  return /^(AC\d{4}|AutoCAD Binary DXF|(\xef\xbb\xbf)?\s*(999\s*\n|0\s+SECTION))/.test(bytes.toString('latin1', 0, 64));
}

/** The records of the sections that hold geometry, its layers and its units, without annotations. */
export function readRecords(file: string, log: Log): Map<string, DxfRecord[]> {
  const text = textOf(file, log);
  const sections = new Map(['HEADER', 'TABLES', 'BLOCKS', 'ENTITIES'].map((name) => [name, new Array<DxfRecord>()]));
  let [start, line, records, pairs] = [0, 0, 0, 0];
  const tooLarge = (what: string): InputError =>
    new InputError(`the drawing has ${what}`, { file, place: `line ${line}`, fix: KEEP_THE_WALLS });
  const nextLine = (): string => {
    if (start >= text.length) {
      throw new InputError('the drawing is cut short', { file, place: `line ${line}`, fix: 'Copy or save it again.' });
    }
    const from = start;
    start = text.indexOf('\n', from) + 1 || text.length;
    line++;
    return text.slice(from, start).trim();
  };
  let section: DxfRecord[] | undefined;
  let record: DxfRecord | undefined;
  for (let isSectionName = false; ;) {
    const group = nextLine();
    const code = Number(group || NaN);
    if (!Number.isInteger(code)) {
      const problem = `the drawing is damaged: ${quoted(group)} is no group code`;
      throw new InputError(problem, { file, place: `line ${line}`, fix: SAVE_AS_TEXT });
    }
    const value = nextLine();
    if (code === 0 && value === 'EOF') return sections;
    if (isSectionName) section = sections.get(value);
    isSectionName = code === 0 && value === 'SECTION';
    // Code 9 starts a variable of the header.
    if (code !== 0 && code !== 9) {
      if (!record || (code >= 100 && code !== 230)) continue;
      if (record.pairs.push([code, value]) > MAX_PAIRS_OF_RECORD)
        throw tooLarge(`a ${record.type} of over ${MAX_PAIRS_OF_RECORD} values`);
      if (++pairs > MAX_PAIRS) throw tooLarge(`over ${MAX_PAIRS} values`);
      continue;
    }
    if (value === 'ENDSEC') section = undefined;
    record = section && !ANNOTATION.test(value) ? new DxfRecord(value, line) : undefined;
    if (record) section?.push(record);
    if (record && ++records > MAX_RECORDS) throw tooLarge(`over ${MAX_RECORDS} entities`);
  }
}

function textOf(file: string, log: Log): string {
  const bytes = readBytes(file, SIZE_LIMIT);
  const head = bytes.toString('latin1', 0, 18);
  if (/^AC\d{4}/.test(head)) throw new InputError('this is a DWG drawing', { file, fix: SAVE_AS_TEXT });
  if (head === 'AutoCAD Binary DXF') throw new InputError('this is a binary DXF', { file, fix: SAVE_AS_TEXT });
  if (bytes.includes(0)) throw new InputError('the drawing is damaged: it is not text', { file, fix: SAVE_AS_TEXT });
  // Drawings before 2007 are in a code page by right, and only the names of layers depend on it.
  return decodeText(bytes, file, { ...log, warn: (message) => log.debug(message) }).trimStart();
}
