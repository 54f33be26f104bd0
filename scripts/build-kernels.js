// Compiles the AssemblyScript in kernels/ into dist/dsp/kernels.wasm.
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import { ROOT } from './source-digest.js';

const { error } = await asc.main(
  [
    ...['kernels/index.ts', '--baseDir', ROOT, '--outFile', join('dist', 'dsp', 'kernels.wasm')],
    ...['--enable', 'simd', '--importMemory', '--runtime', 'stub', '--optimizeLevel', '3', '--noAssert'],
  ],
  { stdout: process.stderr, stderr: process.stderr },
);
if (error) process.exitCode = 1;
