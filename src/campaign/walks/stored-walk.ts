// What a run has stored of its walks, as jobs for the threads or the cluster.
import type { Span } from '../../channel/span.js';
import { indices } from '../../channel/subset.js';
import { LocbedError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import type { Ledger } from '../estimation/ledger.js';
import type { Setup } from '../estimation/setup.js';
import type { Walk } from '../file/walk-schema.js';
import type { Slot } from '../store/captures.js';
import { finishedPieces, pieceIndices, pieceSlotOf, readPiece, walkSlotOf } from '../store/walks.js';
import type { PieceJob } from './piece-job.js';

/** A piece, or one anchor's part of it, that gave nothing. */
export interface Loss extends Partial<Span> {
  anchor?: string;
  reason: string;
}

/** One capture set's pieces of one walk, for the cases that cut them into the same windows. */
export interface StoredWalk {
  walkIndex: number;
  /** In the order of the jobs' variants. */
  setups: Setup[];
  /** In the order of time. A replayed piece has no span: it is all that its files hold. */
  jobs: (Partial<Span> & { job: PieceJob })[];
  losses: Loss[];
  pieces: number;
  isFinished: boolean;
}

export const walkOf = ({ campaign }: Setup, walkIndex: number): Walk => campaign.walks![walkIndex];

function walkSlotFor({ directory, manifest }: Ledger, setup: Setup, walkIndex: number): Slot {
  const { folder, name } = setup.set;
  const slot = walkSlotOf(directory, folder, walkIndex, walkOf(setup, walkIndex).name);
  return { ...slot, corrections: manifest.corrections?.readings[name] };
}

/** By walk and capture set. `sets` holds the setups of each. */
export function storedWalks(ledger: Ledger, sets: readonly (readonly Setup[])[] = ledger.setups): StoredWalk[] {
  return (ledger.loaded.campaign.walks ?? []).flatMap((_, walkIndex) =>
    sets.flatMap((setups) =>
      Array.from(groupBy(setups, (setup) => walkOf(setup, walkIndex).windowS).values(), (alike) =>
        storedWalk(ledger, alike, walkIndex),
      ),
    ),
  );
}

export function storedWalk(ledger: Ledger, setups: Setup[], walkIndex: number): StoredWalk {
  const { baseDirectory, campaign } = ledger.loaded;
  const inUse = new Set(setups.flatMap(({ anchors }) => anchors.map(({ name }) => name)));
  const shared = {
    baseDirectory,
    moduleTimeoutS: campaign.moduleTimeoutS,
    windowS: walkOf(setups[0], walkIndex).windowS,
    variants: setups.map(({ limits, methods, site }) => ({
      limits,
      methods,
      site: site && { file: site.file, corrections: site.withoutMaps },
    })),
  };
  const walkSlot = walkSlotFor(ledger, setups[0], walkIndex);
  const finished = finishedPieces(walkSlot);
  // Counted through, so that a piece that is gone shows.
  const pieces = finished ?? (pieceIndices(walkSlot).at(-1) ?? -1) + 1;
  const { jobs, losses }: Pick<StoredWalk, 'jobs' | 'losses'> = { jobs: [], losses: [] };
  for (const slot of indices(pieces).map((index) => pieceSlotOf(walkSlot, index))) {
    try {
      const { status, reason = status, recordings, failures, startS, endS } = readPiece(slot);
      if (status !== 'captured') losses.push({ startS, endS, reason });
      for (const failure of failures) if (inUse.has(failure.anchor)) losses.push({ startS, endS, ...failure });
      for (const anchor of new Set(recordings.map((recording) => recording.anchor))) {
        if (inUse.has(anchor)) jobs.push({ startS, endS, job: { ...shared, slot, anchor } });
      }
    } catch (error) {
      if (!(error instanceof LocbedError)) throw error;
      losses.push({ reason: error.message.replaceAll(`${ledger.directory}/`, '') });
    }
  }
  return { walkIndex, setups, jobs, losses, pieces, isFinished: finished !== undefined };
}
