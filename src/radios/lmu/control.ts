import { Request } from 'zeromq';
import { z } from 'zod';
import { LocbedError } from '../../core/errors.js';
import { receiverSchema } from '../../lte/bursts.js';
import { withDeadline } from '../process/deadline.js';

const REPLY_S = 30;

const stateSchema = z.object({
  receiver: receiverSchema.and(z.object({ carrierHz: z.number(), sampleRateHz: z.number(), channels: z.int() })),
  running: z.boolean(),
  sentSamples: z.number(),
});

const replySchema = z.union([stateSchema, z.object({ error: z.string() })]);

export type FlowgraphState = z.infer<typeof stateSchema>;
export type FlowgraphRequest = { command: 'status' | 'stop' } | { command: 'capture'; samples: number };

/** One request to the flowgraph. Each has its own socket, as one that got no reply can never send again. */
export async function askFlowgraph(
  endpoint: string,
  request: FlowgraphRequest,
  signal?: AbortSignal,
): Promise<FlowgraphState> {
  const socket = new Request({ linger: 0 });
  try {
    socket.connect(endpoint);
    const late = (): string => `the LMU's flowgraph did not answer "${request.command}" within ${REPLY_S} s`;
    const [frame] = await withDeadline({ seconds: REPLY_S, signal, late }, async () => {
      await socket.send(JSON.stringify(request));
      return socket.receive();
    });
    const reply = parseReply(frame);
    if (!reply) throw new LocbedError(`what answers on ${endpoint} is not locbed's flowgraph`);
    if ('error' in reply) throw new LocbedError(`the LMU's flowgraph refused "${request.command}": ${reply.error}`);
    return reply;
  } finally {
    socket.close();
  }
}

function parseReply(frame: Buffer): z.infer<typeof replySchema> | undefined {
  try {
    return replySchema.parse(JSON.parse(frame.toString()));
  } catch {
    return undefined;
  }
}
