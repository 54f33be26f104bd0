import { readFileSync } from 'node:fs';
import { type ComplexArray, phasors } from './complex.js';
import { type Kernels, plainKernels } from './plain-kernels.js';
import { memory, resident, STAGING, temporary } from './workspace.js';

/** What kernels/index.ts exports. */
interface Compiled {
  dotProducts(out: number, a: number, b: number, rowsA: number, rowsB: number, length: number): void;
  innerProducts(out: number, a: number, b: number, rowsA: number, rowsB: number, length: number): void;
  choleskyInPlace(matrix: number, size: number): number;
  solveLowerInPlace(lower: number, rows: number, rowCount: number, size: number): void;
  phaseRamps(out: number, scales: number, rates: number, scaleCount: number, rateCount: number): void;
  rampsWithSlopes(
    out: number,
    scales: number,
    rates: number,
    amplitudes: number,
    scaleCount: number,
    rateCount: number,
  ): void;
  multiplyRows(out: number, rows: number, factors: number, rowCount: number, length: number): void;
  rowEnergies(out: number, rows: number, rowCount: number, length: number): void;
  weightedSum(out: number, rows: number, weights: number, rowCount: number, length: number): void;
  transpose(out: number, rows: number, rowCount: number, length: number): void;
  fftOfPowerOfTwo(values: number, scratch: number, twiddles: number, size: number): number;
}

/** V8 keeps arrays this short inside their object, and asking for the buffer of one moves it out. */
const SHORT_LENGTH = 8;

const knownTwiddles = new Map<number, Float64Array>();

function twiddlesOf(size: number): Float64Array {
  const twiddles =
    knownTwiddles.get(size) ?? resident(phasors(new Float64Array(size).map((_, k) => (-2 * Math.PI * k) / size)));
  knownTwiddles.set(size, twiddles);
  return twiddles;
}

/** The WebAssembly kernels; undefined where the engine or the processor has no SIMD. */
export function loadSimdKernels(): Kernels | undefined {
  const bytes = readFileSync(new URL('./kernels.wasm', import.meta.url));
  if (!memory || !WebAssembly.validate(bytes)) return undefined;
  const instance = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory } });
  const compiled = instance.exports as unknown as Compiled;
  const { buffer } = memory;
  const heap = new Float64Array(buffer);
  let nextStaged = STAGING.start;

  /** Starts a call. False when operands of this length in all are too large to stage. */
  function begin(length: number): boolean {
    nextStaged = STAGING.start;
    return STAGING.start + 8 * length <= STAGING.end;
  }

  /** Where a kernel finds these values. */
  function addressOf(values: ComplexArray): number {
    return values.length > SHORT_LENGTH && values.buffer === buffer ? values.byteOffset : stage(values);
  }

  function stage(values: ComplexArray): number {
    const address = nextStaged;
    heap.set(values, address / 8);
    nextStaged += 8 * values.length;
    return address;
  }

  /** Brings back what a kernel wrote to a staged copy. */
  function collect(values: Float64Array, address: number): Float64Array {
    if (address >= STAGING.start) values.set(heap.subarray(address / 8, address / 8 + values.length));
    return values;
  }

  return {
    dotProducts(a, b, length) {
      const count = (a.length / length) * (b.length / length);
      if (!begin(a.length + b.length + count)) return plainKernels.dotProducts(a, b, length);
      const out = temporary(count);
      const to = addressOf(out);
      compiled.dotProducts(to, addressOf(a), addressOf(b), a.length / length, b.length / length, length);
      return collect(out, to);
    },
    innerProducts(a, b, length) {
      const rowsA = a.length / (2 * length);
      const rowsB = b.length / (2 * length);
      if (!begin(a.length + b.length + 2 * rowsA * rowsB)) return plainKernels.innerProducts(a, b, length);
      const out = temporary(2 * rowsA * rowsB);
      const to = addressOf(out);
      const first = addressOf(a);
      compiled.innerProducts(to, first, a === b ? first : addressOf(b), rowsA, rowsB, length);
      return collect(out, to);
    },
    choleskyInPlace(matrix, size) {
      if (!begin(matrix.length)) return plainKernels.choleskyInPlace(matrix, size);
      const at = addressOf(matrix);
      const isPositive = compiled.choleskyInPlace(at, size) !== 0;
      collect(matrix, at);
      return isPositive;
    },
    solveLowerInPlace(lower, rows, size) {
      if (!begin(lower.length + rows.length)) return plainKernels.solveLowerInPlace(lower, rows, size);
      const at = addressOf(rows);
      compiled.solveLowerInPlace(addressOf(lower), at, rows.length / size, size);
      collect(rows, at);
    },
    phaseRamps(scales, rates) {
      const count = 2 * scales.length * rates.length;
      if (!begin(scales.length + rates.length + count)) return plainKernels.phaseRamps(scales, rates);
      const out = temporary(count);
      const to = addressOf(out);
      compiled.phaseRamps(to, addressOf(scales), addressOf(rates), scales.length, rates.length);
      return collect(out, to);
    },
    rampsWithSlopes(scales, rates, amplitudes) {
      const count = 4 * scales.length * rates.length;
      if (!begin(scales.length + 2 * rates.length + count))
        return plainKernels.rampsWithSlopes(scales, rates, amplitudes);
      const out = temporary(count);
      const to = addressOf(out);
      compiled.rampsWithSlopes(
        to,
        addressOf(scales),
        addressOf(rates),
        addressOf(amplitudes),
        scales.length,
        rates.length,
      );
      return collect(out, to);
    },
    multiplyRows(rows, factors) {
      if (!begin(2 * rows.length + factors.length)) return plainKernels.multiplyRows(rows, factors);
      const out = temporary(rows.length);
      const to = addressOf(out);
      compiled.multiplyRows(to, addressOf(rows), addressOf(factors), rows.length / factors.length, factors.length / 2);
      return collect(out, to);
    },
    rowEnergies(rows, length) {
      const count = rows.length / (2 * length);
      if (!begin(rows.length + count)) return plainKernels.rowEnergies(rows, length);
      const out = temporary(count);
      const to = addressOf(out);
      compiled.rowEnergies(to, addressOf(rows), count, length);
      return collect(out, to);
    },
    weightedSum(rows, weights) {
      const count = rows.length / weights.length;
      if (!begin(rows.length + weights.length + count)) return plainKernels.weightedSum(rows, weights);
      const out = temporary(count);
      const to = addressOf(out);
      compiled.weightedSum(to, addressOf(rows), addressOf(weights), weights.length, count / 2);
      return collect(out, to);
    },
    transpose(rows, length) {
      if (!begin(2 * rows.length)) return plainKernels.transpose(rows, length);
      const out = temporary(rows.length);
      const to = addressOf(out);
      compiled.transpose(to, addressOf(rows), rows.length / (2 * length), length);
      return collect(out, to);
    },
    fftOfPowerOfTwo(input, output) {
      if (!begin(3 * input.length)) return plainKernels.fftOfPowerOfTwo(input, output);
      const size = input.length / 2;
      const twiddles = addressOf(twiddlesOf(size));
      const values = stage(input);
      return collect(output, compiled.fftOfPowerOfTwo(values, values + 16 * size, twiddles, size));
    },
  };
}
