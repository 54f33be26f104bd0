import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const BUILD_STAMP = join(ROOT, 'dist', '.source-digest');

/**
 * A digest of everything that the build reads. File times would not do: a checkout resets them.
 * @returns {string}
 */
export function sourceDigest() {
  const files = ['src', 'kernels', 'scripts']
    .filter((folder) => existsSync(join(ROOT, folder)))
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)))
    .filter((file) => statSync(join(ROOT, file)).isFile());
  const hash = createHash('sha256');
  for (const file of [...files.sort(), 'tsconfig.json']) hash.update(file).update(readFileSync(join(ROOT, file)));
  return hash.digest('hex');
}
