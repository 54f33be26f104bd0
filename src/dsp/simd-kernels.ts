import { readFileSync } from 'node:fs';
import type { Kernels } from './plain-kernels.js';

/** What kernels/index.ts exports. */
interface Compiled {
  memory: WebAssembly.Memory;
  firstFreeAddress(): number;
  dotProducts(out: number, a: number, b: number, rowsA: number, rowsB: number, length: number): void;
  innerProducts(out: number, a: number, b: number, rowsA: number, rowsB: number, length: number): void;
  choleskyInPlace(matrix: number, size: number): number;
  solveLowerInPlace(lower: number, rows: number, rowCount: number, size: number): void;
  phaseRamps(out: number, scales: number, rates: number, scaleCount: number, rateCount: number): void;
}

const PAGE_BYTES = 65_536;

/** The WebAssembly kernels; undefined where the engine or the processor has no SIMD. */
export function loadSimdKernels(): Kernels | undefined {
  const bytes = readFileSync(new URL('./kernels.wasm', import.meta.url));
  if (typeof WebAssembly === 'undefined' || !WebAssembly.validate(bytes)) return undefined;
  const compiled = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as unknown as Compiled;
  const { memory } = compiled;
  const base = 8 * Math.ceil(compiled.firstFreeAddress() / 64);
  let heap = new Float64Array(memory.buffer);

  /** Copies a, then b, to the base of the heap, and gives the index after them, with room for `extra` values. */
  function stage(a: Float64Array, b: Float64Array | undefined, extra: number): number {
    const end = base + a.length + (b?.length ?? 0);
    if (end + extra > heap.length) {
      memory.grow(Math.ceil((8 * (end + extra - heap.length)) / PAGE_BYTES));
      heap = new Float64Array(memory.buffer);
    }
    heap.set(a, base);
    if (b) heap.set(b, base + a.length);
    return end;
  }

  return {
    dotProducts(a, b, length) {
      const count = (a.length / length) * (b.length / length);
      const out = stage(a, b, count);
      compiled.dotProducts(8 * out, 8 * base, 8 * (base + a.length), a.length / length, b.length / length, length);
      return heap.slice(out, out + count);
    },
    innerProducts(a, b, length) {
      const rowsA = a.length / (2 * length);
      const rowsB = b.length / (2 * length);
      const out = stage(a, b, 2 * rowsA * rowsB);
      compiled.innerProducts(8 * out, 8 * base, 8 * (base + a.length), rowsA, rowsB, length);
      return heap.slice(out, out + 2 * rowsA * rowsB);
    },
    choleskyInPlace(matrix, size) {
      const end = stage(matrix, undefined, 0);
      const isPositive = compiled.choleskyInPlace(8 * base, size) !== 0;
      matrix.set(heap.subarray(base, end));
      return isPositive;
    },
    solveLowerInPlace(lower, rows, size) {
      const end = stage(lower, rows, 0);
      compiled.solveLowerInPlace(8 * base, 8 * (base + lower.length), rows.length / size, size);
      rows.set(heap.subarray(base + lower.length, end));
    },
    phaseRamps(scales, rates) {
      const count = 2 * scales.length * rates.length;
      const out = stage(scales, rates, count);
      compiled.phaseRamps(8 * out, 8 * base, 8 * (base + scales.length), scales.length, rates.length);
      return heap.slice(out, out + count);
    },
  };
}
