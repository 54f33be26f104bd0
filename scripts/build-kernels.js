// Compiles the AssemblyScript in kernels/ into dist/dsp/kernels.wasm.
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import { ROOT } from './source-digest.js';

const { error } = await asc.main(
  [
    ...['kernels/index.ts', '--baseDir', ROOT, '--outFile', join('dist', 'dsp', 'kernels.wasm')],
    ...['--enable', 'simd', '--importMemory', '--runtime', 'stub', '--optimizeLevel', '3', '--noAssert'],
    // The warning is about vectors that JavaScript would see. These pass only between the kernels' own files.
    ...['--disableWarning', '112'],
  ],
  { stdout: process.stderr, stderr: process.stderr },
);
if (error) process.exitCode = 1;
