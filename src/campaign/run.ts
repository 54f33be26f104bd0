import { resolve } from 'node:path';
import { InputError, LocbedError, messageOf } from '../core/errors.js';
import { type Log, silentLog } from '../core/log.js';
import { count } from '../core/words.js';
import type { Operator } from '../radios/adapter.js';
import type { Attendant } from './capture/attendant.js';
import { isCaptured } from './capture/capture-point.js';
import { isWriteFailure } from './capture/disk.js';
import { planVisits } from './capture/itinerary.js';
import { needsMoving, type PlannedRadio, planRadios } from './capture/plan.js';
import { NOBODY, Rack } from './capture/rack.js';
import { type Tour, visitPoints } from './capture/visits.js';
import { roundsLeft } from './capture/walk-rounds.js';
import { requireEnds, takeWalks } from './capture/walks.js';
import { resumedCampaign } from './corrections.js';
import { withEstimators } from './estimation/estimator-pool.js';
import { checkMethods, Ledger, type Unit } from './estimation/ledger.js';
import type { LoadedCampaign } from './file/load.js';
import { withBegunPoints } from './floor/begun-points.js';
import { methodSoftware } from './methods.js';
import type { RunResults } from './results.js';
import { type RunState, RunTracker } from './run-state.js';
import { estimateOnSlurm, type SlurmOptions } from './slurm/estimate.js';
import { newManifest } from './store/manifest.js';
import { withRunDirectory } from './store/open-run.js';
import { type DrawReport, writeOutputs } from './store/outputs.js';

export type { RunState };

export interface RunOptions {
  /** The run directory: new or empty, unless `resume` is set. */
  directory: string;
  resume?: boolean;
  /** Threads that estimate (default: up to one per core). The results do not depend on it. */
  jobs?: number;
  log?: Log;
  /** Stops the radios and rejects. What was captured is kept. */
  signal?: AbortSignal;
  /** Answers an adapter's questions. */
  operator?: Operator;
  /** Asked before and after each point, and goes along on walks. Without one the run is unattended. */
  attendant?: Attendant;
  /** Estimates on a cluster, after all is captured here. */
  slurm?: SlurmOptions;
  /** Draws the report, which is then written together with the results. */
  report?: DrawReport;
  watch?: (state: RunState) => void;
}

/** Captures every point and walk on every radio, locates and scores. It writes the run directory, with a report if asked. */
export async function runCampaign(written: LoadedCampaign, options: RunOptions): Promise<RunResults> {
  if (options.slurm && options.attendant) {
    throw new InputError('prompts need each point estimated here', { fix: 'Add --no-prompt, or leave out --slurm.' });
  }
  const loaded = withBegunPoints(written, options);
  const radios = await planRadios(loaded);
  await checkMethods(loaded);
  const directory = resolve(options.directory);
  const sets = radios.map(({ set }) => set);
  const manifest = newManifest(loaded, sets);
  Object.assign(manifest.software, methodSoftware(loaded));
  try {
    return await withRunDirectory(directory, { manifest, resume: options.resume }, async (stored) => {
      const ledger = new Ledger(directory, stored, resumedCampaign(directory, stored, loaded));
      const { remaining, walksLeft, latest } = await captureAndEstimate(ledger, radios, options);
      const results = ledger.results();
      writeOutputs(directory, results, { report: options.report });
      options.watch?.({ results: () => results, activity: 'Finished', remaining, walksLeft, latest, finished: true });
      return results;
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause: unknown = options.signal?.aborted ? options.signal.reason : error;
    if (!(cause instanceof LocbedError || isWriteFailure(cause))) throw cause;
    throw new LocbedError(`${messageOf(cause)}\n${howToResume(options.directory)}`, { cause });
  }
}

function howToResume(directory: string): string {
  return `What was captured is kept. To go on, run the same campaign with --out ${directory} --resume.`;
}

async function captureAndEstimate(ledger: Ledger, radios: PlannedRadio[], options: RunOptions): Promise<RunState> {
  const { jobs, attendant, slurm, log = silentLog, operator = NOBODY, signal = new AbortController().signal } = options;
  const kept: Unit[] = [];
  const missing: Unit[] = [];
  for (const unit of ledger.units) ((await isCaptured(ledger.slotFor(unit), log)) ? kept : missing).push(unit);
  const rounds = await roundsLeft(ledger.directory, radios, log);
  requireEnds(rounds, ledger.loaded.campaign, attendant);
  if (options.resume) {
    const { points, walks } = ledger.loaded.campaign;
    if (points.length > 0) log.info(`${kept.length} of ${kept.length + missing.length} captures are stored already`);
    if (walks) log.info(`${count(rounds.length, 'walk')} to finish`);
  }
  const moving = needsMoving(radios) || attendant !== undefined || ledger.loaded.campaign.hooks !== undefined;
  const tracker = new RunTracker(ledger, missing, rounds.length, options.watch);

  const capture = async (estimate: Tour['stored']): Promise<void> => {
    const rack = new Rack(ledger.directory, ledger.manifest, { log, operator, signal });
    const stored: Tour['stored'] = (unit) => {
      tracker.stored(unit);
      return estimate(unit);
    };
    const shift = { ledger, radios, rack, attendant, signal, log, announce: tracker.announce };
    try {
      const complete =
        (await visitPoints({ ...shift, stored }, planVisits(missing, radios, moving))) &&
        (await takeWalks(shift, rounds, () => tracker.walked()));
      if (!complete) log.info(howToResume(options.directory));
    } finally {
      await rack.stopAll();
    }
    tracker.announce('Locating');
  };

  if (slurm) {
    const progress = log.progress('Capturing', missing.length);
    await capture(() => void progress.advance()).finally(() => progress.finish());
    await estimateOnSlurm(ledger, slurm, { log, signal });
    return tracker.state;
  }
  const estimation = {
    jobs,
    signal,
    // An attendant sees each point's quality in its own table.
    log: attendant ? silentLog : log,
    // Other adapters may have sockets and programs to look after.
    ownThread: radios.some(({ set }) => !['simulated', 'replay'].includes(set.adapter)),
    recorded: (unit: Unit) => tracker.recorded(unit),
  };
  await withEstimators(ledger, estimation, async ({ submit, finish }) => {
    for (const unit of kept) void submit(unit);
    await capture(submit);
    await finish();
  });
  return tracker.state;
}
