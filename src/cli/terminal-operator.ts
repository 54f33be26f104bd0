import { EventEmitter, once } from 'node:events';
import { createInterface, type Interface } from 'node:readline';
import { setImmediate } from 'node:timers/promises';
import { LocbedError } from '../core/errors.js';
import type { Operator } from '../radios/adapter.js';

/** Asks on stderr and reads the answers from stdin, which it leaves alone until the first question. */
export class TerminalOperator implements Operator {
  readonly #changes = new EventEmitter();
  #reader: Interface | undefined;
  #lines: string[] = [];
  #ended = false;

  constructor(private readonly signal: AbortSignal) {}

  async ask(prompt: string): Promise<string> {
    const answer = await this.askUnlessEnded(prompt);
    if (answer !== undefined) return answer;
    throw new LocbedError('the input ended where an answer was needed. Run this in a terminal.');
  }

  /** Undefined after Ctrl-D, at the end of piped answers, or once the question is `withdrawn`. */
  async askUnlessEnded(prompt: string, withdrawn?: AbortSignal): Promise<string | undefined> {
    this.signal.throwIfAborted();
    this.#reader ??= this.#listen();
    if (process.stdin.isTTY) {
      // An Enter pressed during a capture must not accept it unseen, nor start the next before the client is moved.
      await setImmediate();
      await setImmediate();
      this.#lines = [];
    }
    process.stderr.write(`${prompt.trimEnd()} `);
    const signal = withdrawn ? AbortSignal.any([this.signal, withdrawn]) : this.signal;
    while (this.#lines.length === 0 && !this.#ended && !withdrawn?.aborted) {
      await once(this.#changes, 'change', { signal }).catch(() => this.signal.throwIfAborted());
    }
    if (!process.stdin.isTTY || this.#lines.length === 0) process.stderr.write('\n');
    return this.#lines.shift()?.trim();
  }

  close(): void {
    this.#reader?.close();
  }

  #listen(): Interface {
    // The terminal stays in its line mode, where Ctrl-C is a signal.
    return createInterface({ input: process.stdin, terminal: false })
      .on('line', (line) => {
        this.#lines.push(line);
        this.#changes.emit('change');
      })
      .on('close', () => {
        this.#ended = true;
        this.#changes.emit('change');
      });
  }
}
