// Compiles src/ and kernels/ into dist/, with the campaign's JSON Schema beside them.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { BUILD_STAMP, ROOT, sourceDigest } from './source-digest.js';

/** @param {string[]} args */
const node = (...args) => execFileSync(process.execPath, args, { cwd: ROOT, stdio: ['ignore', 2, 2] });

const isCurrent = existsSync(BUILD_STAMP) && readFileSync(BUILD_STAMP, 'utf8') === sourceDigest();
if (isCurrent && process.argv.includes('--if-stale')) process.exit();

process.chdir(ROOT);
rmSync('dist', { recursive: true, force: true });
node(createRequire(import.meta.url).resolve('typescript/bin/tsc'));
node('scripts/build-kernels.js');
const { campaignJsonSchema } = await import('../dist/campaign/file/json-schema.js');
writeFileSync('dist/campaign.schema.json', JSON.stringify(await campaignJsonSchema(), null, 2));
chmodSync('dist/cli/main.js', 0o755);
writeFileSync(BUILD_STAMP, sourceDigest());
