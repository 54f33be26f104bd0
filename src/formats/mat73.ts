// A MAT file of version 7.3 is HDF5 behind a block of 512 bytes. Each variable is a dataset with its axes reversed.
import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as hdf5 from 'h5wasm/node';
import { InputError } from '../core/errors.js';
import { type ByteSource, chunksOf, inflationLimitBytes, Spool } from './byte-source.js';
import type { MatContents } from './mat5.js';
import { elementCount, isNumberType, type NumericArray, type StoredNumbers } from './numeric-array.js';

type Library = Awaited<typeof hdf5.ready>;

const SLAB_BYTES = 16 << 20;
const MAX_CHUNK_BYTES = 256 << 20;
const [CLASS_INTEGER, CLASS_FLOAT] = [0, 1];

export async function readMat73(source: ByteSource, wanted: readonly string[]): Promise<MatContents> {
  const library = await hdf5.ready;
  library.activate_throwing_error_handler();
  // The library opens files by name, and the source may be a pipe or gzip.
  const folder = mkdtempSync(join(tmpdir(), 'locbed-'));
  try {
    const path = source.path ?? join(folder, 'capture.mat');
    if (!source.path) await writeFile(path, chunksOf(source));
    return readVariables(library, path, source, wanted);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function readVariables(library: Library, path: string, source: ByteSource, wanted: readonly string[]): MatContents {
  try {
    const file = new hdf5.File(path, 'r');
    try {
      const names = file.keys().filter((name) => !name.startsWith('#'));
      const arrays = new Map<string, NumericArray>();
      for (const name of names.filter((known) => wanted.includes(known))) {
        const dataset = file.get(name);
        const array = dataset instanceof hdf5.Dataset && copyDataset(library, dataset, source);
        if (array) arrays.set(name, array);
      }
      return { names, arrays };
    } finally {
      file.close();
    }
  } catch (error) {
    if (error instanceof InputError || (error instanceof Error && 'syscall' in error)) throw error;
    throw new InputError('the MAT file is damaged or cut short', { file: source.name, fix: 'Copy it again.' });
  }
}

/** Decompresses a numeric dataset once, so that it can then be read as one of level 5 is. */
function copyDataset(library: Library, dataset: hdf5.Dataset, source: ByteSource): NumericArray | undefined {
  const { metadata } = dataset;
  const { shape, size: strideBytes, compound_type: compound, chunks } = metadata;
  const members = compound
    ? ['real', 'imag'].map((name) => compound.members.find((m) => m.name === name))
    : [{ ...metadata, offset: 0 }];
  const parts = members.flatMap((member): Omit<StoredNumbers, 'source'>[] => {
    const kind = member?.type === CLASS_FLOAT ? 'f' : member?.type === CLASS_INTEGER && (member.signed ? 'i' : 'u');
    const type = `${kind}${member?.size}`;
    const fits = member && isNumberType(type) && member.offset + member.size <= strideBytes;
    return fits ? [{ type, offset: member.offset, strideBytes, littleEndian: member.littleEndian }] : [];
  });
  if (!shape || shape.length === 0 || parts.length < members.length || strideBytes > 16) return undefined;
  const limitBytes = inflationLimitBytes(source.sizeBytes);
  if (elementCount(shape) * strideBytes > limitBytes || elementCount(chunks ?? []) * strideBytes > MAX_CHUNK_BYTES) {
    const problem = `${dataset.path.slice(1)} expands beyond the limit of ${Math.round(limitBytes / 2 ** 20)} MiB`;
    throw new InputError(problem, {
      file: source.name,
      fix: 'If it really is a capture, save it with -nocompression.',
    });
  }
  const spool = new Spool();
  const pointer = library._malloc(SLAB_BYTES);
  try {
    for (const { start, count } of slabsOf(shape, Math.floor(SLAB_BYTES / strideBytes))) {
      // Dataset.slice would make an array of each complex value.
      library.get_dataset_data(
        dataset.file_id,
        dataset.path,
        count.map(BigInt),
        start.map(BigInt),
        null,
        BigInt(pointer),
      );
      spool.append(library.HEAPU8.slice(pointer, pointer + elementCount(count) * strideBytes));
    }
  } catch (error) {
    spool.discard();
    throw error;
  } finally {
    library._free(pointer);
  }
  const copy = spool.finish(source.name);
  const [real, imaginary] = parts.map((part) => ({ ...part, source: copy }));
  return { shape: shape.toReversed(), isColumnMajor: true, real, imaginary };
}

/** Blocks of at most `limit` elements that follow each other in C order. */
function* slabsOf(shape: readonly number[], limit: number): Generator<{ start: number[]; count: number[] }> {
  if (elementCount(shape) === 0) return;
  const [length, ...inner] = shape;
  const rows = Math.floor(limit / elementCount(inner));
  for (let row = 0; row < length; row += Math.max(1, rows)) {
    if (rows > 0) yield { start: [row, ...inner.map(() => 0)], count: [Math.min(rows, length - row), ...inner] };
    else for (const { start, count } of slabsOf(inner, limit)) yield { start: [row, ...start], count: [1, ...count] };
  }
}
