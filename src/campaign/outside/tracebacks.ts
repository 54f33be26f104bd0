import type { Log } from '../../core/log.js';

/** Logs the traceback of each fault in a user's method once, however many links and threads meet that fault. */
export function tracebackWarnings(log: Log): (tracebacks?: readonly string[]) => void {
  const shown = new Set<string>();
  return (tracebacks = []) => {
    for (const traceback of tracebacks) {
      // An error's message may hold the link's own numbers. The lines of code that it passed through do not.
      const fault = traceback.match(/^ +File ".*/gm)?.join() ?? traceback.replace(/: .*/s, '');
      if (!shown.has(fault)) log.warn(traceback);
      shown.add(fault);
    }
  };
}
