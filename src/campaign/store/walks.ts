import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { writeJsonAtomically } from '../../core/atomic-file.js';
import { LocbedError } from '../../core/errors.js';
import { readCapture, type Slot, type StoredCapture } from './captures.js';
import { pointFolder } from './names.js';
import { readStoredJson } from './stored-json.js';

const FINISHED = 'finished.json';
const PIECE_DIGITS = 6;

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

/** Counted through to the last, so that one that is gone shows and hides no later one. */
export function pieceCount(walk: Slot): number {
  return (pieceIndices(walk).at(-1) ?? -1) + 1;
}

export function pieceSlots(walk: Slot): Slot[] {
  return pieceIndices(walk).map((index) => pieceSlotOf(walk, index));
}

/** The piece's index with its corrections. Without `startS` and `endS`, the piece is all that its files hold. */
export function readPiece(slot: Slot): StoredCapture {
  const capture = readCapture(slot);
  if (capture) return capture;
  throw new LocbedError(`${slot.folder} has lost its index`);
}

/** How many pieces the walk had at its end. Undefined if it was cut off, or never begun. */
export function finishedPieces({ runDirectory, folder }: Slot): number | undefined {
  const file = join(runDirectory, folder, FINISHED);
  return existsSync(file) ? readStoredJson(file, z.object({ pieces: z.int() })).pieces : undefined;
}

export function noteFinished(walk: Slot): void {
  writeJsonAtomically(join(walk.runDirectory, walk.folder, FINISHED), { pieces: pieceCount(walk) });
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
  writeJsonAtomically(marksFile(runDirectory, walkIndex, walkName), marks);
}
