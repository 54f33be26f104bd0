import type { Random } from '../../dsp/random.js';
import { encodePcap } from '../../formats/pcap.js';
import { COUNTER_PERIODS, TICK_NS } from '../../wifi/ranging/counter.js';
import { tonePlan } from '../../wifi/tone-plan.js';
import { type Conditions, type Medium, RadioLink, type ReceivedFrame, type Signal } from './radio-link.js';
import { encodeFrame, type FrameLabel } from './records.js';
import type { Router } from './router.js';

export interface SimulatedCapture {
  pcap: Buffer;
  frames: number;
}

/** A router's clock is rarely set: this is February 2017, as in the real captures. */
const ROUTER_EPOCH_S = 1_487_000_000;
// Sizes from the UbiLocate authors' captures. After correction, a one-way time there scatters by 7.7 ns.
const CSI_INTERVAL_S = 8.16e-3;
export const RANGING_INTERVAL_S = 4.19e-3;
const BACKOFF_S = 0.5e-3;
const TIMESTAMP_JITTER_NS = 5.2;

/** Stands for tcpdump on one router. */
class Recorder {
  readonly #packets: { timeS: number; data: Buffer }[] = [];
  #frames = 0;

  constructor(private readonly signal: Signal) {}

  add(timeS: number, frame: ReceivedFrame, label: Omit<FrameLabel, 'frameCounter'>): void {
    const packets = encodeFrame(this.signal, frame, { ...label, frameCounter: this.#frames++ });
    for (const data of packets) this.#packets.push({ timeS: ROUTER_EPOCH_S + timeS, data });
  }

  finish(): SimulatedCapture {
    return { pcap: encodePcap(this.#packets), frames: this.#frames };
  }
}

export interface CsiSession {
  from: Router;
  to: Router;
  medium: Medium;
  signal: Signal;
  conditions: Conditions;
  frames: number;
}

/** What one router captures while another sends a train of frames. */
export function simulateCsi(session: CsiSession, random: Random): SimulatedCapture {
  const { from, to, medium, signal, conditions, frames } = session;
  const link = new RadioLink(from, to, medium, signal, conditions);
  const recorder = new Recorder(signal);
  const firstNumber = random.integer(4096);
  for (let index = 0; index < frames; index++) {
    const timeS = index * CSI_INTERVAL_S + random.uniform(0, BACKOFF_S);
    const frame = link.receive(timeS, random);
    if (frame) recorder.add(timeS, frame, { transmitter: from.mac, sequenceNumber: firstNumber + index });
  }
  return recorder.finish();
}

export interface RangingSession {
  /** A counter starts anywhere in its period, unless the time until its wrap is given. */
  nodes: readonly { router: Router; wrapsAfterS?: number }[];
  /** Between the first antennas of two nodes, `a` before `b`. It serves both directions. */
  between: (a: number, b: number) => Medium;
  signal: Pick<Signal, 'format' | 'channel' | 'plan'>;
  conditions: Conditions;
  /** Per pair of nodes, if no frame is lost. */
  exchanges: number;
}

/** Ranging frames have one stream, and on 802.11ax the tones of 802.11ac: a quarter of the bytes for the same width. */
export function rangingSignal({ format, channel, plan }: RangingSession['signal']): Signal {
  return { format, channel, plan: plan.phy === 'he' ? tonePlan('vht', plan.widthMHz) : plan, antennas: 1, streams: 1 };
}

/** What each node captures while all of them broadcast timestamped frames (thesis section 4.3.3). */
export function simulateRanging(session: RangingSession, random: Random): SimulatedCapture[] {
  const signal = rangingSignal(session.signal);
  const period = COUNTER_PERIODS[signal.format];
  const nodes = session.nodes.map(({ router, wrapsAfterS }, index) => ({
    router,
    counterAtStart: wrapsAfterS === undefined ? random.integer(period) : Math.round((wrapsAfterS * 1e9) / TICK_NS),
    firstNumber: random.integer(4096),
    slotS: (index * RANGING_INTERVAL_S) / session.nodes.length,
    sentBefore: undefined as number | undefined,
    recorder: new Recorder(signal),
    listeners: [] as { node: number; link: RadioLink }[],
  }));
  for (let a = 0; a < nodes.length; a++) {
    for (let b = a + 1; b < nodes.length; b++) {
      const medium = session.between(a, b);
      const link = (from: number, to: number): RadioLink =>
        new RadioLink(nodes[from].router, nodes[to].router, medium, signal, session.conditions);
      nodes[a].listeners.push({ node: b, link: link(a, b) });
      nodes[b].listeners.push({ node: a, link: link(b, a) });
    }
  }
  const readCounter = ({ router, counterAtStart }: (typeof nodes)[number], timeNs: number): number => {
    const ticks = Math.floor((random.normal(timeNs, TIMESTAMP_JITTER_NS) * (1 + router.skewPpm * 1e-6)) / TICK_NS);
    return (((counterAtStart - ticks) % period) + period) % period;
  };
  // The last frame only carries the timestamp of the one before it.
  for (let round = 0; round <= session.exchanges; round++) {
    for (const sender of nodes) {
      const timeS = round * RANGING_INTERVAL_S + sender.slotS + random.uniform(0, BACKOFF_S);
      for (const { node, link } of sender.listeners) {
        const frame = link.receive(timeS, random);
        if (!frame) continue;
        const received = readCounter(nodes[node], timeS * 1e9 + frame.detectedNs + nodes[node].router.latencyNs);
        nodes[node].recorder.add(timeS, frame, {
          transmitter: sender.router.mac,
          sequenceNumber: sender.firstNumber + round,
          counters: { received, sentBefore: sender.sentBefore },
        });
      }
      sender.sentBefore = readCounter(sender, timeS * 1e9);
    }
  }
  return nodes.map(({ recorder }) => recorder.finish());
}
