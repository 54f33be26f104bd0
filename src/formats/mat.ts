import type { ByteSource } from './byte-source.js';
import { MAT_HEADER_BYTES, type MatContents, readMat5 } from './mat5.js';
import { readMat73 } from './mat73.js';

/** Bytes 124 to 127: the version, then a mark of the byte order. */
const versionOf = (source: ByteSource): string => source.read(MAT_HEADER_BYTES - 4, 4).toString('hex');
const LEVEL_5 = ['0001494d', '01004d49'];
const VERSION_7_3 = ['0002494d', '02004d49'];

export function isMat(source: ByteSource): boolean {
  return [...LEVEL_5, ...VERSION_7_3].includes(versionOf(source));
}

/** Opens the `wanted` variables of a MATLAB file of level 5 or version 7.3. */
export function readMat(source: ByteSource, wanted: readonly string[]): Promise<MatContents> {
  return (LEVEL_5.includes(versionOf(source)) ? readMat5 : readMat73)(source, wanted);
}
