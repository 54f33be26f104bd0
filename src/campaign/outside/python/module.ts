// Calls into a user's Python file. Whatever goes wrong there becomes a failure of that one call.
import { basename } from 'node:path';
import { lateness } from '../module.js';
import { type Ending, type PythonError, PythonProcess, type Reply } from './process.js';

export type PythonFunction = 'estimate_link' | 'fuse';

/** A function that only hangs or crashes for this many timeouts is given up, or a run of it would take days. */
const PATIENCE_TIMEOUTS = 3;
/** Large packages and models take long to load: the top-level code gets this many timeouts. */
const LOAD_TIMEOUTS = 10;
const LONGEST_MESSAGE = 300;

/** The message is one line, for a fix's reason. */
export class PythonFailure extends Error {
  constructor(
    reason: string,
    /** For the log. Its first line is the same whenever this fault is met. */
    readonly traceback = reason,
  ) {
    super(reason);
  }
}

export class PythonModule {
  readonly name: string;
  /** Those that the file defines. A file that does not load fails at its first link. */
  functions: PythonFunction[] = ['estimate_link'];
  #isUp = false;
  #loadFailure: PythonFailure | undefined;
  /** Since each function last returned or raised. */
  readonly #wastedS = { estimate_link: 0, fuse: 0 };

  private constructor(
    private readonly process: PythonProcess,
    private readonly python: string,
    file: string,
    private readonly timeoutS: number,
  ) {
    this.name = basename(file);
    this.#load();
  }

  static async open(python: string, file: string, timeoutS: number): Promise<PythonModule> {
    return new PythonModule(await PythonProcess.open(python, file), python, file, timeoutS);
  }

  /** Gives the result and the name of its type, or throws a `PythonFailure`. After a crash the file is loaded again. */
  call(name: PythonFunction, given: Record<string, unknown>): { result: unknown; type: string } {
    const patienceS = PATIENCE_TIMEOUTS * this.timeoutS;
    if (this.#wastedS[name] >= patienceS) {
      const waste = `it has only hung or crashed for ${Number(patienceS.toPrecision(3))} s`;
      throw new PythonFailure(`${this.name}: ${name}() is not called any more, since ${waste}`);
    }
    const startMs = performance.now();
    if (!this.#isUp && !this.#loadFailure) this.#load();
    if (this.#loadFailure) throw this.#loadFailure;
    const reply = this.process.call(name, this.timeoutS, given);
    this.#isUp = !('end' in reply);
    this.#wastedS[name] = this.#isUp ? 0 : this.#wastedS[name] + (performance.now() - startMs) / 1000;
    if ('result' in reply) return reply;
    throw this.#failureOf(reply, `${name}()`, this.timeoutS);
  }

  #load(): void {
    const timeoutS = LOAD_TIMEOUTS * this.timeoutS;
    const reply = this.process.call('load', timeoutS);
    this.#isUp = !('end' in reply);
    if (!('result' in reply)) this.#loadFailure = this.#failureOf(reply, 'its top-level code', timeoutS);
    else if ((reply.result as string[]).length > 0) this.functions = reply.result as PythonFunction[];
    else {
      const fix = 'Define estimate_link(link), fuse(observations, scene) or both.';
      this.#loadFailure = new PythonFailure(`${this.name}: it has no function of a method. ${fix}`);
    }
  }

  #failureOf(reply: Exclude<Reply, { result: unknown }>, what: string, timeoutS: number): PythonFailure {
    return 'error' in reply ? this.#raised(reply.error) : this.#ended(reply, what, timeoutS);
  }

  #raised({ type, message, line, traceback }: PythonError): PythonFailure {
    const where = line === null ? this.name : `${this.name}, line ${line}`;
    const firstLine = message.trim().split('\n')[0].slice(0, LONGEST_MESSAGE);
    const advice = `Install it for ${this.python}, or set LOCBED_PYTHON to an environment that has it.`;
    return new PythonFailure(
      [where, type, firstLine].filter(Boolean).join(': '),
      [
        `${where}: ${type}. Only this method's fixes are lost.`,
        traceback.trimEnd(),
        ...(type === 'ModuleNotFoundError' ? [advice] : []),
      ].join('\n'),
    );
  }

  #ended({ end, lastWords }: Ending, what: string, timeoutS: number): PythonFailure {
    const problem = end === 'late' ? lateness(what, timeoutS) : `${what} ended Python with ${end}.`;
    const stack = lastWords
      .split('\n')
      .filter((line) => /\S/.test(line) && !/locbed_host\.py|^(Timeout|Extension)/.test(line));
    const reason = `${this.name}: ${problem}`;
    return new PythonFailure(reason, [`${reason} Only this method's fixes are lost.`, ...stack].join('\n'));
  }
}
