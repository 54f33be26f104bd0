import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFileAtomically } from '../../core/atomic-file.js';
import { packageVersion } from '../../core/package-files.js';
import { sum } from '../../dsp/statistics.js';
import type { EstimationJob, EstimationResult } from '../estimation/job.js';
import type { Ledger, Unit } from '../estimation/ledger.js';
import { captureStamp } from '../store/captures.js';

/** Slurm's default MaxArraySize allows the indices 0 to 1000. */
const MAX_TASKS = 1000;
/** Enough work to be worth a start of Node. */
const ESTIMATES_PER_TASK = 500;

/** One element of the job array. */
export interface Task {
  index: number;
  units: Unit[];
  jobs: EstimationJob[];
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

/** Splits the run's estimation into tasks, the same way each time, and writes the order of each. */
export function prepareTasks(ledger: Ledger, wanted: number | undefined): Task[] {
  const { units } = ledger;
  const allJobs = units.map((unit) => ledger.jobFor(unit));
  const estimates = sum(
    allJobs.flatMap((job) => job.variants.map(({ methods, scene }) => methods.length * scene.anchors.length)),
  );
  const count = Math.min(wanted ?? Math.min(Math.ceil((estimates + 1) / ESTIMATES_PER_TASK), MAX_TASKS), units.length);
  return Array.from({ length: count }, (_, index) => {
    const [first, end] = [index, index + 1].map((edge) => Math.floor((edge * units.length) / count));
    const jobs = allJobs.slice(first, end);
    const inputs = JSON.stringify([packageVersion(), jobs, jobs.map(({ slot }) => captureStamp(slot))]);
    const digest = createHash('sha256').update(inputs).digest('hex').slice(0, 16);
    const resultFile = join(slurmFolder(ledger), `result-${index}-${digest}.json`);
    writeFileAtomically(
      orderFile(slurmFolder(ledger), index),
      JSON.stringify({ jobs, resultFile } satisfies TaskOrder),
    );
    return { index, units: units.slice(first, end), jobs, resultFile };
  });
}

/** A result file appears whole or not at all. */
export function isDone({ resultFile }: Task): boolean {
  return existsSync(resultFile);
}

export function resultsOf({ resultFile }: Task): EstimationResult[] {
  return JSON.parse(readFileSync(resultFile, 'utf8')) as EstimationResult[];
}
