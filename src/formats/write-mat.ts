import { writeSync } from 'node:fs';
import { writeAtomically } from '../core/atomic-file.js';
import { InputError } from '../core/errors.js';
import { bufferOf } from './byte-source.js';
import { parseMac } from './mac.js';
import { MAT_HEADER_BYTES, MI, MX } from './mat5.js';
import { elementCount, framesPerBatch, rowMajorIndices } from './numeric-array.js';
import type { SoundingContents } from './write-sounding.js';

/** What MATLAB loads from a level 5 file. */
const MAX_VARIABLE_BYTES = 2 ** 31 - 2 ** 10;

const padded = (sizeBytes: number): number => 8 * Math.ceil(sizeBytes / 8);
const tag = (type: number, sizeBytes: number): Buffer => bufferOf(Uint32Array.of(type, sizeBytes));

function element(type: number, data: ArrayBufferView): Buffer {
  return Buffer.concat([tag(type, data.byteLength), bufferOf(data)], 8 + padded(data.byteLength));
}

/** A variable up to its values, which take `valueBytes` with their tags. */
function variableHead(name: string, flags: number, shape: readonly number[], valueBytes: number): Buffer {
  const head = Buffer.concat([
    element(MI.uint32, Uint32Array.of(flags, 0)),
    element(MI.int32, Int32Array.from(shape)),
    element(MI.int8, Buffer.from(name)),
  ]);
  return Buffer.concat([tag(MI.matrix, head.length + valueBytes), head]);
}

/** A number, a list as a column, or a list of pairs as two columns. */
function doubleVariable(name: string, value: number | readonly number[] | readonly (readonly number[])[]): Buffer {
  const rows = typeof value === 'number' ? [value] : value;
  const columns = Array.isArray(rows[0])
    ? [0, 1].map((c) => (rows as number[][]).map((row) => row[c]))
    : [rows as number[]];
  const values = element(MI.double, Float64Array.from(columns.flat()));
  return Buffer.concat([variableHead(name, MX.double, [rows.length, columns.length], values.length), values]);
}

function writeAt(descriptor: number, position: number, bytes: Buffer): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
}

/** Writes `csi_data` in single precision, and each field of the description as a variable. */
export function writeMatSounding(path: string, { shape, description, frames }: SoundingContents): void {
  const [frameCount, ...inner] = shape;
  const partBytes = 4 * elementCount(shape);
  if (2 * partBytes > MAX_VARIABLE_BYTES) {
    throw new InputError(`the array [${shape.join(', ')}] is over the 2 GiB that a variable of a MAT file can hold`, {
      file: path,
      fix: 'Write a .npy file, or split the capture with editcap -c.',
    });
  }
  const header = Buffer.alloc(MAT_HEADER_BYTES);
  header.write('MATLAB 5.0 MAT-file, written by locbed'.padEnd(116));
  header.write('\x00\x01IM', MAT_HEADER_BYTES - 4, 'latin1');
  const elementBytes = 8 + padded(partBytes);
  const head = Buffer.concat([header, variableHead('csi_data', MX.single | MX.complexFlag, shape, 2 * elementBytes)]);

  writeAtomically(path, (descriptor) => {
    writeAt(descriptor, 0, head);
    const partsAt = [head.length, head.length + elementBytes];
    for (const at of partsAt) writeAt(descriptor, at, tag(MI.single, partBytes));
    // MATLAB's first axis varies fastest, so a batch of frames gives one run of values in each column.
    const places = rowMajorIndices(inner);
    const batch: Float32Array[] = [];
    const [timesS, transmitters]: number[][] = [[], []];
    const flush = (): void => {
      const run = new Float32Array(batch.length);
      const first = timesS.length - batch.length;
      places.forEach((place, column) => {
        partsAt.forEach((at, part) => {
          for (let frame = 0; frame < batch.length; frame++) run[frame] = batch[frame][2 * place + part];
          writeAt(descriptor, at + 8 + 4 * (column * frameCount + first), bufferOf(run));
        });
      });
      batch.length = 0;
    };
    for (const { values, timeS, transmitter } of frames) {
      timesS.push(timeS ?? NaN);
      if (transmitter) transmitters.push(parseMac(transmitter));
      if (batch.push(values) === framesPerBatch(places.length)) flush();
    }
    flush();
    const fields = {
      ...description,
      timesS: timesS.some(Number.isFinite) ? timesS : undefined,
      transmitters: transmitters.length > 0 ? transmitters : undefined,
    };
    const variables = Object.entries(fields).flatMap(([name, value]) =>
      value === undefined ? [] : doubleVariable(name, value),
    );
    writeAt(descriptor, head.length + 2 * elementBytes, Buffer.concat(variables));
  });
}
