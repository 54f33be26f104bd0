import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { writeJsonAtomically } from '../../core/atomic-file.js';
import { InputError } from '../../core/errors.js';
import { packageVersion } from '../../core/package-files.js';
import { TECHNOLOGIES } from '../../radios/adapter.js';
import type { CaptureSet } from '../capture-sets.js';
import type { LoadedCampaign } from '../file/load.js';
import type { Overrides } from '../file/overrides.js';
import type { Campaign } from '../file/schema.js';
import type { Provenance, RadioInfo } from '../results.js';
import { type ReadingCorrections, readingCorrectionsSchema } from './reading-corrections.js';
import { readStoredJson, relativePath } from './stored-json.js';

const FORMAT_VERSION = 1;
export const MANIFEST_FILE = 'manifest.json';

export interface Manifest extends Provenance {
  /** Where the campaign file was: the paths of its modules start here. */
  baseDirectory: string;
  radios: RadioInfo[];
  captureSets: CaptureSet[];
  /** With its corrections, if there are any. */
  campaign: Campaign;
  /** The run's copy of each site model, by the path that the campaign gives. */
  sites?: Record<string, string>;
  /** The run's copy of the floor's picture. */
  picture?: string;
  corrections?: Corrections;
}

/** What `analyze --set` has changed for good. */
export interface Corrections {
  /** The keys as they were given, for the record. */
  set: Overrides;
  /** By radio. */
  readings: Record<string, ReadingCorrections>;
  /** What the captures were taken with. */
  uncorrected: Pick<Manifest, 'campaign' | 'sites' | 'picture'>;
}

const radioSchema = z.object({
  name: z.string(),
  adapter: z.string(),
  technology: z.enum(TECHNOLOGIES),
  simulated: z.boolean(),
});

/** It is checked in full when it is resolved. */
const campaignSchema = z.custom<Campaign>((campaign) => typeof campaign === 'object' && campaign !== null);

const sitesSchema = z.record(z.string(), relativePath).optional();

const manifestSchema = z.object({
  formatVersion: z.number(),
  seed: z.number(),
  startedAt: z.string(),
  software: z.record(z.string(), z.string()),
  calibrations: z.array(z.record(z.string(), z.unknown())),
  changes: z.record(z.string(), z.unknown()).optional(),
  baseDirectory: z.string(),
  radios: z.array(radioSchema),
  captureSets: z.array(
    radioSchema.extend({ folder: relativePath, swept: z.record(z.string(), z.unknown()), settings: z.unknown() }),
  ),
  campaign: campaignSchema,
  sites: sitesSchema,
  picture: relativePath.optional(),
  corrections: z
    .object({
      set: z.record(z.string(), z.unknown()),
      readings: z.record(z.string(), readingCorrectionsSchema),
      uncorrected: z.object({ campaign: campaignSchema, sites: sitesSchema, picture: relativePath.optional() }),
    })
    .optional(),
});

export function manifestFile(directory: string): string {
  return join(directory, MANIFEST_FILE);
}

export function newManifest({ campaign, baseDirectory, changes }: LoadedCampaign, captureSets: CaptureSet[]): Manifest {
  const radios = campaign.radios.map(({ name }): RadioInfo => {
    const sets = captureSets.filter((set) => set.name === name);
    const [{ adapter, technology }] = sets;
    return { name, adapter, technology, simulated: sets.some((set) => set.simulated) };
  });
  return {
    formatVersion: FORMAT_VERSION,
    seed: campaign.seed,
    startedAt: new Date().toISOString(),
    software: { locbed: packageVersion(), node: process.versions.node },
    calibrations: [],
    changes,
    baseDirectory,
    radios,
    captureSets,
    campaign,
  };
}

/** All that `--set` has changed of the campaign file for good: when the run began, and in analyses since. */
export function lastingChanges({ changes, corrections }: Manifest): Overrides | undefined {
  return changes || corrections ? { ...changes, ...corrections?.set } : undefined;
}

export function writeManifest(directory: string, manifest: Manifest): void {
  writeJsonAtomically(manifestFile(directory), manifest);
}

export function readManifest(directory: string): Manifest {
  const file = manifestFile(directory);
  if (!existsSync(file)) {
    throw new InputError('no run is stored here', { file: directory, fix: 'Name a folder that `locbed run` wrote.' });
  }
  const { formatVersion } = readStoredJson(file, z.object({ formatVersion: z.number() }));
  if (formatVersion > FORMAT_VERSION) {
    throw new InputError(`the run has format version ${formatVersion}`, { file, fix: 'Open it with a newer locbed.' });
  }
  return readStoredJson(file, manifestSchema);
}
