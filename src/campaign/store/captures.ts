import { copyFileSync, existsSync, linkSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { z } from 'zod';
import { flushToDisk, writeJsonAtomically } from '../../core/atomic-file.js';
import { LocbedError } from '../../core/errors.js';
import type { PointCapture, WalkPiece } from '../../radios/adapter.js';
import { filesOf, mapFiles, RECORDING_KINDS } from '../../recordings/recording.js';
import { damageOf, sha256Of } from './checksum.js';
import { pointFolder, unusedPath } from './names.js';
import { correctedCapture, type ReadingCorrections } from './reading-corrections.js';
import { readStoredJson, relativePath } from './stored-json.js';

const INDEX = 'capture.json';

/** The index of one radio's capture of one point, or of one piece of a walk. Its paths start at the run directory. */
const storedCaptureSchema = z.object({
  status: z.enum(['captured', 'failed', 'skipped']),
  reason: z.string().optional(),
  capturedAt: z.string(),
  startS: z.number().optional(),
  endS: z.number().optional(),
  recordings: z.array(
    z.object({
      anchor: z.string(),
      kind: z.enum(RECORDING_KINDS),
      files: z.record(z.string(), relativePath),
      settings: z.record(z.string(), z.unknown()).optional(),
      timeS: z.number().optional(),
      clockOffsetS: z.number().optional(),
      sha256: z.record(relativePath, z.string()),
    }),
  ),
  failures: z.array(z.object({ anchor: z.string(), reason: z.string() })),
});

export type StoredCapture = z.infer<typeof storedCaptureSchema>;
export type StoredRecording = StoredCapture['recordings'][number];
export type CaptureOutcome = PointCapture | WalkPiece | { status: 'failed' | 'skipped'; reason: string };

/** Where one radio's capture of one point is kept. */
export interface Slot {
  runDirectory: string;
  /** From the run directory. */
  folder: string;
  /** The manifest's, for this radio. */
  corrections?: ReadingCorrections;
}

export function slotOf(runDirectory: string, setFolder: string, pointIndex: number, pointName: string): Slot {
  return { runDirectory, folder: `captures/${setFolder}/${pointFolder(pointIndex, pointName)}` };
}

/** A new folder for what a radio writes between one start and its stop. */
export function newSessionFolder(runDirectory: string, setFolder: string): string {
  const folder = unusedPath(join(runDirectory, 'captures', setFolder, 'session-'));
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** The slot's index with its corrections. The file itself never changes. */
export function readCapture({ runDirectory, folder, corrections = {} }: Slot): StoredCapture | undefined {
  const file = join(runDirectory, folder, INDEX);
  return existsSync(file) ? correctedCapture(readStoredJson(file, storedCaptureSchema), corrections) : undefined;
}

/** The same, but undefined too where the index is damaged. */
export function readableCapture(slot: Slot): StoredCapture | undefined {
  try {
    return readCapture(slot);
  } catch (error) {
    if (error instanceof LocbedError) return undefined;
    throw error;
  }
}

/** Text that changes whenever the slot is captured again. */
export function captureStamp({ runDirectory, folder }: Slot): string {
  const file = join(runDirectory, folder, INDEX);
  return existsSync(file) ? readFileSync(file, 'utf8') : '';
}

/**
 * Lets `capture` fill a temporary folder, which takes the slot by one rename once all of it is on the disk with its
 * checksums. A capture that held the slot is kept beside it. If `capture` gives nothing, nothing is stored.
 */
export async function storeCapture(
  slot: Slot,
  capture: (directory: string) => Promise<CaptureOutcome | undefined>,
): Promise<StoredCapture | undefined> {
  const final = join(slot.runDirectory, slot.folder);
  const partial = `${final}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  const outcome = await capture(partial);
  if (!outcome) return void rmSync(partial, { recursive: true });

  const storedPath = (file: string): string => {
    const path = relative(
      slot.runDirectory,
      file.startsWith(partial + sep) ? final + file.slice(partial.length) : file,
    );
    if (!relativePath.safeParse(path).success) throw new LocbedError(`the adapter left ${file} outside the run`);
    return path.replaceAll(sep, '/');
  };
  const stored: StoredCapture = {
    status: 'captured',
    capturedAt: new Date().toISOString(),
    recordings: [],
    failures: [],
  };
  if ('status' in outcome) Object.assign(stored, outcome);
  else {
    if ('startS' in outcome) Object.assign(stored, { startS: outcome.startS, endS: outcome.endS });
    stored.failures = outcome.failures ?? [];
    for (const given of outcome.recordings) {
      const recording = mapFiles(given, (file) => resolve(partial, file));
      const sha256: Record<string, string> = {};
      for (const file of filesOf(recording)) {
        sha256[storedPath(file)] = await sha256Of(file);
        for (const path of [file, dirname(file)]) flushToDisk(path);
      }
      stored.recordings.push({ ...mapFiles(recording, storedPath), sha256 });
    }
  }
  writeJsonAtomically(join(partial, INDEX), stored);
  flushToDisk(partial);
  setAside(slot);
  renameSync(partial, final);
  flushToDisk(dirname(final));
  return stored;
}

/** Empties the slot and keeps what was in it. */
function setAside({ runDirectory, folder }: Slot): void {
  const path = join(runDirectory, folder);
  if (!existsSync(path)) return;
  if (readdirSync(path).every((name) => name === INDEX)) rmSync(path, { recursive: true });
  else renameSync(path, unusedPath(`${path}.replaced-`));
}

/** Names the first file of the recording that is not as it was captured. */
export async function findDamage(runDirectory: string, { sha256 }: StoredRecording): Promise<string | undefined> {
  for (const [path, checksum] of Object.entries(sha256)) {
    const damage = await damageOf(join(runDirectory, path), checksum);
    if (damage) return `${path} ${damage}`;
  }
  return undefined;
}

/** Gives another run directory the same captures or inputs: by hard link, as they never change, or else by copy. */
export function shareFolder(fromRun: string, toRun: string, folder: string): void {
  if (!existsSync(join(fromRun, folder))) return;
  mkdirSync(join(toRun, folder));
  for (const entry of readdirSync(join(fromRun, folder), { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) shareFolder(fromRun, toRun, path);
    if (!entry.isFile()) continue;
    try {
      linkSync(join(fromRun, path), join(toRun, path));
    } catch {
      copyFileSync(join(fromRun, path), join(toRun, path));
    }
  }
}
