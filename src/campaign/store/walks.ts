import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { makeFolder, writeJsonAtomically } from '../../core/atomic-file.js';
import { LocbedError } from '../../core/errors.js';
import { readCapture, type Slot, type StoredCapture } from './captures.js';
import { pointFolder } from './names.js';
import { readStoredJson } from './stored-json.js';

const FINISHED = 'finished.json';
const PIECE_DIGITS = 6;

export type StoredPiece = StoredCapture & { startS: number; endS: number };

const marksSchema = z.array(z.object({ waypoint: z.int().min(0), timeS: z.number() }));

/** The operator passed this waypoint of the route, counted from 0, at this Unix time. */
export type Mark = z.infer<typeof marksSchema>[number];

/** The folder that holds one capture set's pieces of one walk. Corrections that are added to it reach its pieces. */
export function walkSlotOf(runDirectory: string, setFolder: string, walkIndex: number, walkName: string): Slot {
  return { runDirectory, folder: `captures/${setFolder}/walk-${pointFolder(walkIndex, walkName)}` };
}

export function pieceSlotOf(walk: Slot, index: number): Slot {
  return { ...walk, folder: `${walk.folder}/${String(index + 1).padStart(PIECE_DIGITS, '0')}` };
}

/** Of the finished pieces, in the order of time. */
export function pieceIndices({ runDirectory, folder }: Slot): number[] {
  const path = join(runDirectory, folder);
  const names = existsSync(path) ? readdirSync(path).filter((name) => /^\d+$/.test(name)) : [];
  return names.map((name) => Number(name) - 1).sort((a, b) => a - b);
}

export function pieceSlots(walk: Slot): Slot[] {
  return pieceIndices(walk).map((index) => pieceSlotOf(walk, index));
}

/** The piece's index with its corrections. */
export function readPiece(slot: Slot): StoredPiece {
  const capture = readCapture(slot);
  const { startS, endS } = { ...capture };
  if (capture && startS !== undefined && endS !== undefined) return { ...capture, startS, endS };
  throw new LocbedError(`${slot.folder} has no index with the times of its piece`);
}

/** Whether the walk came to its end, and was not cut off. */
export function isFinished({ runDirectory, folder }: Slot): boolean {
  return existsSync(join(runDirectory, folder, FINISHED));
}

export function noteFinished(walk: Slot): void {
  const folder = join(walk.runDirectory, walk.folder);
  makeFolder(folder);
  writeJsonAtomically(join(folder, FINISHED), { finishedAt: new Date().toISOString() });
}

/** All radios share a walk's marks. */
function marksFile(runDirectory: string, walkIndex: number, walkName: string): string {
  return join(runDirectory, 'captures', `marks-${pointFolder(walkIndex, walkName)}.json`);
}

/** In the order of time; empty where nobody marked anything. */
export function readMarks(runDirectory: string, walkIndex: number, walkName: string): Mark[] {
  const file = marksFile(runDirectory, walkIndex, walkName);
  return existsSync(file) ? readStoredJson(file, marksSchema) : [];
}

export function writeMarks(runDirectory: string, walkIndex: number, walkName: string, marks: readonly Mark[]): void {
  const file = marksFile(runDirectory, walkIndex, walkName);
  makeFolder(dirname(file));
  writeJsonAtomically(file, marks);
}
