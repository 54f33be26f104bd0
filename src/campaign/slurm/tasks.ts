import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFileAtomically } from '../../core/atomic-file.js';
import { packageVersion } from '../../core/package-files.js';
import { sum } from '../../dsp/statistics.js';
import type { EstimationJob, EstimationResult } from '../estimation/job.js';
import type { Ledger } from '../estimation/ledger.js';
import { captureStamp } from '../store/captures.js';
import type { PieceJob, PieceResult } from '../walks/piece-job.js';
import type { StoredWalk } from '../walks/stored-walk.js';

/** Slurm's default MaxArraySize allows the indices 0 to 1000. */
const MAX_TASKS = 1000;
/** Enough work to be worth a start of Node. */
const ESTIMATES_PER_TASK = 500;

/** One element of the job array. */
export interface Task {
  index: number;
  jobs: (EstimationJob | PieceJob)[];
  /** Named after a digest of the jobs and their captures, so that a result of other work is never taken for it. */
  resultFile: string;
}

export type TaskOrder = Pick<Task, 'jobs' | 'resultFile'>;

export function slurmFolder({ directory }: Ledger): string {
  return join(directory, 'slurm');
}

export function orderFile(folder: string, index: number | string): string {
  return join(folder, `task-${index}.json`);
}

/** Splits the run's points and then its walks into tasks, the same way each time, and writes the order of each. */
export function prepareTasks(ledger: Ledger, walks: readonly StoredWalk[], wanted: number | undefined): Task[] {
  const ofPoints = ledger.units.map((unit) => ledger.jobFor(unit));
  const pieces = walks.flatMap(({ jobs }) => jobs);
  const allJobs = [...ofPoints, ...pieces.map(({ job }) => job)];
  const estimates = sum([
    ...ofPoints.flatMap((job) => job.variants.map(({ methods, scene }) => methods.length * scene.anchors.length)),
    ...pieces.flatMap(({ job, startS = 0, endS = Infinity }) =>
      job.variants.map(({ methods }) => (methods.length * (endS - startS)) / job.windowS),
    ),
  ]);
  const count = Math.min(
    wanted ?? Math.min(Math.ceil((estimates + 1) / ESTIMATES_PER_TASK), MAX_TASKS),
    allJobs.length,
  );
  return Array.from({ length: count }, (_, index) => {
    const [first, end] = [index, index + 1].map((edge) => Math.floor((edge * allJobs.length) / count));
    const jobs = allJobs.slice(first, end);
    const inputs = JSON.stringify([packageVersion(), jobs, jobs.map(({ slot }) => captureStamp(slot))]);
    const digest = createHash('sha256').update(inputs).digest('hex').slice(0, 16);
    const resultFile = join(slurmFolder(ledger), `result-${index}-${digest}.json`);
    writeFileAtomically(
      orderFile(slurmFolder(ledger), index),
      JSON.stringify({ jobs, resultFile } satisfies TaskOrder),
    );
    return { index, jobs, resultFile };
  });
}

/** A result file appears whole or not at all. */
export function isDone({ resultFile }: Task): boolean {
  return existsSync(resultFile);
}

export function resultsOf({ resultFile }: Task): (EstimationResult | PieceResult)[] {
  return JSON.parse(readFileSync(resultFile, 'utf8')) as (EstimationResult | PieceResult)[];
}
