// The layout is that of numpy.lib.format, versions 1 to 3.
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import type { ByteSource } from './byte-source.js';
import { bytesPer, elementCount, type NumberType, type NumericArray } from './numeric-array.js';

const MAGIC = Buffer.from('\x93NUMPY', 'latin1');
const MAX_HEADER_BYTES = 1 << 16;
const PART_TYPES = new Map<string, NumberType>([
  ['c8', 'f4'],
  ['c16', 'f8'],
]);

export function isNpy(source: ByteSource): boolean {
  return source.read(0, MAGIC.length).equals(MAGIC);
}

function readHeader(source: ByteSource): { descr: string; shape: number[]; isColumnMajor: boolean; offset: number } {
  const head = source.read(0, 12);
  const lengthBytes = head[6] === 1 ? 2 : 4;
  const length = head.length < 12 ? 0 : head.readUIntLE(8, lengthBytes);
  const text = length > MAX_HEADER_BYTES ? '' : source.read(8 + lengthBytes, length).toString('latin1');
  const descr = /['"]descr['"]\s*:\s*(?:['"]([ -&(-~]{1,16}?)['"]|\[)/.exec(text);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text);
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]{0,200})\)/.exec(text);
  if (!descr || !order || !shape || text.length < length) {
    const fix = 'Save the array again with numpy.save.';
    throw new InputError('the NumPy header is damaged or cut short', { file: source.name, fix });
  }
  return {
    descr: descr.at(1) ?? 'records',
    shape: (shape[1].match(/\d+/g) ?? []).map(Number),
    isColumnMajor: order[1] === 'True',
    offset: 8 + lengthBytes + length,
  };
}

/** A complex array. One in C order that is cut short gives its whole slices along the first axis, and a warning. */
export function readComplexNpy(source: ByteSource, log: Log): NumericArray {
  const file = source.name;
  const { descr, shape, isColumnMajor, offset } = readHeader(source);
  const type = PART_TYPES.get(descr.replace(/^[<>=|]/, ''));
  if (!type) {
    const fix = 'Save channel estimates with their phase, as complex64 or complex128.';
    throw new InputError(`its values are not complex (dtype ${descr})`, { file, fix });
  }
  if (elementCount(shape) === 0 || shape.length === 0) {
    throw new InputError(`its array [${shape.join(', ')}] holds no channel`, { file, fix: 'Save at least one frame.' });
  }
  const strideBytes = 2 * bytesPer(type);
  const whole = Math.floor((source.sizeBytes - offset) / strideBytes / elementCount(shape.slice(1)));
  if (!(whole >= shape[0])) {
    const problem = `the file is cut short: its header claims an array [${shape.join(', ')}]`;
    if (isColumnMajor || !(whole > 0) || shape.length === 1)
      throw new InputError(problem, { file, fix: 'Copy it again.' });
    log.warn(`${file}: ${problem}; reading the first ${whole}.`);
    shape[0] = whole;
  }
  const real = { source, offset, strideBytes, type, littleEndian: !descr.startsWith('>') };
  return { shape, isColumnMajor, real, imaginary: { ...real, offset: offset + bytesPer(type) } };
}

/** What precedes complex64 values in C order. */
export function complexNpyHeader(shape: readonly number[]): Buffer {
  const text = `{'descr': '<c8', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`;
  const header = Buffer.alloc(64 * Math.ceil((text.length + 11) / 64), ' ');
  header.set([...MAGIC, 1, 0]);
  header.writeUInt16LE(header.length - 10, 8);
  header.write(text, 10);
  header.write('\n', header.length - 1);
  return header;
}
