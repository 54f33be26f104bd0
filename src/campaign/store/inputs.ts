import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { writeTogether } from '../../core/atomic-file.js';
import { InputError, readingFile } from '../../core/errors.js';
import { silentLog } from '../../core/log.js';
import { expandVariables, unsetVariable } from '../../core/variables.js';
import { withPartner } from '../../recordings/recording.js';
import { readSiteModel } from '../../site/model-file.js';
import type { Campaign } from '../file/schema.js';
import type { Manifest } from './manifest.js';

/** The run's own copies of site models, of the floor's picture, and of references that were named after the captures were taken. */
export const INPUTS = 'inputs';

/** The path from the first of these folders where it exists, or else from the first. */
export function findInput(written: string, starts: readonly string[]): string {
  const unset = unsetVariable(written);
  if (unset) throw new InputError(`the path ${unset.problem}`, { file: written, fix: unset.fix });
  const paths = starts.map((start) => resolve(start, expandVariables(written)));
  return paths.find(existsSync) ?? paths[0];
}

/** Copies a file into the run, to a folder named after its contents. Gives its path from the run directory. */
export function keepInput(directory: string, file: string): string {
  const parts = withPartner(file).map((part) => [basename(part), readingFile(part, () => readFileSync(part))] as const);
  const digest = parts.reduce((hash, [, bytes]) => hash.update(bytes), createHash('sha256')).digest('hex');
  const folder = `${INPUTS}/${digest.slice(0, 16)}`;
  writeTogether(parts.map(([name, bytes]) => [join(directory, folder, name), bytes]));
  return `${folder}/${basename(file)}`;
}

/** Every site model that the campaign or its sweep names, as written. */
export function sitesOf({ site, sweep }: Campaign): string[] {
  const swept = [...(sweep?.grid?.site ?? []), ...(sweep?.list ?? []).map((entry) => entry.site)];
  return [...new Set([site, ...swept].filter((path) => typeof path === 'string'))];
}

/** Finds a site model, and refuses a file that is none. */
export function findSite(written: string, starts: readonly string[]): string {
  const file = findInput(written, starts);
  readSiteModel(file, silentLog);
  return file;
}

/** Copies these site models into the run. Gives the entries for the manifest's `sites`. */
export function keepSites(directory: string, sites: readonly string[], starts: readonly string[]): Manifest['sites'] {
  if (sites.length === 0) return undefined;
  return Object.fromEntries(sites.map((written) => [written, keepInput(directory, findSite(written, starts))]));
}

/** The run's own copy of the site model that this case of its campaign names. */
export function siteFileOf(directory: string, { sites = {} }: Manifest, { site }: Campaign): string | undefined {
  if (site === undefined) return undefined;
  if (Object.hasOwn(sites, site)) return resolve(directory, sites[site]);
  throw new InputError(`the run has no copy of the site model ${site}`, {
    file: directory,
    fix: 'Name it again with `locbed analyze --set site=SITE.json`.',
  });
}
