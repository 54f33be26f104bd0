import { endianness } from 'node:os';
import { InputError } from '../core/errors.js';
import { bufferOf, type ByteSource, viewOf } from './byte-source.js';

/** An array in a NumPy or MATLAB file, not yet read. */
export interface NumericArray {
  shape: readonly number[];
  isColumnMajor: boolean;
  real: StoredNumbers;
  imaginary?: StoredNumbers;
}

export interface StoredNumbers {
  source: ByteSource;
  offset: number;
  /** From one number to the next. */
  strideBytes: number;
  type: NumberType;
  littleEndian: boolean;
}

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

/** Named as NumPy does: the kind, then the size in bytes. */
const GETTERS = {
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
} satisfies Record<string, Getter>;

export type NumberType = keyof typeof GETTERS;

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(GETTERS, name);

export const bytesPer = (type: NumberType): number => Number(type[1]);

export const elementCount = (shape: readonly number[]): number => shape.reduce((count, size) => count * size, 1);

/** A 160 MHz 802.11ax frame of 8 × 8 antennas has 131,072. */
const MAX_FRAME_VALUES = 2 ** 22;
/** Column-major arrays are transposed this many complex values at a time. */
const BATCH_VALUES = 2 ** 21;

export function checkFrameSize(shape: readonly number[], file: string): void {
  if (elementCount(shape.slice(1)) <= MAX_FRAME_VALUES) return;
  throw new InputError(`a frame of its array [${shape.join(', ')}] is over the limit of ${MAX_FRAME_VALUES} values`, {
    file,
    fix: 'Put the frames on the first axis: [frames, tones, rx, tx].',
  });
}

/** How many frames of this size to transpose at once. */
export const framesPerBatch = (frameValues: number): number => Math.max(1, Math.floor(BATCH_VALUES / frameValues));

/** Copies `count` numbers, from number `first`, to every `step`th place of `target`. */
function copyNumbers(
  { source, offset, strideBytes, type, littleEndian }: StoredNumbers,
  [first, count]: [number, number],
  target: Float32Array | Float64Array,
  step: number,
): void {
  const view = viewOf(source.read(offset + first * strideBytes, count * strideBytes));
  const get = GETTERS[type];
  for (let i = 0; i < count; i++) target[i * step] = get(view, i * strideBytes, littleEndian);
}

/** The real parts, in the order stored. */
export function readReals({ shape, real }: NumericArray): Float64Array {
  const values = new Float64Array(elementCount(shape));
  copyNumbers(real, [0, values.length], values, 1);
  return values;
}

/** For each element in column-major order, its index in C order. */
export function rowMajorIndices(shape: readonly number[]): number[] {
  return shape.reduce(
    (places, size) => Array.from({ length: size }, (_, index) => places.map((place) => place * size + index)).flat(),
    [0],
  );
}

/** Whether the stored bytes are those of a Float32Array of re, im pairs, as NumPy's complex64 usually are. */
function isNativeComplex({ real, imaginary }: NumericArray): boolean {
  const isInterleaved = imaginary?.source === real.source && imaginary.offset === real.offset + 4;
  return isInterleaved && real.type === 'f4' && real.strideBytes === 8 && real.littleEndian === (endianness() === 'LE');
}

/** Each slice along the first axis, in C order and interleaved re, im. */
export function* readFrames(array: NumericArray): Generator<Float32Array> {
  const [frames, ...inner] = array.shape;
  const size = elementCount(inner);
  const parts = array.imaginary ? [array.real, array.imaginary] : [array.real];
  if (!array.isColumnMajor) {
    const isNative = isNativeComplex(array);
    for (let frame = 0; frame < frames; frame++) {
      const values = new Float32Array(2 * size);
      if (isNative) {
        bufferOf(values).set(array.real.source.read(array.real.offset + frame * values.byteLength, values.byteLength));
      } else {
        parts.forEach((numbers, part) => copyNumbers(numbers, [frame * size, size], values.subarray(part), 2));
      }
      yield values;
    }
    return;
  }
  const places = rowMajorIndices(inner);
  const batch = new Float32Array(2 * size * Math.min(frames, framesPerBatch(size)));
  for (let first = 0; first < frames; first += framesPerBatch(size)) {
    const count = Math.min(framesPerBatch(size), frames - first);
    parts.forEach((numbers, part) => {
      places.forEach((place, column) => {
        copyNumbers(numbers, [column * frames + first, count], batch.subarray(2 * place + part), 2 * size);
      });
    });
    for (let frame = 0; frame < count; frame++) yield batch.slice(2 * size * frame, 2 * size * (frame + 1));
  }
}
