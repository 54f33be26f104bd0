import type { Log } from '../../core/log.js';

/** The first traceback of each fault in a user's method, by its first line, which names the method and the fault. */
export type Tracebacks = Map<string, string>;

/** Logs each fault once, however many links and threads meet it. Those in `shown` have been logged already. */
export function tracebackWarnings(log: Log, shown: Tracebacks = new Map()): (tracebacks?: readonly string[]) => void {
  return (tracebacks = []) => {
    for (const traceback of tracebacks) {
      const [fault] = traceback.split('\n');
      if (shown.has(fault)) continue;
      shown.set(fault, traceback);
      log.warn(traceback);
    }
  };
}

/** In an order that does not depend on which thread was first. */
export function listTracebacks(shown: Tracebacks): { method: string; text: string }[] {
  return [...shown.keys()]
    .sort()
    .map((fault) => ({ method: fault.replace(/(?<=\.py)[,:].*/, ''), text: shown.get(fault)! }));
}
