// The estimates of a walk's pieces, joined into windows.
import type { Span } from '../../channel/span.js';
import { groupBy } from '../../core/group-by.js';
import type { Log } from '../../core/log.js';
import { windowIndexAt } from '../../recordings/windows.js';
import { joinQualities, type LinkQuality, NO_FRAMES } from '../estimation/quality.js';
import type { Threads } from '../estimation/threads.js';
import type { MeasuredLink, PieceResult } from './piece-job.js';
import { type Loss, type StoredWalk, walkOf } from './stored-walk.js';

export interface MeasuredWalk extends Omit<StoredWalk, 'jobs'> {
  /** By their index, in the order of time. */
  windows: Map<number, MeasuredLink[]>;
  /** The windows in which the capture began or ended. */
  slivers: Set<number>;
  /** By anchor. */
  quality: Map<string, LinkQuality>;
  results: readonly PieceResult[];
}

export async function measureWalks(
  stored: readonly StoredWalk[],
  threads: Threads,
  { log, label }: { log: Log; label: string },
): Promise<MeasuredWalk[]> {
  const jobs = stored.flatMap((walk) => walk.jobs);
  if (jobs.length === 0) return joinPieces(stored, []);
  const progress = log.progress(label, jobs.length);
  const results = jobs.map(({ job }) => threads.run('estimatePiece', job).finally(() => progress.advance()));
  return joinPieces(stored, await Promise.all(results).finally(() => progress.finish()));
}

/** `results` are those of all the walks' jobs, in their order. */
export function joinPieces(stored: readonly StoredWalk[], results: readonly PieceResult[]): MeasuredWalk[] {
  let first = 0;
  return stored.map((walk) => joined(walk, results.slice(first, (first += walk.jobs.length))));
}

function joined({ jobs, ...walk }: StoredWalk, results: readonly PieceResult[]): MeasuredWalk {
  const { windowS, durationS = Infinity } = walkOf(walk.setups[0], walk.walkIndex);
  const links = results.flatMap((result) => result.links).sort((a, b) => a.index - b.index);
  // Every other radio stops by itself. A replay has copied all that was recorded.
  const isUncut = jobs.some(({ endS }) => endS === undefined);
  const kept = isUncut ? links.filter(({ index }) => (index - links[0].index) * windowS < durationS) : links;
  const windows = new Map(
    Array.from(
      groupBy(kept, ({ index }) => index),
      ([index, own]) => [index, withoutLesserParts(own)],
    ),
  );
  const unread = jobs.flatMap(({ job: { anchor }, ...span }, i): Loss[] =>
    results[i].losses.map((reason) => ({ ...span, anchor, reason })),
  );
  const qualitiesOf = (anchor: string): LinkQuality[] => [
    ...results.filter((_, i) => jobs[i].job.anchor === anchor).map(({ quality }) => quality),
    ...walk.losses
      .filter((loss) => (loss.anchor ?? anchor) === anchor)
      .map(({ reason }) => ({ ...NO_FRAMES, failure: reason })),
  ];
  return {
    ...walk,
    windows,
    slivers: sliversOf([...windows.keys()], jobs, windowS),
    losses: [...walk.losses, ...unread],
    quality: new Map(
      walk.setups[0].anchors.flatMap(({ name }) => {
        const qualities = qualitiesOf(name);
        return qualities.length > 0 ? [[name, joinQualities(qualities)] as const] : [];
      }),
    ),
    results,
  };
}

function sliversOf(heard: readonly number[], pieces: readonly Partial<Span>[], windowS: number): Set<number> {
  if (pieces.some(({ endS }) => endS === undefined)) return new Set([heard[0], heard[heard.length - 1]]);
  const [starts, ends] = [new Set(pieces.map(({ startS }) => startS!)), new Set(pieces.map(({ endS }) => endS!))];
  const edgesS = [...starts, ...ends].filter((timeS) => !(starts.has(timeS) && ends.has(timeS)));
  const isInside = (timeS: number): boolean => windowIndexAt(timeS, windowS) !== -windowIndexAt(-timeS, windowS);
  return new Set(edgesS.filter(isInside).map((timeS) => windowIndexAt(timeS, windowS)));
}

/** Where the edge of a piece or a file cuts an anchor's window, the part with more frames stands for it. */
export function withoutLesserParts<Part extends Pick<MeasuredLink, 'anchor' | 'size' | 'isShort'>>(
  parts: readonly Part[],
): Part[] {
  return [...groupBy(parts, ({ anchor }) => anchor).values()].flatMap((own) => {
    const cut = own.filter(({ isShort }) => !isShort).sort((a, b) => b.size - a.size);
    return [...cut.slice(0, 1), ...own.filter(({ isShort }) => isShort)];
  });
}
