/**
 * Memory that is used again and again. A fit makes thousands of short-lived arrays; taken from here they cost no
 * allocation or garbage collection, and the SIMD kernels work on them where they lie.
 */

/** Address space only: the system backs a page when it is first used. It never grows, which would detach its views. */
const BYTES = 64 * 2 ** 20;
const PAGE_BYTES = 65_536;

/** Absent without WebAssembly, or under a limit on address space (ulimit -v) that leaves no room for its guard pages. */
export const memory = ((): WebAssembly.Memory | undefined => {
  try {
    return new WebAssembly.Memory({ initial: BYTES / PAGE_BYTES });
  } catch {
    return undefined;
  }
})();
const buffer = memory?.buffer ?? new ArrayBuffer(BYTES);

/** The first page is the kernels' own. */
let firstFreeByte = PAGE_BYTES;
let depth = 0;

/**
 * Within `work`, `temporary` arrays and the results of kernels lie in the workspace, and are overwritten once it
 * returns. What must outlive it has to be copied, with `slice`.
 */
export function withWorkspace<Result>(work: () => Result): Result {
  const before = firstFreeByte;
  depth++;
  try {
    return work();
  } finally {
    depth--;
    firstFreeByte = before;
  }
}

/** Values that the caller will all set. An ordinary array outside `withWorkspace`, or when half of it is in use. */
export function temporary(length: number): Float64Array {
  if (depth === 0 || firstFreeByte + 8 * length > BYTES / 2) return new Float64Array(length);
  const values = new Float64Array(buffer, firstFreeByte, length);
  firstFreeByte += 16 * Math.ceil(length / 2);
  return values;
}

export function temporaryZeros(length: number): Float64Array {
  return temporary(length).fill(0);
}

export function temporaryCopy(values: Float64Array): Float64Array {
  const copy = temporary(values.length);
  copy.set(values);
  return copy;
}

export function concatenated(parts: Float64Array[]): Float64Array {
  const values = temporary(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    values.set(part, at);
    at += part.length;
  }
  return values;
}

/** Where a kernel's operands are copied if they lie elsewhere. */
export const STAGING = { start: (3 * BYTES) / 4, end: BYTES };

let firstFreeResidentByte = BYTES / 2;

/** A lasting copy of a table that kernels read again and again: where they need not stage it, while there is room. */
export function resident(table: Float64Array): Float64Array {
  if (firstFreeResidentByte + table.byteLength > STAGING.start) return table.slice();
  const values = new Float64Array(buffer, firstFreeResidentByte, table.length);
  firstFreeResidentByte += 16 * Math.ceil(table.length / 2);
  values.set(table);
  return values;
}
