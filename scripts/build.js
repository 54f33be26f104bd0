// Compiles src/ into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { BUILD_STAMP, ROOT, sourceDigest } from './source-digest.js';

/** @param {string[]} args */
const node = (...args) => execFileSync(process.execPath, args, { cwd: ROOT, stdio: ['ignore', 2, 2] });

process.chdir(ROOT);
rmSync('dist', { recursive: true, force: true });
node(createRequire(import.meta.url).resolve('typescript/bin/tsc'));
if (existsSync('scripts/build-kernels.js')) node('scripts/build-kernels.js');
chmodSync('dist/cli/main.js', 0o755);
writeFileSync(BUILD_STAMP, sourceDigest());
