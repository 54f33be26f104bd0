import { type Kernels, plainKernels } from './plain-kernels.js';

export const kernels: Kernels = plainKernels;

/** Replaces b by the x of L·Lᵀ x = b. */
export function solveCholeskyInPlace(lower: Float64Array, b: Float64Array): void {
  const size = b.length;
  kernels.solveLowerInPlace(lower, b, size);
  for (let i = size - 1; i >= 0; i--) {
    const x = (b[i] /= lower[i * size + i]);
    for (let k = 0; k < i; k++) b[k] -= x * lower[i * size + k];
  }
}
