// The run's own copies of its walks' true trajectories. A lab often has the file only after the walk.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { writeJsonAtomically } from '../../core/atomic-file.js';
import { silentLog } from '../../core/log.js';
import type { TableFile } from '../../formats/table-file.js';
import { readTrajectory } from '../../formats/trajectory.js';
import { findInput, INPUTS, keepInput } from '../store/inputs.js';
import { readStoredJson, relativePath } from '../store/stored-json.js';

/** The latest copy of each file, by the path that the campaign gives. */
const INDEX = `${INPUTS}/truths.json`;

function copiesIn(directory: string): Map<string, string> {
  const file = join(directory, INDEX);
  return new Map(existsSync(file) ? Object.entries(readStoredJson(file, z.record(z.string(), relativePath))) : []);
}

/** The run's copy if it has one: the original may since have been written over by another day's walk. */
export function keptTruth(directory: string, written: string): string | undefined {
  const copy = copiesIn(directory).get(written);
  return copy && resolve(directory, copy);
}

/** Finds a trajectory, and refuses a file that is none. */
export function findTruth({ file: written, ...layout }: TableFile, starts: readonly string[]): string {
  const file = findInput(written, starts);
  readTrajectory(file, silentLog, layout);
  return file;
}

/** From now on the run takes this file for the path `written`. */
export function keepTruth(directory: string, written: string, file: string): void {
  const copies = copiesIn(directory).set(written, keepInput(directory, file));
  writeJsonAtomically(join(directory, INDEX), Object.fromEntries(copies));
}
