import { LocbedError } from '../../core/errors.js';

/**
 * Runs `work` with a signal that aborts with `signal` or after `seconds`, and rejects at that moment even if the work
 * does not. `late` gives the error for a missed deadline.
 */
export async function withDeadline<Result>(
  { seconds, signal, late }: { seconds: number; signal?: AbortSignal; late: () => string | Error },
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const limit = new AbortController();
  const forward = (): void => limit.abort(signal?.reason);
  const expire = (): void => {
    const problem = late();
    limit.abort(typeof problem === 'string' ? new LocbedError(problem) : problem);
  };
  // Node runs a longer timer at once.
  const timer = setTimeout(expire, Math.min(seconds * 1000, 2 ** 31 - 1));
  signal?.addEventListener('abort', forward);
  try {
    return await new Promise<Result>((resolve, reject) => {
      limit.signal.addEventListener('abort', () => reject(limit.signal.reason as Error));
      work(limit.signal).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', forward);
    // Whatever part of the work is still under way has nobody waiting for it.
    limit.abort();
  }
}
