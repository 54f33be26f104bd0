// Calls into a user's module. Whatever it does, the run goes on or ends in order, with a message that names it.
import { AsyncLocalStorage } from 'node:async_hooks';
import { createContext, Script } from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { codeOf, LocbedError } from '../../core/errors.js';
import { watchForLoop } from './watchdog.js';

export const DEFAULT_TIMEOUT_S = 30;
/** After Ctrl-C a module has this long to wind up, before it is left behind. */
const ABORT_GRACE_MS = 2000;
/** Node runs a longer timer at once. */
const LONGEST_MS = 2 ** 30;

/** The module hung or wanted to exit. That ends the run, where an error that it throws costs only one point. */
export class ModuleFault extends LocbedError {}

/** Holds, for code of a module and for all that it schedules, what stands in for `process.exit`. */
const running = new AsyncLocalStorage<{ exit?: (code: unknown) => never }>();
let exitProcess: typeof process.exit | undefined;

/** Only a script can be stopped in the middle of a loop, and the stop takes the functions that it called with it. */
const CALL = new Script('work()');
let sandbox: { work?: () => unknown } | undefined;

export interface SettleOptions {
  /** Default: the module's timeout. */
  seconds?: number;
  signal?: AbortSignal;
  /** Called before the process exits, if a loop that follows an `await` leaves no other way out. */
  lastResort?: () => void;
}

export class OutsideModule {
  readonly #faulted = new AbortController();
  /** Of the calls under way. */
  readonly #deadlines = new Set<Deadline>();
  readonly #failures = new Set<(fault: ModuleFault) => void>();

  constructor(
    readonly name: string,
    readonly timeoutS = DEFAULT_TIMEOUT_S,
  ) {
    exitProcess ??= interceptExit();
  }

  /** Aborted by the module's first fault. */
  get faulted(): AbortSignal {
    return this.#faulted.signal;
  }

  /** Runs `work` until it returns. `what` names it in messages, as in `fuse()`. */
  call<Result>(what: string, work: () => Result, seconds = this.timeoutS): Result {
    const exit = (code: unknown): never =>
      throwQuietly(this.#fail(`${what} called process.exit(${JSON.stringify(code) ?? ''}). Throw an error instead.`));
    sandbox ??= createContext({});
    sandbox.work = () => running.run({ exit }, work);
    const limits = { timeout: millisecondsOf(seconds), breakOnSigint: isMainThread, displayErrors: false };
    try {
      // A stopped script skips its `finally` blocks, so this outer `run` is what leaves the module's context.
      return running.run({}, () => CALL.runInContext(sandbox!, limits) as Result);
    } catch (error) {
      if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw this.#fail(lateness(what, seconds));
      if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw this.#fail(`${what} was stopped by Ctrl-C.`);
      throw error;
    }
  }

  /** Runs `work` until its promise settles. */
  async settle<Result>(what: string, work: () => Result, options: SettleOptions = {}): Promise<Awaited<Result>> {
    const { seconds = this.timeoutS, signal, lastResort } = options;
    signal?.throwIfAborted();
    const late = lateness(what, seconds);
    const giveUp = (): void => {
      try {
        process.stderr.write(`locbed: ${this.name}: ${late}\n`);
        lastResort?.();
      } finally {
        exitProcess!(1);
      }
    };
    const deadline = new Deadline(millisecondsOf(seconds), () => this.#fail(late), giveUp);
    const idle = (): void => void this.#fail(`${what} never finishes: nothing is left that could settle its promise.`);
    let fail!: (reason: Error) => void;
    const failed = new Promise<never>((_, reject) => (fail = reject));
    failed.catch(() => undefined);
    const leave = (): void => void setTimeout(fail, ABORT_GRACE_MS, signal!.reason as Error).unref();
    this.#deadlines.add(deadline);
    this.#failures.add(fail);
    signal?.addEventListener('abort', leave);
    process.once('beforeExit', idle);
    try {
      deadline.start();
      return await Promise.race([failed, this.call(what, work, seconds)]);
    } finally {
      deadline.cancel();
      this.#deadlines.delete(deadline);
      this.#failures.delete(fail);
      signal?.removeEventListener('abort', leave);
      process.off('beforeExit', idle);
    }
  }

  /** The time that the operator takes to answer is not the module's. Its deadlines start again afterwards. */
  async untimed<Result>(answer: Promise<Result>): Promise<Result> {
    for (const deadline of this.#deadlines) deadline.cancel();
    try {
      return await answer;
    } finally {
      for (const deadline of this.#deadlines) deadline.start();
    }
  }

  #fail(problem: string): ModuleFault {
    const fault = new ModuleFault(`${this.name}: ${problem}`);
    for (const fail of this.#failures) fail(fault);
    this.#faulted.abort(fault);
    return fault;
  }
}

/** A timer, and a watchdog for when this thread is too stuck to run it. */
class Deadline {
  cancel = (): void => undefined;

  constructor(
    private readonly ms: number,
    private readonly expire: () => void,
    private readonly giveUp: () => void,
  ) {}

  start(): void {
    this.cancel();
    const timer = setTimeout(this.expire, this.ms).unref();
    const stopWatching = watchForLoop(this.ms, this.giveUp);
    this.cancel = () => {
      clearTimeout(timer);
      stopWatching();
    };
  }
}

export function millisecondsOf(seconds: number): number {
  return Math.min(Math.ceil(seconds * 1000), LONGEST_MS);
}

export function lateness(what: string, seconds: number): string {
  const fix = "If it needs longer, raise the campaign's moduleTimeoutS.";
  return `${what} did not finish within ${Number(seconds.toPrecision(3))} s. ${fix}`;
}

/** Gives the real `process.exit`, which all code but a module's still reaches. */
function interceptExit(): typeof process.exit {
  const exit = process.exit.bind(process);
  process.exit = (...code) => running.getStore()?.exit?.(code[0]) ?? exit(...code);
  return exit;
}

/** The module must not go on after its exit. In one of its callbacks nothing would catch the error that stops it. */
function throwQuietly(fault: ModuleFault): never {
  const swallow = (error: Error): void => {
    if (error !== fault) throw error;
  };
  process.on('uncaughtException', swallow);
  setImmediate(() => process.off('uncaughtException', swallow));
  throw fault;
}
