import { type Kernels, plainKernels } from './plain-kernels.js';
import { loadSimdKernels } from './simd-kernels.js';

/** WebAssembly SIMD, unless LOCBED_KERNELS=plain asks for the TypeScript twins or the machine has no SIMD. */
export const kernels: Kernels =
  process.env.LOCBED_KERNELS === 'plain' ? plainKernels : (loadSimdKernels() ?? plainKernels);

/** Replaces b by the x of L·Lᵀ x = b. */
export function solveCholeskyInPlace(lower: Float64Array, b: Float64Array): void {
  const size = b.length;
  kernels.solveLowerInPlace(lower, b, size);
  for (let i = size - 1; i >= 0; i--) {
    const x = (b[i] /= lower[i * size + i]);
    for (let k = 0, at = i * size; k < i; k++, at++) b[k] -= x * lower[at];
  }
}
