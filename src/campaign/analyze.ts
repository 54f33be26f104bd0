import { resolve } from 'node:path';
import { InputError } from '../core/errors.js';
import { type Log, silentLog } from '../core/log.js';
import { packageVersion } from '../core/package-files.js';
import { someOf } from '../core/words.js';
import { type TableFile, tableFileOf } from '../formats/table-file.js';
import { type Changes, planChanges, withoutCorrections } from './corrections.js';
import { withEstimators } from './estimation/estimator-pool.js';
import { checkMethods, Ledger } from './estimation/ledger.js';
import type { LoadedCampaign } from './file/load.js';
import type { Overrides } from './file/overrides.js';
import type { RunResults } from './results.js';
import { estimateOnSlurm, type SlurmOptions } from './slurm/estimate.js';
import { shareFolder } from './store/captures.js';
import { INPUTS } from './store/inputs.js';
import { withLock } from './store/lock.js';
import { requireCaptures, requireCapturesOf } from './store/lost-captures.js';
import { lastingChanges, type Manifest, readManifest, writeManifest } from './store/manifest.js';
import { withNewRun } from './store/open-run.js';
import { type DrawReport, writeOutputs } from './store/outputs.js';
import { loadRunResults } from './store/results-file.js';
import { findTruth, keepTruth } from './walks/truth-files.js';

export interface AnalyzeOptions {
  /**
   * Changes by dotted key. Methods, analysis settings and a sweep of those hold for this analysis. Corrections to the
   * survey, the site model, a walk's truth and the way that recordings are read stay with the run.
   */
  set?: Overrides;
  /** Drops the corrections of earlier analyses first. */
  reset?: boolean;
  /** A new run directory for the results, with the same captures. Without it they replace the run's own. */
  out?: string;
  jobs?: number;
  slurm?: SlurmOptions;
  /** Draws the report, which is then replaced together with the results. */
  report?: DrawReport;
  log?: Log;
  signal?: AbortSignal;
}

/** Estimates a stored run again from its captures. It needs neither the campaign file nor the adapters. */
export async function analyzeRun(directory: string, options: AnalyzeOptions = {}): Promise<RunResults> {
  const { set = {}, reset, out, log = silentLog } = options;
  const plan = async (): Promise<Changes & { stored: Manifest }> => {
    const stored = readManifest(directory);
    const manifest = reset ? withoutCorrections(stored) : stored;
    const changes = planChanges(directory, manifest, { set, keepViews: out !== undefined, log });
    await checkMethods(changes.loaded);
    requireCaptures(directory);
    const kept = Object.keys(manifest.corrections?.set ?? {}).filter((key) => !Object.hasOwn(set, key));
    if (kept.length > 0) log.info(`Keeping the corrections to ${someOf(kept)}; --reset drops them`);
    const truths = namedTruths(changes.loaded, set);
    const keepIn = (target: string): Manifest => {
      for (const [written, file] of truths) keepTruth(target, written, file);
      return changes.keepIn(target);
    };
    return { ...changes, keepIn, stored };
  };

  if (out !== undefined) {
    const { loaded, keepIn } = await plan();
    return withNewRun(out, async () => {
      shareFolder(directory, out, INPUTS);
      const ledger = new Ledger(resolve(out), keepIn(out), loaded);
      writeManifest(out, ledger.manifest);
      shareFolder(directory, out, 'captures');
      return estimateAll(ledger, options);
    });
  }
  // Says so if no run is stored here, before a lock is left in the folder.
  readManifest(directory);
  return withLock(directory, async () => {
    const { loaded, keepIn, stored } = await plan();
    const ledger = new Ledger(resolve(directory), keepIn(directory), loaded);
    const former = await formerResults(directory);
    if (former) requireCapturesOf(former, directory, ledger.manifest);
    const dropped = Object.keys(former?.provenance.changes ?? {}).filter(
      (key) => !Object.hasOwn({ ...lastingChanges(stored), ...set }, key),
    );
    if (dropped.length > 0) log.info(`The last analysis had its own ${someOf(dropped)}; this one has the campaign's`);
    return estimateAll(ledger, options, ledger.manifest === stored ? undefined : ledger.manifest);
  });
}

/** The trajectories that these keys name, found and checked. One that is named again may have been exported again. */
function namedTruths({ campaign, baseDirectory }: LoadedCampaign, set: Overrides): [written: string, file: string][] {
  const named = Object.entries(set).flatMap(([key, written]) =>
    /^walks\..+\.truth(\.file)?$/.test(key) && written ? tableFileOf(written as string | TableFile).file : [],
  );
  return (campaign.walks ?? [])
    .flatMap(({ truth }) => (truth ? tableFileOf(truth) : []))
    .filter(({ file }) => named.includes(file))
    .map((truth) => [truth.file, findTruth(truth, ['.', baseDirectory])]);
}

async function formerResults(directory: string): Promise<RunResults | undefined> {
  try {
    return await loadRunResults(directory);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A `manifest` with new corrections is written only with the results, so a failed analysis keeps none. */
async function estimateAll(ledger: Ledger, options: AnalyzeOptions, manifest?: Manifest): Promise<RunResults> {
  const { set = {}, jobs, slurm, report, log = silentLog, signal = new AbortController().signal } = options;
  if (slurm) await estimateOnSlurm(ledger, slurm, { log, signal });
  else await withEstimators(ledger, { jobs, log, signal }, ({ finish }) => finish());
  const results = ledger.results();
  const { provenance } = results;
  const changes = { ...lastingChanges(ledger.manifest), ...set };
  if (Object.keys(changes).length > 0) provenance.changes = changes;
  if (provenance.software.locbed !== packageVersion()) {
    provenance.software = { ...provenance.software, 'locbed (analysis)': packageVersion() };
  }
  writeOutputs(ledger.directory, results, { manifest, report });
  return results;
}
