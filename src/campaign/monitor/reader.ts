import { relative, resolve } from 'node:path';
import type { WorkerPool } from '../../core/worker-pool.js';
import { mapFiles } from '../../recordings/recording.js';
import { type FusionInput, withCorrections } from '../estimation/fusion.js';
import type { EstimationJob, Verdict } from '../estimation/job.js';
import type { Setup } from '../estimation/setup.js';
import type { Capture } from './source.js';
import type { LinkReading } from './state.js';
import type { LinkResult, Task, TaskResult } from './tasks.js';

export type Pool = WorkerPool<Task, TaskResult>;

/** What one capture of one radio showed, with the site model applied. */
export interface Reading extends FusionInput {
  /** By anchor. One that gave nothing, and no reason, is absent. */
  links: Map<string, LinkReading>;
  verdict: Verdict;
  tracebacks: string[];
}

export function failedLink(failure?: string): LinkReading {
  return { frames: 0, antennas: 0, calibrated: false, warnings: [], failure };
}

/** Estimates the links of a capture side by side, and fuses them. */
export async function readCapture(pool: Pool, { site }: Setup, job: EstimationJob, capture: Capture): Promise<Reading> {
  const [{ scene, methods }] = job.variants;
  const isUsed = ({ anchor }: { anchor: string }): boolean => scene.anchors.some(({ name }) => name === anchor);
  const fromScratch = (file: string): string => relative(job.slot.runDirectory, resolve(capture.directory, file));
  const tracebacks: string[] = [];
  const run = async (task: Task): Promise<TaskResult['result']> => {
    const done = await pool.run(task);
    tracebacks.push(...done.tracebacks);
    return done.result;
  };
  const results = await Promise.all(
    capture.recordings
      .filter(isUsed)
      .map((recording) => run({ job, recording: mapFiles(recording, fromScratch) }) as Promise<LinkResult>),
  );
  const links = new Map(results.map(({ anchor, reading }) => [anchor, reading]));
  for (const { anchor, reason } of capture.failures?.filter(isUsed) ?? []) {
    if (links.has(anchor)) links.get(anchor)!.warnings.push(reason);
    else links.set(anchor, failedLink(reason));
  }
  const losses = [...links].flatMap(([anchor, { failure }]) => (failure ? `${anchor}: ${failure}` : []));
  const measured = { observations: results.flatMap(({ observation }) => observation ?? []), scene };
  const input = withCorrections(measured, methods[0] === 'default' ? site?.corrections : site?.withoutMaps);
  return {
    links,
    ...input,
    verdict: (await run({ job, input, losses })) as Verdict,
    tracebacks,
  };
}
