import type { Log } from '../../core/log.js';

/** Logs the traceback of each fault in a user's method once, however many links and threads meet that fault. */
export function tracebackWarnings(log: Log): (tracebacks?: readonly string[]) => void {
  const shown = new Set<string>();
  return (tracebacks = []) => {
    for (const traceback of tracebacks) {
      // The first line names the fault. The rest may hold the link's own numbers.
      const [fault] = traceback.split('\n');
      if (!shown.has(fault)) log.warn(traceback);
      shown.add(fault);
    }
  };
}
