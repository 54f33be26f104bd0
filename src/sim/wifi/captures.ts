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
export const ROUTER_EPOCH_S = 1_487_000_000;
// Sizes from the UbiLocate authors' captures. After correction, a one-way time there scatters by 7.7 ns.
const CSI_INTERVAL_S = 8.16e-3;
const RANGING_INTERVAL_S = 4.19e-3;
const ARRAY_FRAME_PERIOD = 64;
const BACKOFF_S = 0.5e-3;
export const TIMESTAMP_JITTER_NS = 5.2;

/** Stands for tcpdump on one router. */
export class Recorder {
  readonly #packets: { timeS: number; data: Buffer }[] = [];
  #frames = 0;

  add(
    timeS: number,
    signal: Signal,
    frame: ReceivedFrame,
    label: Omit<FrameLabel, 'frameCounter'>,
    frameCounter = this.#frames,
  ): void {
    this.#frames++;
    const packets = encodeFrame(signal, frame, { ...label, frameCounter });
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
  const recorder = new Recorder();
  const firstNumber = random.integer(4096);
  for (let index = 0; index < frames; index++) {
    const timeS = index * CSI_INTERVAL_S + random.uniform(0, BACKOFF_S);
    const frame = link.receive(timeS, random);
    if (frame) recorder.add(timeS, signal, frame, { transmitter: from.mac, sequenceNumber: firstNumber + index });
  }
  return recorder.finish();
}

export interface RangingSession {
  /** A counter starts anywhere in its period, unless the time until its wrap is given. */
  nodes: readonly { router: Router; wrapsAfterS?: number }[];
  /** As node `a` receives it from a later node `b`. It serves both directions. */
  between: (a: number, b: number) => Medium;
  signal: Signal;
  /** As UbiLocate does: every 64th frame is the whole `signal`, and the frame after it is lost. */
  withArrayFrames?: boolean;
  conditions: Conditions;
  /** Per pair of nodes, if no frame is lost. */
  exchanges: number;
  /** Of the timestamps' usual jitter. Less gives the mean of a longer session for the work of a short one. */
  jitterShare?: number;
}

/** Ranging frames have one stream, and on 802.11ax the tones of 802.11ac: a quarter of the bytes for the same width. */
export function rangingSignal({ format, channel, plan }: Signal): Signal {
  return { format, channel, plan: plan.phy === 'he' ? tonePlan('vht', plan.widthMHz) : plan, antennas: 1, streams: 1 };
}

/** The same paths, as the other end receives them. Arrival and departure turn the phase in opposite senses (eq. 2.18). */
export function reversed(medium: Medium): Medium {
  return {
    ...medium,
    paths: medium.paths.map((path) => ({ ...path, aoaDeg: -(path.aodDeg ?? 0), aodDeg: -(path.aoaDeg ?? 0) })),
  };
}

/** A router's fast counter, which runs down at the rate of its own crystal. */
export function readCounter(node: { router: Router; counterAtStart: number }, period: number, timeNs: number): number {
  const ticks = Math.floor((timeNs * (1 + node.router.skewPpm * 1e-6)) / TICK_NS);
  return (((node.counterAtStart - ticks) % period) + period) % period;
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
    recorder: new Recorder(),
    listeners: [] as { node: number; single: RadioLink; array?: RadioLink }[],
  }));
  for (let a = 0; a < nodes.length; a++) {
    for (let b = a + 1; b < nodes.length; b++) {
      const medium = session.between(a, b);
      const listen = (from: number, to: number, through: Medium): void => {
        const link = (sent: Signal) =>
          new RadioLink(nodes[from].router, nodes[to].router, through, sent, session.conditions);
        const array = session.withArrayFrames ? link(session.signal) : undefined;
        nodes[from].listeners.push({ node: to, single: link(signal), array });
      };
      listen(a, b, reversed(medium));
      listen(b, a, medium);
    }
  }
  const jitterNs = (session.jitterShare ?? 1) * TIMESTAMP_JITTER_NS;
  const stamp = (node: (typeof nodes)[number], timeNs: number): number =>
    readCounter(node, period, random.normal(timeNs, jitterNs));
  // The last frame only carries the timestamp of the one before it.
  for (let round = 0; round <= session.exchanges; round++) {
    for (const sender of nodes) {
      const timeS = round * RANGING_INTERVAL_S + sender.slotS + random.uniform(0, BACKOFF_S);
      for (const { node, single, array } of sender.listeners) {
        const link = array && round % ARRAY_FRAME_PERIOD === ARRAY_FRAME_PERIOD - 1 ? array : single;
        const frame = link.receive(timeS, random);
        if (!frame || (array && round % ARRAY_FRAME_PERIOD === 0)) continue;
        const received = stamp(nodes[node], timeS * 1e9 + frame.detectedNs + nodes[node].router.latencyNs);
        nodes[node].recorder.add(timeS, link.signal, frame, {
          transmitter: sender.router.mac,
          sequenceNumber: sender.firstNumber + round,
          counters: { received, sentBefore: sender.sentBefore },
        });
      }
      sender.sentBefore = stamp(sender, timeS * 1e9);
    }
  }
  return nodes.map(({ recorder }) => recorder.finish());
}
