import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isTemporaryFile, makeFolder } from '../../core/atomic-file.js';
import { InputError } from '../../core/errors.js';
import { formatPath, type KeyPath } from '../../core/validation.js';
import { someOf } from '../../core/words.js';
import { keepPicture } from '../floor/kept-picture.js';
import { INPUTS, keepSites, sitesOf } from './inputs.js';
import { isLockFile, withLock } from './lock.js';
import { type Manifest, MANIFEST_FILE, manifestFile, readManifest, writeManifest } from './manifest.js';

const CHANGES_SHOWN = 10;
const NEW_FOLDER = 'Give --out a new folder.';
/** A lab day may need a new calibration or a mended hook. Each capture is stored with the calibration that it had. */
const MAY_CHANGE = /^(hooks|moduleTimeoutS|radios\[\d+\]\.calibration)$/;

/** Locks the folder and starts the run in it, or with `resume` takes up the one that is there. Nothing is overwritten. */
export async function withRunDirectory<Result>(
  directory: string,
  { manifest, resume = false }: { manifest: Manifest; resume?: boolean },
  work: (manifest: Manifest) => Promise<Result>,
): Promise<Result> {
  const start = (): Promise<Result> => {
    const starts = [manifest.baseDirectory, '.'];
    const sites = keepSites(directory, sitesOf(manifest.campaign), starts);
    const picture = keepPicture(directory, manifest.campaign, starts);
    const started = { ...manifest, ...(sites && { sites }), ...(picture && { picture }) };
    writeManifest(directory, started);
    return work(started);
  };
  return withFolder(directory, () => {
    if (resume && existsSync(manifestFile(directory))) return work(unchanged(directory, manifest));
    return inEmptyFolder(directory, 'Add --resume, or give --out a new folder.', start);
  });
}

/** Locks a new or empty folder for `work`, which writes the manifest. */
export function withNewRun<Result>(directory: string, work: () => Promise<Result>): Promise<Result> {
  return withFolder(directory, () => inEmptyFolder(directory, NEW_FOLDER, work));
}

async function withFolder<Result>(directory: string, work: () => Promise<Result>): Promise<Result> {
  makeFolder(directory);
  return withLock(directory, work);
}

async function inEmptyFolder<Result>(directory: string, ifRun: string, work: () => Promise<Result>): Promise<Result> {
  if (existsSync(manifestFile(directory)))
    throw new InputError('a run is stored here', { file: directory, fix: ifRun });
  if (!readdirSync(directory).every((name) => isLockFile(name) || isTemporaryFile(name))) {
    throw new InputError('the folder is not empty', { file: directory, fix: NEW_FOLDER });
  }
  try {
    return await work();
  } catch (error) {
    // A run that was refused before it began, as for a site model of other anchors, leaves the folder free.
    if (!existsSync(join(directory, 'captures'))) {
      for (const name of [MANIFEST_FILE, INPUTS]) rmSync(join(directory, name), { recursive: true, force: true });
    }
    throw error;
  }
}

/** The campaign file may have taken over any of the run's corrections. */
function unchanged(directory: string, wanted: Manifest): Manifest {
  const stored = readManifest(directory);
  const written: unknown = JSON.parse(JSON.stringify(wanted.campaign));
  const [sinceStart, sinceCorrections] = [
    stored.corrections?.uncorrected.campaign ?? stored.campaign,
    stored.campaign,
  ].map((campaign) => new Map(differences(campaign, written, [])));
  const changes = [...sinceStart].filter(([key]) => sinceCorrections.has(key)).map((change) => change.join(' '));
  if (changes.length === 0) return stored;
  throw new InputError(`the campaign has changed since this run began: ${someOf(changes, CHANGES_SHOWN, '; ')}`, {
    file: directory,
    fix: 'Undo that, or give --out a new folder. `locbed analyze --set` corrects the survey of a run.',
  });
}

function* differences(before: unknown, after: unknown, path: KeyPath): Generator<[key: string, change: string]> {
  const isContainer = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
  if (MAY_CHANGE.test(formatPath(path))) return;
  if (isContainer(before) && isContainer(after)) {
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
      yield* differences(before[key], after[key], [...path, Array.isArray(before) ? Number(key) : key]);
    }
  } else if (before !== after) {
    const show = (value: unknown): string => JSON.stringify(value)?.slice(0, 60) ?? 'unset';
    yield [formatPath(path), `was ${show(before)} and is now ${show(after)}`];
  }
}
