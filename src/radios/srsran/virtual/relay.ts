import { Reply, Request } from 'zeromq';
import { bufferOf } from '../../../formats/byte-source.js';
import { samplesOf } from '../srs-message.js';

/** What a receiver sends to ask for samples. */
const MORE = Buffer.of(0xff);

export interface Relay {
  /** Never resolves. Rejects if the relay breaks down, and when it is closed. */
  failure: Promise<never>;
  close(): void;
}

/**
 * Carries one direction of srsRAN's ZeroMQ radio link through `channel`: a receiver to the transmitter at `from`, and
 * a transmitter at `to`. The two ends wait for each other's samples, so each direction needs a relay of its own.
 */
export function startRelay(
  from: string,
  to: string,
  channel: (block: Float32Array) => Float32Array | Promise<Float32Array>,
): Relay {
  const source = new Request({ linger: 0 });
  const sink = new Reply({ linger: 0 });
  const carry = async (): Promise<never> => {
    source.connect(from);
    await sink.bind(to);
    for (;;) {
      await source.send(MORE);
      const heard = await channel(samplesOf((await source.receive())[0]));
      if (heard.length === 0) continue;
      await sink.receive();
      await sink.send(bufferOf(heard));
    }
  };
  return {
    failure: carry(),
    close() {
      source.close();
      sink.close();
    },
  };
}
