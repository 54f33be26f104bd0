import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';

export interface Timed {
  timeS: number;
}

/** Frames may be logged a little out of order. A longer step back is a clock that was set. */
const LONGEST_REORDERING_S = 1;

/** Gives each frame its time since the first one, never running backwards. `frameRateHz` replaces the timestamps. */
export function frameClock(
  { file, frameRateHz }: { file?: string; frameRateHz?: number },
  log: Log,
): (frame: Partial<Timed>) => number {
  let index = 0;
  let startS: number | undefined;
  let latestS = 0;
  let hasWarned = false;
  return ({ timeS }) => {
    if (frameRateHz !== undefined) return index++ / frameRateHz;
    if (timeS === undefined || !Number.isFinite(timeS)) {
      throw new InputError('the frames have no timestamps', {
        file,
        fix: 'Give the packet rate with --frame-rate-hz.',
      });
    }
    startS ??= timeS;
    if (timeS - startS < latestS - LONGEST_REORDERING_S) {
      if (!hasWarned)
        log.warn(`The clock steps back after ${latestS.toFixed(1)} s; the frames are taken to follow on.`);
      hasWarned = true;
      startS = timeS - latestS;
    }
    return (latestS = Math.max(latestS, timeS - startS));
  };
}
