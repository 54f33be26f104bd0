import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeFileAtomically } from '../../core/atomic-file.js';
import { LocbedError } from '../../core/errors.js';
import { CommandError, NOT_FOUND } from '../../radios/process/child.js';
import { localHost } from '../../radios/process/host.js';
import { runCommand } from '../../radios/process/run.js';

const DEADLINE_S = 120;
const FINAL_STATE = /^(COMPLETED|CANCELLED|FAILED|TIMEOUT|DEADLINE|PREEMPTED|REVOKED|OUT_OF_MEMORY|(BOOT|NODE)_FAIL)$/;

const slurm = (argv: string[], directory?: string): Promise<string> =>
  runCommand(localHost, argv, { deadlineS: DEADLINE_S, directory });

/** `0-3,7`: a plain list of a thousand indices is more than some installations take. */
export function indexRanges(indices: readonly number[]): string {
  const ranges: [first: number, last: number][] = [];
  for (const index of indices) {
    const range = ranges.at(-1);
    if (range?.[1] === index - 1) range[1] = index;
    else ranges.push([index, index]);
  }
  return ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(',');
}

/** Submits these tasks of the folder as one job array, and gives its id: a number, and perhaps `;cluster`. */
export async function submitArray(
  folder: string,
  indices: readonly number[],
  options: readonly string[],
): Promise<string> {
  // Paths travel as arguments, which sbatch passes on unparsed.
  writeFileAtomically(join(folder, 'task.sh'), '#!/bin/sh\nexec "$@"\n');
  const task = [process.execPath, fileURLToPath(new URL('./task-main.js', import.meta.url)), folder];
  const fixed = ['--parsable', `--array=${indexRanges(indices)}`, '--output=task-%a.log'];
  try {
    const printed = await slurm(['sbatch', '--job-name=locbed', ...options, ...fixed, 'task.sh', ...task], folder);
    const id = /^\d+(;.+)?$/m.exec(printed)?.[0];
    if (id === undefined) throw new LocbedError(`sbatch gave no job id: ${printed.trim()}`);
    return id;
  } catch (error) {
    if (!(error instanceof CommandError && error.status === NOT_FOUND)) throw error;
    throw new LocbedError('sbatch is not installed here. Run this on a login node, or leave out --slurm.');
  }
}

function naming(jobId: string, flag: string): string[] {
  const [number, cluster] = jobId.split(';');
  return [...(cluster ? [`--clusters=${cluster}`] : []), flag + number];
}

/** Whether any task of the job waits or runs. Rejects when the controller does not answer. */
export async function isQueued(jobId: string): Promise<boolean> {
  try {
    // By default squeue lists neither suspended nor held tasks.
    const states = await slurm(['squeue', '--noheader', '--states=all', '--format=%T', ...naming(jobId, '--jobs=')]);
    return (states.match(/^[A-Z_]+$/gm) ?? []).some((state) => !FINAL_STATE.test(state));
  } catch (error) {
    // The controller forgets a job some minutes after its end.
    if (error instanceof CommandError && error.output.includes('Invalid job id')) return false;
    throw error;
  }
}

export async function cancel(jobId: string): Promise<void> {
  await slurm(['scancel', ...naming(jobId, '')]);
}
