import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { writeFileAtomically } from '../../core/atomic-file.js';
import { LocbedError, messageOf } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { captureWarnings } from '../estimation/capture-warnings.js';
import { conclude } from '../estimation/conclude.js';
import type { EstimationResult } from '../estimation/job.js';
import type { Ledger } from '../estimation/ledger.js';
import { withThreads } from '../estimation/threads.js';
import { isMethodFile } from '../methods.js';
import { tracebackWarnings } from '../outside/tracebacks.js';
import { joinPieces } from '../walks/measured-walk.js';
import type { PieceResult } from '../walks/piece-job.js';
import { scoreWalks } from '../walks/score-walks.js';
import { storedWalks } from '../walks/stored-walk.js';
import { cancel, indexRanges, isQueued, submitArray } from './queue.js';
import { isDone, prepareTasks, resultsOf, slurmFolder, type Task } from './tasks.js';

/** Asking ever less often spares the controller. */
const POLL = { firstMs: 500, lastMs: 15_000, growth: 1.2 };
const UNANSWERED_POLLS = 20;

export interface SlurmOptions {
  /** The size of the job array (default: by the amount of work). */
  tasks?: number;
  /** Passed to sbatch, such as `--partition=short`. */
  sbatchOptions?: string[];
}

interface Surroundings {
  log: Log;
  signal: AbortSignal;
}

/** Fills the ledger by a job array. Tasks that an earlier attempt finished are not submitted again. */
export async function estimateOnSlurm(
  ledger: Ledger,
  options: SlurmOptions,
  surroundings: Surroundings,
): Promise<void> {
  const { log, signal } = surroundings;
  const folder = slurmFolder(ledger);
  const jobFile = join(folder, 'job-id');
  const walks = storedWalks(ledger);
  const tasks = prepareTasks(ledger, walks, options.tasks);
  const missing = (): number[] => {
    // Listing the folder makes a network file system look for what other computers wrote.
    readdirSync(folder);
    return tasks.filter((task) => !isDone(task)).map(({ index }) => index);
  };

  // A locbed that was killed leaves its job in the queue.
  if (existsSync(jobFile)) await waitFor(readFileSync(jobFile, 'utf8').trim(), tasks, surroundings);
  const due = missing();
  if (due.length > 0) {
    const jobId = await submitArray(folder, due, options.sbatchOptions ?? []);
    writeFileAtomically(jobFile, jobId);
    log.info(`Slurm job ${jobId}: ${due.length} of ${tasks.length} tasks (${indexRanges(due)})`);
    await waitFor(jobId, tasks, surroundings);
  }
  rmSync(jobFile, { force: true });

  const failed = missing();
  if (failed.length > 0) {
    throw new LocbedError(
      `${failed.length} of ${tasks.length} Slurm tasks failed (${indexRanges(failed)}): see ` +
        `${join(folder, `task-${failed[0]}.log`)}. With --slurm again, only these are submitted.`,
    );
  }
  const warnAbout = captureWarnings(log);
  const showOnce = tracebackWarnings(log, ledger.tracebacks);
  const results = tasks.flatMap(resultsOf);
  const { units } = ledger;
  units.forEach((unit, i) => {
    showOnce(results[i].tracebacks);
    warnAbout(ledger.record(unit, results[i] as EstimationResult));
  });
  const measured = joinPieces(walks, results.slice(units.length) as PieceResult[]);
  // What is left takes milliseconds a point or window, which is not worth a second wait in the queue.
  const ownThread = ledger.setups.flat().some(({ methods }) => methods.some(isMethodFile));
  await withThreads({ jobs: 1, signal, ownThread }, async (threads) => {
    ledger.walked = await scoreWalks(ledger, measured, threads, log);
    await conclude(ledger, threads, log);
  });
  rmSync(folder, { recursive: true });
}

async function waitFor(jobId: string, tasks: readonly Task[], { log, signal }: Surroundings): Promise<void> {
  const progress = log.progress('Slurm tasks', tasks.length);
  let done = 0;
  let unanswered = 0;
  try {
    for (let pauseMs = POLL.firstMs; ; pauseMs = Math.min(pauseMs * POLL.growth, POLL.lastMs)) {
      try {
        if (!(await isQueued(jobId))) return;
        unanswered = 0;
      } catch (error) {
        if (++unanswered >= UNANSWERED_POLLS) throw error;
        log.debug(messageOf(error));
      }
      const doneNow = tasks.filter(isDone).length;
      progress.advance(doneNow - done);
      done = doneNow;
      await setTimeout(pauseMs, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
  } finally {
    progress.finish();
    if (signal.aborted) await cancel(jobId);
  }
}
