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

/** An SRS that was heard. `subframe` counts on from the first message of its take, past the wrap of the TTI. */
export interface HeardSrs extends SrsMessage {
  subframe: number;
}

export interface Listening {
  /** Whether this is the bench's UE. A passing phone that tries the cell gets the same SRS, and its own advance. */
  isOurs(rnti: number): boolean;
  silenceS: number;
  /** The error for a missed deadline. Without any message in that time, the link may be at fault and not the UE. */
  silent: (hadMessages: boolean) => Error;
  signal: AbortSignal;
}

/** What the patched eNB publishes. */
export class SrsFeed {
  readonly #symbolOf: ReturnType<typeof srsSymbols>;

  constructor(
    private readonly endpoint: string,
    cell: Cell,
  ) {
    this.#symbolOf = srsSymbols(cell);
  }

  /** The next SRS that are really there: the eNB publishes every occasion, whether or not the UE used it. */
  async take(count: number, listening: Listening): Promise<HeardSrs[]> {
    const heard: HeardSrs[] = [];
    if (count > 0) await this.follow((srs) => heard.push(srs) < count, listening);
    return heard;
  }

  /** Hands on one SRS after the other, for as long as `wantsMore` says so. */
  async follow(wantsMore: (srs: HeardSrs) => boolean, listening: Listening): Promise<void> {
    const { silenceS: seconds, signal } = listening;
    // A publisher queues per connection, so a new one brings nothing from where the UE stood before, however slow it is.
    const socket = new Subscriber({ linger: 0, maxMessageSize: MAX_MESSAGE_BYTES });
    let hadMessages = false;
    const messages = withSettledAdvance(async () => {
      const [frame] = await socket.receive();
      hadMessages = true;
      return parseSrsMessage(frame);
    });
    const late = (): Error => listening.silent(hadMessages);
    const next = async (): Promise<HeardSrs> => {
      hadMessages = false;
      for (;;) {
        const { value: message } = await messages.next();
        if (listening.isOurs(message.rnti) && (await this.#holdsSrs(message))) return message;
      }
    };
    try {
      socket.subscribe();
      socket.connect(this.endpoint);
      while (wantsMore(await withDeadline({ seconds, signal, late }, next)));
    } finally {
      socket.close();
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

/** The messages whose timing advance the UE has had time to obey. */
async function* withSettledAdvance(receive: () => Promise<SrsMessage>): AsyncGenerator<HeardSrs, never> {
  const advances = new Map<number, { advanceTs: number; since: number }>();
  let subframe: number | undefined;
  for (;;) {
    const message = await receive();
    const { tti, rnti, advanceTs } = message;
    // The eNB's workers run side by side, so a message can be a little late.
    subframe = subframe === undefined ? tti : subframe + wrapTti(tti - subframe + 16) - 16;
    if (advances.get(rnti)?.advanceTs !== advanceTs) advances.set(rnti, { advanceTs, since: subframe });
    if (subframe - advances.get(rnti)!.since >= ADVANCE_SETTLES_MS) yield { ...message, subframe };
  }
}
