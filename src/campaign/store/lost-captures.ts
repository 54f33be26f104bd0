import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Span } from '../../channel/span.js';
import { indices } from '../../channel/subset.js';
import { InputError } from '../../core/errors.js';
import { groupsOf } from '../../core/group-by.js';
import { count, someOf } from '../../core/words.js';
import { findCaptureSet, sweptFor } from '../capture-sets.js';
import { parametersOf } from '../file/sweep.js';
import type { RunResults, ScoredObservation } from '../results.js';
import { readableCapture, type Slot, slotOf } from './captures.js';
import type { Manifest } from './manifest.js';
import { finishedPieces, pieceCount, pieceSlotOf, walkSlotOf } from './walks.js';

/** Refuses a run that has no captures at all, as when only its results were copied. */
export function requireCaptures(directory: string): void {
  if (existsSync(join(directory, 'captures'))) return;
  throw new InputError('the run has no captures/ folder, so there is nothing to analyse', {
    file: directory,
    fix: 'Put it back, or capture with `locbed run --resume`. The results are left as they are.',
  });
}

/** Refuses to replace results whose captures are gone, since those could not be made again. */
export function requireCapturesOf(results: RunResults, directory: string, manifest: Manifest): void {
  const { observations, fixes, cases, walks } = results;
  const timesS = new Map(fixes.map(({ point, timeS }) => [point, timeS]));
  const pointIndices = new Map(manifest.campaign.points.map(({ name }, index) => [name, index]));
  // Results hold the swept values as table cells.
  const sets = manifest.captureSets.map((set) => ({ ...set, swept: parametersOf(set.swept) }));
  const missingFor = (seen: readonly ScoredObservation[]): string[] => {
    const [{ point, radio, caseIndex, walk }] = seen;
    const radioIndex = manifest.radios.findIndex(({ name }) => name === radio);
    const set = findCaptureSet(sets, radio, sweptFor(cases[caseIndex], radio, radioIndex));
    if (!set) return [];
    const corrections = manifest.corrections?.readings[radio];
    if (walk === undefined) {
      return inspect({ ...slotOf(directory, set.folder, pointIndices.get(point)!, point), corrections }).missing;
    }
    const walkIndex = manifest.campaign.walks!.findIndex(({ name }) => name === walk);
    const { windowS } = walks!.find(({ name }) => name === walk)!;
    const windows = seen.map(({ point, anchor }) => {
      const startS = Math.floor(timesS.get(point)! / windowS) * windowS;
      return { anchor, startS, endS: startS + windowS };
    });
    return missingFromWalk({ ...walkSlotOf(directory, set.folder, walkIndex, walk), corrections }, windows);
  };
  const byCapture = groupsOf(observations, ({ point, radio, caseIndex, walk }) => [caseIndex, radio, walk ?? point]);
  const gone = [...new Set(byCapture.flatMap(missingFor))];
  if (gone.length === 0) return;
  throw new InputError(
    `the results rest on ${count(gone.length, 'capture')} that the run has lost: ${someOf(gone, 3)}`,
    {
      file: directory,
      fix: 'Put them back, or add --out NEW to analyse what is left. The results are left as they are.',
    },
  );
}

/** A real radio cannot make a piece again, so one that these results already did without must not stand in the way. */
function missingFromWalk(walk: Slot, windows: readonly (Span & { anchor: string })[]): string[] {
  const pieces = indices(finishedPieces(walk) ?? Math.max(1, pieceCount(walk))).map((index) =>
    inspect(pieceSlotOf(walk, index)),
  );
  const missing = pieces.flatMap((piece) => piece.missing);
  const isStored = (window: (typeof windows)[number]): boolean =>
    pieces.some(
      ({ startS = -Infinity, endS = Infinity, wholeAnchors }) =>
        startS < window.endS && endS > window.startS && wholeAnchors.includes(window.anchor),
    );
  return missing.length === 0 || windows.every(isStored) ? [] : missing;
}

/** The files that a capture lacks, or else its folder, and the anchors that have all of theirs. */
function inspect(slot: Slot): Partial<Span> & { missing: string[]; wholeAnchors: string[] } {
  const capture = readableCapture(slot);
  if (!capture) return { missing: [slot.folder], wholeAnchors: [] };
  const { startS, endS, recordings } = capture;
  const lacking = recordings.flatMap(({ anchor, sha256 }) =>
    Object.keys(sha256).flatMap((path) => (existsSync(join(slot.runDirectory, path)) ? [] : [{ anchor, path }])),
  );
  const wholeAnchors = recordings
    .map(({ anchor }) => anchor)
    .filter((name) => !lacking.some(({ anchor }) => anchor === name));
  return { startS, endS, missing: lacking.map(({ path }) => path), wholeAnchors };
}
