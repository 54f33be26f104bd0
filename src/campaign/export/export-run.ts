import { renameSync, rmSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { flushToDisk, makeFolder } from '../../core/atomic-file.js';
import { InputError } from '../../core/errors.js';
import { type Log, silentLog } from '../../core/log.js';
import { guardOutputs, headOf } from '../../core/output-guard.js';
import { packageVersion } from '../../core/package-files.js';
import { storedCampaign } from '../corrections.js';
import { Ledger } from '../estimation/ledger.js';
import { lastingChanges, type Manifest, readManifest } from '../store/manifest.js';
import { describe, FORMAT, README } from './descriptions.js';
import { type ExportedRadio, exportRadio } from './export-radio.js';
import type { Fields } from './link-fields.js';

export interface ExportOptions {
  log?: Log;
  signal?: AbortSignal;
}

export interface RunExport {
  file: string;
  bytes: number;
  radios: ExportedRadio[];
}

const HDF5_SIGNATURE = '\x89HDF';

/**
 * Writes a run's calibrated soundings with their timing, survey and truth into one HDF5 file, which is whole or absent.
 * It replaces only an earlier export. A capture that cannot be read costs its own link.
 */
export async function exportRun(directory: string, out: string, options: ExportOptions = {}): Promise<RunExport> {
  const { log = silentLog, signal } = options;
  const manifest = readManifest(directory);
  guardOutputs({ derived: [out], isOwn: isExport });
  const ledger = new Ledger(resolve(directory), manifest, storedCampaign(directory, manifest, { log }));
  // The library takes a while to load.
  const { Hdf5File } = await import('./hdf5-file.js');

  makeFolder(dirname(out));
  const partial = resolve(`${out}.${process.pid}.partial`);
  const { points, walks = [] } = ledger.loaded.campaign;
  const progress = log.progress('Exporting', ledger.setups.length * (points.length + walks.length));
  const radios: ExportedRadio[] = [];
  try {
    const file = await Hdf5File.create(partial, out, describe);
    try {
      file.write('', rootFields(manifest));
      for (const [setup] of ledger.setups)
        radios.push(await exportRadio(setup, { ledger, file, log, progress, signal }));
    } finally {
      file.close();
    }
    if (radios.every(({ links }) => links === 0)) {
      const fix = 'Put its captures/ folder back, or capture with `locbed run --resume`.';
      throw new InputError('the run has no capture that can be read', { file: directory, fix });
    }
    flushToDisk(partial);
    renameSync(partial, out);
  } finally {
    progress.finish();
    rmSync(partial, { force: true });
  }
  return { file: out, bytes: statSync(out).size, radios };
}

/** The format's name is the first text that is written, which puts it near the file's start. */
function isExport(file: string): boolean {
  const head = headOf(file);
  return head.startsWith(HDF5_SIGNATURE) && head.includes(FORMAT.format);
}

function rootFields(manifest: Manifest): Fields {
  const { campaign, seed, startedAt, software, calibrations, radios } = manifest;
  return {
    ...FORMAT,
    README,
    generator: `locbed ${packageVersion()}`,
    name: campaign.name,
    started_at: startedAt,
    seed: String(seed),
    software: JSON.stringify(software),
    calibrations: JSON.stringify(calibrations),
    changes: JSON.stringify(lastingChanges(manifest) ?? {}),
    simulated: radios.some(({ simulated }) => simulated),
    radios: {},
  };
}
