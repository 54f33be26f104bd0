import { EventEmitter, on } from 'node:events';
import { Subscriber } from 'zeromq';
import { bufferOf } from '../../formats/byte-source.js';
import { stretchSource } from '../../formats/iq.js';
import type { Cell } from '../../lte/cell.js';
import { measureSrs } from '../../lte/measure.js';
import { wrapTti } from '../../lte/schedule.js';
import { srsSymbols, SUBFRAME_S, SYMBOL_S } from '../../lte/srs.js';
import { withDeadline } from '../process/deadline.js';
import { MAX_MESSAGE_BYTES, parseSrsMessage, type SrsMessage } from './srs-message.js';

/** The eNB counts a timing advance when it queues the command. The UE obeys within this, one repeat included. */
const ADVANCE_SETTLES_MS = 30;
const FALSE_ALARM_RATE = 1e-9;

/** An SRS that was heard. `subframe` counts on from the first message, past the wrap of the TTI. */
export interface HeardSrs extends SrsMessage {
  subframe: number;
}

type Arrival = [message: HeardSrs, isNewest: boolean];

export interface Listening {
  /** Whether this is the bench's UE. A passing phone that tries the cell gets the same SRS, and its own advance. */
  isOurs(rnti: number): boolean;
  silenceS: number;
  silent: () => Error;
  signal: AbortSignal;
}

/** What the patched eNB publishes. Messages that nobody waits for are dropped. */
export class SrsFeed {
  /** Never resolves. Rejects on a message that cannot be read. */
  readonly failure: Promise<never>;
  readonly #socket = new Subscriber({ linger: 0, maxMessageSize: MAX_MESSAGE_BYTES });
  readonly #events = new EventEmitter();
  readonly #symbolOf: ReturnType<typeof srsSymbols>;

  constructor(endpoint: string, cell: Cell) {
    this.#symbolOf = srsSymbols(cell);
    this.#socket.subscribe();
    this.#socket.connect(endpoint);
    this.failure = this.#read();
  }

  /** The next SRS that are really there: the eNB publishes every occasion, whether or not the UE used it. */
  async take(count: number, listening: Listening): Promise<HeardSrs[]> {
    const { silenceS: seconds, silent: late, signal } = listening;
    const messages = on(this.#events, 'message') as AsyncIterableIterator<Arrival, Arrival>;
    // What queued up while locbed was busy may be from where the UE stood before.
    let hasCaughtUp = false;
    const next = async (limit: AbortSignal): Promise<HeardSrs> => {
      for (;;) {
        const [message, isNewest] = (await messages.next()).value;
        limit.throwIfAborted();
        if (!hasCaughtUp) hasCaughtUp = isNewest;
        else if (listening.isOurs(message.rnti) && (await this.#holdsSrs(message))) return message;
      }
    };
    try {
      const heard: HeardSrs[] = [];
      while (heard.length < count) heard.push(await withDeadline({ seconds, signal, late }, next));
      return heard;
    } finally {
      await messages.return?.();
    }
  }

  close(): void {
    this.#socket.close();
  }

  async #read(): Promise<never> {
    const advances = new Map<number, { advanceTs: number; since: number }>();
    let subframe: number | undefined;
    for (;;) {
      const message = parseSrsMessage((await this.#socket.receive())[0]);
      const { tti, rnti, advanceTs } = message;
      // The eNB's workers run side by side, so a message can be a little late.
      subframe = subframe === undefined ? tti : subframe + wrapTti(tti - subframe + 16) - 16;
      if (advances.get(rnti)?.advanceTs !== advanceTs) advances.set(rnti, { advanceTs, since: subframe });
      if (subframe - advances.get(rnti)!.since >= ADVANCE_SETTLES_MS)
        this.#events.emit('message', { ...message, subframe }, !this.#socket.readable);
    }
  }

  async #holdsSrs({ tti, sampleRateHz, firstSampleInSubframe, samples }: SrsMessage): Promise<boolean> {
    const stretch = { first: firstSampleInSubframe, count: samples.length / 2, bytes: bufferOf(samples) };
    const found = await measureSrs(
      stretchSource({ name: 'the eNB', datatype: 'cf32_le', channels: 1, sampleRateHz }, stretch),
      {
        symbol: this.#symbolOf(tti),
        zeroS: SUBFRAME_S - SYMBOL_S,
        frequencyOffsetHz: 0,
        falseAlarmRate: FALSE_ALARM_RATE,
      },
    );
    return typeof found === 'object';
  }
}
