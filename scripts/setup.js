// Installs and builds only what is missing or stale, so `npm run demo` and `npm test` work in a fresh clone.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './source-digest.js';

const options = { cwd: ROOT, stdio: ['ignore', 2, 2] };
const { dependencies, devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const packages = Object.keys({ ...dependencies, ...devDependencies });

if (!packages.every((name) => existsSync(join(ROOT, 'node_modules', name)))) {
  execSync('npm ci --include=dev', options);
}
execFileSync(process.execPath, ['scripts/build.js', '--if-stale'], options);
