import { LocbedError } from '../core/errors.js';
import type { Log } from '../core/log.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm and terminals can deliver one Ctrl-C twice. */
const ECHO_MS = 1000;

/** Runs `work` with a signal that Ctrl-C aborts, so that it can stop in order. A second Ctrl-C exits at once. */
export async function interruptibly<Result>(log: Log, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const interruption = new AbortController();
  let firstMs: number | undefined;
  const interrupt = (name: NodeJS.Signals): void => {
    if (firstMs !== undefined) {
      if (name === 'SIGINT' && Date.now() - firstMs > ECHO_MS) process.exit(1);
      return;
    }
    firstMs = Date.now();
    interruption.abort(new LocbedError(`stopped by ${name === 'SIGINT' ? 'Ctrl-C' : name}`));
    log.info('Stopping; Ctrl-C again exits at once');
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(interruption.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
