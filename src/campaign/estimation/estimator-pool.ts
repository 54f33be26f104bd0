import { once } from 'node:events';
import type { Log } from '../../core/log.js';
import { openWorkerPool, type PoolOptions } from '../../core/worker-pool.js';
import { captureWarnings } from './capture-warnings.js';
import type { EstimationJob, EstimationResult } from './job.js';
import type { Entry, Ledger, Unit } from './ledger.js';

export interface Estimators {
  /** Estimates a unit from its stored capture, and records it in the ledger. May be left unawaited. */
  submit: (unit: Unit) => Promise<Entry>;
  /** Estimates the units that were never submitted, and waits for all. */
  finish: () => Promise<void>;
}

export interface EstimatorOptions extends PoolOptions {
  jobs?: number;
  log: Log;
  signal: AbortSignal;
  /** Called after each entry is recorded. */
  recorded?: () => void;
}

/** Gives `work` threads to estimate on, and ends them after it. */
export async function withEstimators<Result>(
  ledger: Ledger,
  { jobs, log, signal, recorded, ...poolOptions }: EstimatorOptions,
  work: (estimators: Estimators) => Promise<Result>,
): Promise<Result> {
  const worker = new URL('./worker.js', import.meta.url);
  const pool = await openWorkerPool<EstimationJob, EstimationResult>(worker, jobs, poolOptions);
  const { units } = ledger;
  const progress = log.progress('Locating', units.length);
  const warnAbout = captureWarnings(log);
  const latest = new Map<string, Promise<Entry>>();
  const keyOf = ({ setIndex, pointIndex }: Unit): string => `${setIndex} ${pointIndex}`;
  const aborted = once(signal, 'abort').then(() => signal.throwIfAborted());
  aborted.catch(() => undefined);

  const submit = (unit: Unit): Promise<Entry> => {
    const isFirst = !latest.has(keyOf(unit));
    const estimated = pool.run(ledger.jobFor(unit)).then((result) => {
      const entry = ledger.record(unit, result);
      warnAbout(entry);
      if (isFirst) progress.advance();
      recorded?.();
      return entry;
    });
    // `finish` raises it.
    estimated.catch(() => undefined);
    latest.set(keyOf(unit), estimated);
    return estimated;
  };
  const finish = async (): Promise<void> => {
    signal.throwIfAborted();
    for (const unit of units) if (!latest.has(keyOf(unit))) void submit(unit);
    await Promise.race([Promise.all(latest.values()), aborted]);
  };
  try {
    return await work({ submit, finish });
  } finally {
    progress.finish();
    await pool.close();
  }
}
