import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeFileAtomically } from '../../core/atomic-file.js';
import { InputError, readingFile } from '../../core/errors.js';
import { packageFile } from '../../core/package-files.js';

export const SRSRAN_RELEASE = 'release_23_11';

export interface PatchOptions {
  /** Only reports. */
  check?: boolean;
  /** Takes the patch out again. */
  revert?: boolean;
  /** Holds `srs.patch` and the release's hashes; by default the one that ships with locbed. */
  patchDirectory?: string;
}

export interface PatchReport {
  release: string;
  /** Whether the tree now holds the whole patch. */
  patched: boolean;
  files: { path: string; insertedLines: number; patched: boolean; changed: boolean }[];
}

/** `at` counts the lines before the insertion in the patched file. */
interface Insertion {
  at: number;
  lines: string[];
}

/** A file's text in both states. A file that the patch adds has no original. */
interface Versions {
  original: string | undefined;
  patched: string;
}

/** Brings an srsRAN 4G source tree to the patched state. Nothing is written unless every file is as expected. */
export function patchSrsran(directory: string, options: PatchOptions = {}): PatchReport {
  const { check = false, revert = false, patchDirectory = packageFile('srslte-patches') } = options;
  if (!existsSync(join(directory, 'srsenb/src'))) {
    const fix = `Name the top folder of srsRAN 4G's source (${SRSRAN_RELEASE}), the one that holds srsenb/src.`;
    throw new InputError('this is not an srsRAN 4G source tree', { file: directory, fix });
  }
  const hashLines = readFileSync(join(patchDirectory, `${SRSRAN_RELEASE}.sha256`), 'utf8').matchAll(/^(\w+) +(.+)$/gm);
  const hashes = new Map(Array.from(hashLines, ([, hash, path]) => [path, hash]));
  const patch = parseInsertions(readFileSync(join(patchDirectory, 'srs.patch'), 'latin1'));

  const plan = Array.from(patch, ([path, insertions]) => {
    const file = join(directory, path);
    // Latin-1 keeps every byte, whatever the file's encoding.
    const text = existsSync(file) ? readingFile(file, () => readFileSync(file, 'latin1')) : undefined;
    const versions = versionsOf(text, insertions, hashes.get(path));
    if (!versions) {
      const problem = text === undefined ? 'is missing' : `is neither that of ${SRSRAN_RELEASE} nor our patched one`;
      const fix = `Nothing was changed. Patch a clean checkout of the tag ${SRSRAN_RELEASE}.`;
      throw new InputError(`the file ${problem}`, { file, fix });
    }
    const wanted = check ? text : revert ? versions.original : versions.patched;
    const insertedLines = insertions.reduce((count, { lines }) => count + lines.length, 0);
    return { file, wanted, path, insertedLines, patched: wanted === versions.patched, changed: wanted !== text };
  });

  for (const { file, wanted } of plan.filter(({ changed }) => changed)) {
    if (wanted === undefined) rmSync(file);
    else writeFileAtomically(file, Buffer.from(wanted, 'latin1'));
  }
  return {
    release: SRSRAN_RELEASE,
    patched: plan.every(({ patched }) => patched),
    files: plan.map(({ path, insertedLines, patched, changed }) => ({ path, insertedLines, patched, changed })),
  };
}

/** Reads a unified diff that has no context and removes nothing. */
function parseInsertions(diff: string): Map<string, Insertion[]> {
  const files = new Map<string, Insertion[]>();
  let insertions: Insertion[] = [];
  for (const line of diff.split('\n')) {
    const hunk = /^@@ -\d+,0 \+(\d+)/.exec(line);
    if (line.startsWith('+++ b/')) files.set(line.slice(6), (insertions = []));
    else if (hunk) insertions.push({ at: Number(hunk[1]) - 1, lines: [] });
    else if (line.startsWith('+')) insertions[insertions.length - 1].lines.push(line.slice(1));
  }
  return files;
}

/** Both states, if `text` is one of them. A patched file is known by the hash of what is left without our lines. */
function versionsOf(text: string | undefined, insertions: Insertion[], hash: string | undefined): Versions | undefined {
  const stripped = text?.split('\n') ?? [];
  for (const { at, lines } of insertions.toReversed()) stripped.splice(at, lines.length);
  const original = [text ?? '', stripped.join('\n')].find((candidate) => sha256(candidate) === hash);
  if (hash !== undefined && original === undefined) return undefined;

  const patchedLines = (original ?? '').split('\n');
  for (const { at, lines } of insertions) patchedLines.splice(at, 0, ...lines);
  const patched = patchedLines.join('\n');
  return text === original || text === patched ? { original, patched } : undefined;
}

function sha256(text: string): string {
  return createHash('sha256').update(text, 'latin1').digest('hex');
}
