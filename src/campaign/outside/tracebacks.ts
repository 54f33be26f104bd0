import { groupBy } from '../../core/group-by.js';
import type { Log } from '../../core/log.js';

/** A traceback's first line names the method and the fault. The rest may hold one link's own numbers. */
const faultOf = (traceback: string): string => traceback.split('\n')[0];

/** Logs the traceback of each fault in a user's method once, however many links and threads meet that fault. */
export function tracebackWarnings(log: Log): (tracebacks?: readonly string[]) => void {
  const shown = new Set<string>();
  return (tracebacks = []) => {
    for (const traceback of tracebacks) {
      if (!shown.has(faultOf(traceback))) log.warn(traceback);
      shown.add(faultOf(traceback));
    }
  };
}

/** The first traceback of each fault, with the name of its method. */
export function distinctTracebacks(tracebacks: readonly string[]): { method: string; text: string }[] {
  const firsts = [...groupBy(tracebacks, faultOf).values()].map(([text]) => text);
  return firsts.map((text) => ({ method: /^.*?\.py(?=[,:])/.exec(text)?.[0] ?? '', text }));
}
