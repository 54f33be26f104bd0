import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { InputError, readingFile } from '../core/errors.js';
import type { Log } from '../core/log.js';

/** The most that is read of one kind of file, and what to do about a larger one. */
export interface SizeLimit {
  mebibytes: number;
  kind: string;
  fix: string;
}

const TEXT_LIMIT = { mebibytes: 128, kind: 'text', fix: 'Check that it is the right file, or split it.' };

const SAVE_AS_TEXT = 'Save it as UTF-8 text ("CSV UTF-8" in a spreadsheet).';
const SAVE_AS_TABLE = 'Save it as .xlsx without a password, or as "CSV UTF-8".';

/** Longer marks first: UTF-32's begins like UTF-16's. */
const SIGNATURES: [hex: string, meaning: { encoding: string } | { problem: string; fix?: string }][] = [
  ['fffe0000', { problem: 'this is UTF-32' }],
  ['0000feff', { problem: 'this is UTF-32' }],
  ['504b0304', { problem: 'this is a workbook (.xlsx, .ods) or a zip archive' }],
  ['d0cf11e0', { problem: 'this is an old Excel workbook (.xls), or one with a password', fix: SAVE_AS_TABLE }],
  ['efbbbf', { encoding: 'utf-8' }],
  ['fffe', { encoding: 'utf-16le' }],
  ['feff', { encoding: 'utf-16be' }],
];

/** A text file in UTF-8, UTF-16 or Windows-1252, without its byte-order mark and with `\n` at the end of lines. */
export function readText(path: string, log: Log): string {
  return decodeText(readBytes(path), path, log);
}

/** A whole file, which may be a pipe, or `-` for standard input. */
export function readBytes(path: string, limit: SizeLimit = TEXT_LIMIT): Buffer {
  return readingFile(path, () => readBounded(path, limit));
}

/** As `readText`, of a file that is read already. */
export function decodeText(bytes: Buffer, path: string, log: Log): string {
  const encoding = markedEncoding(bytes, path) ?? guessedEncoding(bytes);
  const text = decode(bytes, encoding, path);
  if (text.includes('\0')) throw new InputError('this is not a text file', { file: path, fix: SAVE_AS_TEXT });
  if (encoding === 'windows-1252') {
    log.warn(`${path} is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.`);
  }
  // Joined files keep a mark at each seam, and DOS ends a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replaceAll('\ufeff', '').replace(/\r\r?\n|\r/g, '\n');
}

function readBounded(path: string, { mebibytes, kind, fix }: SizeLimit): Buffer {
  const descriptor = path === '-' ? 0 : openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    const chunk = Buffer.allocUnsafe(2 ** 16);
    for (let total = 0; total <= mebibytes * 2 ** 20;) {
      const count = readSync(descriptor, chunk);
      if (count === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(chunk.subarray(0, count)));
      total += count;
    }
  } finally {
    if (path !== '-') closeSync(descriptor);
  }
  throw new InputError(`the file is over the limit of ${mebibytes} MiB for ${kind}`, { file: path, fix });
}

function markedEncoding(bytes: Buffer, file: string): string | undefined {
  const head = bytes.toString('hex', 0, 4);
  const meaning = SIGNATURES.find(([hex]) => head.startsWith(hex))?.[1];
  if (meaning && 'problem' in meaning)
    throw new InputError(meaning.problem, { file, fix: meaning.fix ?? SAVE_AS_TEXT });
  return meaning?.encoding;
}

/** Unmarked UTF-16 shows in the zero half of each Latin letter. */
function guessedEncoding(bytes: Buffer): string {
  const head = bytes.subarray(0, 512);
  const zerosAt = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zerosAt(1) > head.length / 4) return 'utf-16le';
  if (zerosAt(0) > head.length / 4) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

function decode(bytes: Buffer, encoding: string, file: string): string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    // In one call, Node 20 takes Windows-1252 for Latin-1 and loses €, dashes and curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new InputError(`the text starts as ${encoding.toUpperCase()} but is damaged or cut short`, {
      file,
      fix: SAVE_AS_TEXT,
    });
  }
}
