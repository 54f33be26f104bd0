// The tracks of a run's walks in the TUM format, which evo reads.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Pose } from '../../channel/trajectory.js';
import { groupBy, groupsOf } from '../../core/group-by.js';
import { formatTum } from '../../formats/trajectory.js';
import type { RunResults, ScoredFix } from '../results.js';
import { safeName } from '../store/names.js';

const TRACKS = 'tracks';

/**
 * `tracks/WALK/RADIO-METHOD.tum`, and with a sweep a folder for each case. The `truth.tum` beside them has a pose at the
 * very time of each scored fix, so evo pairs the same poses that the run did. `stale` are those of an earlier analysis.
 */
export function trackFiles(
  { fixes, cases }: RunResults,
  directory: string,
): { files: Map<string, string>; stale: string[] } {
  const files = new Map<string, string>();
  const folderOf = namer();
  for (const [walk, ofWalk] of groupBy(fixes, (row) => row.walk)) {
    if (walk === undefined) continue;
    const walkFolder = `${TRACKS}/${folderOf(safeName(walk))}`;
    for (const [caseIndex, rows] of groupBy(ofWalk, (row) => row.caseIndex)) {
      const folder = cases.length > 1 ? `${walkFolder}/case-${caseIndex + 1}` : walkFolder;
      const nameOf = namer();
      const add = (name: string, poses: Pose[]): void => {
        if (poses.length > 0) files.set(`${folder}/${name}.tum`, formatTum(inOrder(poses)));
      };
      add('truth', rows.flatMap(truePose));
      for (const own of groupsOf(rows, ({ radio, method }) => [radio, method])) {
        const name = nameOf(`${safeName(own[0].radio)}-${safeName(own[0].method)}`);
        add(
          name,
          own.flatMap(({ fix, timeS }) => (fix ? { timeS: timeS!, xM: fix.xM, yM: fix.yM } : [])),
        );
      }
    }
  }
  return { files, stale: trackFilesIn(directory).filter((path) => !files.has(path)) };
}

function truePose({ timeS, trueXM, trueYM, errorM }: ScoredFix): Pose[] {
  return errorM === undefined ? [] : [{ timeS: timeS!, xM: trueXM!, yM: trueYM! }];
}

/** Times that differ by less than the file's last digit are one. */
function inOrder(poses: readonly Pose[]): Pose[] {
  const byTime = new Map(poses.map((pose) => [pose.timeS.toFixed(6), pose]));
  return [...byTime.values()].sort((a, b) => a.timeS - b.timeS);
}

/** Keeps apart the names that come out alike, also on a file system that ignores case. */
function namer(): (name: string) => string {
  const counts = new Map<string, number>();
  return (name) => {
    const count = (counts.get(name.toLowerCase()) ?? 0) + 1;
    counts.set(name.toLowerCase(), count);
    return count === 1 ? name : `${name}.${count}`;
  };
}

function trackFilesIn(directory: string): string[] {
  const folder = join(directory, TRACKS);
  const paths = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  return paths
    .filter((path) => /^[^/]+\/(case-\d+\/)?(truth|\w+-[\w.]+)\.tum$/.test(path))
    .map((path) => `${TRACKS}/${path}`);
}
