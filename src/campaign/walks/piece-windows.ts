import { join } from 'node:path';
import { LocbedError, messageOf } from '../../core/errors.js';
import { collectingLog } from '../../core/log.js';
import { mapFiles } from '../../recordings/recording.js';
import { type RecordingWindow, windowsOf } from '../../recordings/windows.js';
import { findDamage, type Slot } from '../store/captures.js';
import { readPiece } from '../store/walks.js';

/** What went wrong in reading. Paths start at the run directory. */
export interface Remarks {
  warnings: string[];
  /** Why a recording gave nothing, or broke off. */
  losses: string[];
}

export type PieceWindow = RecordingWindow & { isShort?: true };

/** The windows of one anchor in one stored piece, one at a time. A recording that cannot be read costs only itself. */
export async function* pieceWindows(
  slot: Slot,
  { anchor, windowS }: { anchor: string; windowS: number },
  remarks: Remarks,
): AsyncGenerator<PieceWindow> {
  const { runDirectory } = slot;
  const { recordings, startS, endS } = readPiece(slot);
  const relative = (message: string): string => message.replaceAll(join(runDirectory, '/'), '');
  for (const stored of recordings.filter((recording) => recording.anchor === anchor)) {
    const warnings: string[] = [];
    try {
      const damage = await findDamage(runDirectory, stored);
      if (damage) throw new LocbedError(damage);
      const recording = mapFiles(stored, (path) => join(runDirectory, path));
      for await (const window of windowsOf(recording, { windowS, startS, endS }, collectingLog(warnings))) {
        yield stored.timeS === undefined ? window : { ...window, isShort: true };
      }
    } catch (error) {
      remarks.losses.push(relative(messageOf(error)));
    }
    remarks.warnings.push(...new Set(warnings.map(relative)));
  }
}
