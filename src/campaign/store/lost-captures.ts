import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { indices } from '../../channel/subset.js';
import { InputError, LocbedError } from '../../core/errors.js';
import { count, someOf } from '../../core/words.js';
import { findCaptureSet, sweptFor } from '../capture-sets.js';
import { parametersOf } from '../file/sweep.js';
import type { RunResults } from '../results.js';
import { readCapture, type Slot, slotOf } from './captures.js';
import type { Manifest } from './manifest.js';
import { finishedPieces, pieceIndices, pieceSlotOf, walkSlotOf } from './walks.js';

/** Refuses a run that has no captures at all, as when only its results were copied. */
export function requireCaptures(directory: string): void {
  if (existsSync(join(directory, 'captures'))) return;
  throw new InputError('the run has no captures/ folder, so there is nothing to analyse', {
    file: directory,
    fix: 'Put it back, or capture with `locbed run --resume`. The results are left as they are.',
  });
}

/** Refuses to replace results whose captures are gone, since those could not be made again. */
export function requireCapturesOf({ observations, cases }: RunResults, directory: string, manifest: Manifest): void {
  const pointIndices = new Map(manifest.campaign.points.map(({ name }, index) => [name, index]));
  // Results hold the swept values as table cells.
  const sets = manifest.captureSets.map((set) => ({ ...set, swept: parametersOf(set.swept) }));
  const walkNames = manifest.campaign.walks?.map(({ name }) => name) ?? [];
  const [slots, walks] = [new Map<string, Slot>(), new Map<string, Slot>()];
  for (const { point, radio, caseIndex, walk } of observations) {
    const radioIndex = manifest.radios.findIndex(({ name }) => name === radio);
    const set = findCaptureSet(sets, radio, sweptFor(cases[caseIndex], radio, radioIndex));
    if (!set) continue;
    const slot =
      walk === undefined
        ? slotOf(directory, set.folder, pointIndices.get(point)!, point)
        : walkSlotOf(directory, set.folder, walkNames.indexOf(walk), walk);
    (walk === undefined ? slots : walks).set(slot.folder, {
      ...slot,
      corrections: manifest.corrections?.readings[radio],
    });
  }
  const pieces = [...walks.values()].flatMap((walk) =>
    indices(finishedPieces(walk) ?? Math.max(1, pieceIndices(walk).length)).map((index) => pieceSlotOf(walk, index)),
  );
  const gone = [...new Set([...slots.values(), ...pieces].flatMap(missingFrom))];
  if (gone.length === 0) return;
  throw new InputError(
    `the results rest on ${count(gone.length, 'capture')} that the run has lost: ${someOf(gone, 3)}`,
    {
      file: directory,
      fix: 'Put them back, or add --out NEW to analyse what is left. The results are left as they are.',
    },
  );
}

function missingFrom(slot: Slot): string[] {
  try {
    const files = readCapture(slot)?.recordings.flatMap(({ sha256 }) => Object.keys(sha256));
    return files?.filter((path) => !existsSync(join(slot.runDirectory, path))) ?? [slot.folder];
  } catch (error) {
    if (error instanceof LocbedError) return [slot.folder];
    throw error;
  }
}
