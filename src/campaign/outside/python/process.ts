import { once } from 'node:events';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { LocbedError } from '../../../core/errors.js';
import { NdArray } from '../../export/link-fields.js';
import { millisecondsOf } from '../module.js';

/** Python ends a late call itself, which shows where it hung. It is killed if it has not done so within this. */
const GRACE_MS = 5000;
/** NumPy works fastest on arrays that start at a multiple of this. */
const ALIGNMENT_BYTES = 16;

export interface ThreadData {
  python: string;
  file: string;
  port: MessagePort;
  /** Becomes 1 when an outcome waits at the port. */
  answered: Int32Array;
}

export interface Order {
  request: Uint8Array;
  /** Starts a process for this request. */
  isFirst: boolean;
  deadlineMs: number;
}

/** The process is gone. `end` is `late`, a signal's name, or an exit status in words. */
export interface Ending {
  end: string;
  /** Python's stack at that moment, if it could tell. */
  lastWords: string;
}

export type Outcome = { reply: string } | Ending;

export interface PythonError {
  type: string;
  message: string;
  /** The last one in the method's own file. */
  line: number | null;
  traceback: string;
}

export type Reply = { result: unknown; type: string } | { error: PythonError } | Ending;

/** Synchronous calls into python/locbed_host.py. The process ends with this thread, however that ends. */
export class PythonProcess {
  private constructor(
    private readonly port: MessagePort,
    private readonly answered: Int32Array,
  ) {}

  static async open(python: string, file: string): Promise<PythonProcess> {
    const { port1, port2: port } = new MessageChannel();
    const answered = new Int32Array(new SharedArrayBuffer(4));
    const workerData: ThreadData = { python, file, port, answered };
    const options = { workerData, transferList: [port], execArgv: [] };
    const thread = new Worker(new URL('./process-thread.js', import.meta.url), options);
    await once(thread, 'online');
    thread.unref();
    return new PythonProcess(port1, answered);
  }

  /** `load` starts a process, and is the only call that can follow an `Ending`. Arguments go by position. */
  call(name: string, timeoutS: number, given: Record<string, unknown> = {}): Reply {
    const timeoutMs = millisecondsOf(timeoutS);
    const request = encode({ function: name, timeout_s: timeoutMs / 1000 }, given);
    const order: Order = { request, isFirst: name === 'load', deadlineMs: timeoutMs + GRACE_MS };
    Atomics.store(this.answered, 0, 0);
    this.port.postMessage(order, [request.buffer]);
    Atomics.wait(this.answered, 0, 0, 2 * order.deadlineMs);
    const outcome = receiveMessageOnPort(this.port)?.message as Outcome | undefined;
    if (!outcome) throw new LocbedError('the thread that runs Python does not answer');
    return 'reply' in outcome ? (JSON.parse(outcome.reply) as Reply) : outcome;
  }
}

/** A line of JSON, in which each array gives its place among the bytes that follow. */
function encode(head: object, given: Record<string, unknown>): Uint8Array<ArrayBuffer> {
  const parts: { offset: number; bytes: Uint8Array }[] = [];
  let size = 0;
  const placeArray = (_: string, value: unknown): unknown => {
    if (!(value instanceof NdArray)) return value;
    const { dtype, shape, values } = value;
    const offset = size;
    parts.push({ offset, bytes: new Uint8Array(values.buffer, values.byteOffset, values.byteLength) });
    size += Math.ceil(values.byteLength / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
    return { dtype, shape, offset };
  };
  const described: unknown = JSON.parse(JSON.stringify(given, placeArray));
  const line = Buffer.from(`${JSON.stringify({ ...head, arguments: described, bytes: size })}\n`);
  const request = new Uint8Array(line.length + size);
  request.set(line);
  for (const { offset, bytes } of parts) request.set(bytes, line.length + offset);
  return request;
}
