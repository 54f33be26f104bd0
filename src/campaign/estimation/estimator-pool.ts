import { availableParallelism } from 'node:os';
import { type Log, silentLog } from '../../core/log.js';
import { isMethodFile } from '../methods.js';
import { tracebackWarnings } from '../outside/tracebacks.js';
import { measureWalks } from '../walks/measured-walk.js';
import { scoreWalks } from '../walks/score-walks.js';
import { storedWalks } from '../walks/stored-walk.js';
import { captureWarnings } from './capture-warnings.js';
import { conclude } from './conclude.js';
import type { Entry, Ledger, Unit } from './ledger.js';
import { type ThreadOptions, withThreads } from './threads.js';

export interface Estimators {
  /** Estimates a unit from its stored capture, and records it in the ledger. May be left unawaited. */
  submit: (unit: Unit) => Promise<Entry>;
  /** Estimates the units that were never submitted, waits for all, estimates the walks, and concludes the run from them. */
  finish: () => Promise<void>;
}

export interface EstimatorOptions extends ThreadOptions {
  log: Log;
  /** Called after each entry is recorded. */
  recorded?: (unit: Unit) => void;
}

/** A thread loads and compiles the estimator for itself, which takes about as long as estimating this many links. */
const LINKS_PER_THREAD = 16;

/** One per core, unless the run is too small to repay them. */
function usefulJobs({ setups, loaded }: Ledger): number {
  if (loaded.campaign.walks) return availableParallelism();
  const linksPerPoint = setups.flat().reduce((sum, { anchors, methods }) => sum + anchors.length * methods.length, 0);
  const links = linksPerPoint * loaded.campaign.points.length;
  return Math.min(availableParallelism(), Math.ceil(links / LINKS_PER_THREAD));
}

/** Gives `work` threads to estimate on, and ends them after it. */
export function withEstimators<Result>(
  ledger: Ledger,
  { log, recorded, jobs = usefulJobs(ledger), ...options }: EstimatorOptions,
  work: (estimators: Estimators) => Promise<Result>,
): Promise<Result> {
  // Ctrl-C cannot reach a thread that a user's method keeps busy.
  const hasModule = ledger.setups.flat().some(({ methods }) => methods.some(isMethodFile));
  return withThreads({ ...options, jobs, ownThread: options.ownThread || hasModule }, (threads) => {
    const { units } = ledger;
    const progress = (units.length > 0 ? log : silentLog).progress('Locating', units.length);
    const warnAbout = captureWarnings(log);
    const showOnce = tracebackWarnings(log, ledger.tracebacks);
    const latest = new Map<string, Promise<Entry>>();
    const keyOf = ({ setIndex, pointIndex }: Unit): string => `${setIndex} ${pointIndex}`;

    const submit = (unit: Unit): Promise<Entry> => {
      const isFirst = !latest.has(keyOf(unit));
      const estimated = threads.run('estimatePoint', ledger.jobFor(unit)).then((result) => {
        const entry = ledger.record(unit, result);
        showOnce(result.tracebacks);
        warnAbout(entry);
        if (isFirst) progress.advance();
        recorded?.(unit);
        return entry;
      });
      // `finish` raises it.
      estimated.catch(() => undefined);
      latest.set(keyOf(unit), estimated);
      return estimated;
    };
    const finish = async (): Promise<void> => {
      options.signal.throwIfAborted();
      for (const unit of units) if (!latest.has(keyOf(unit))) void submit(unit);
      await Promise.all(latest.values());
      progress.finish();
      const measured = await measureWalks(storedWalks(ledger), threads, { log, label: 'Estimating the walks' });
      ledger.walked = await scoreWalks(ledger, measured, threads, log);
      await conclude(ledger, threads, log);
    };
    return work({ submit, finish }).finally(() => progress.finish());
  });
}
