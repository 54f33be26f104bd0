import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../core/errors.js';

export const MODULE_PATH = /\.[cm]?js$/;

/** Whether a campaign names an adapter or a method by its file rather than as a built-in. */
export function isModulePath(name: string): boolean {
  return MODULE_PATH.test(name);
}

/** The default export of a user's module. `expected` says in words what `fits` looks for. */
export async function importModule<Export>(
  path: string,
  baseDirectory: string,
  { fits, expected }: { fits: (exported: Partial<Export>) => boolean; expected: string },
): Promise<Export> {
  const file = resolve(baseDirectory, path);
  if (!existsSync(file))
    throw new InputError('no such module', { file, fix: "Give its path from the campaign's folder." });
  let exported: Export | undefined;
  try {
    exported = ((await import(pathToFileURL(file).href)) as { default?: Export }).default;
  } catch (error) {
    throw new InputError(`the module does not load: ${messageOf(error)}`, { file, fix: 'Try it with node.' });
  }
  if (exported && fits(exported)) return exported;
  throw new InputError('its default export does not fit', {
    file,
    fix: `Export an object with ${expected}.`,
  });
}
