// Owns a method's Python process, for a thread that has to wait for each reply without its event loop.
import { type ChildProcess, spawn } from 'node:child_process';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex, Readable } from 'node:stream';
import { workerData } from 'node:worker_threads';
import { packageFile } from '../../../core/package-files.js';
import type { Order, Outcome, ThreadData } from './process.js';

const { python, file, port, answered } = workerData as ThreadData;
let host: ChildProcess | undefined;
/** Set while a call is under way. */
let deadline: NodeJS.Timeout | undefined;
let wasLate = false;

function answer(outcome: Outcome): void {
  if (!deadline) return;
  clearTimeout(deadline);
  deadline = undefined;
  port.postMessage(outcome);
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

function start(): ChildProcess {
  const child = spawn(python, ['-B', '-u', packageFile('python/locbed_host.py'), file], {
    cwd: dirname(file),
    // Each of locbed's threads has its own process, so one core each keeps all cores busy.
    env: { OMP_NUM_THREADS: '1', ...process.env },
    // What the method prints goes to stderr, since stdout may be a JSON document.
    stdio: ['pipe', 2, 2, 'pipe', 'pipe'],
    // In its own session, Ctrl-C reaches only locbed, and the end of its group takes all that the method started.
    detached: true,
    windowsHide: true,
  });
  const [calls, stacks] = [child.stdio[3] as Duplex, child.stdio[4] as Readable];
  let lastWords = '';
  wasLate = false;
  stacks.setEncoding('utf8').on('data', (text: string) => (lastWords += text));
  createInterface({ input: calls })
    .on('line', (reply) => answer({ reply }))
    .on('error', () => undefined);
  calls.on('error', () => undefined);
  child.on('error', (error) => (lastWords += error.message));
  // A process that the method has started may hold the pipes open.
  child.on('exit', () => setTimeout(() => [calls, stacks].forEach((pipe) => pipe.destroy()), 2000));
  child.on('close', (status, signal) => {
    host = undefined;
    const isLate = wasLate || lastWords.startsWith('Timeout');
    answer({ end: isLate ? 'late' : (signal ?? `exit status ${status}`), lastWords });
  });
  return child;
}

function killLateHost(): void {
  wasLate = true;
  host?.kill('SIGKILL');
}

port.on('message', ({ request, isFirst, deadlineMs }: Order) => {
  deadline = setTimeout(killLateHost, deadlineMs);
  if (isFirst) host = start();
  if (host) (host.stdio[3] as Duplex).write(request);
  else answer({ end: 'an end between two calls', lastWords: '' });
});
