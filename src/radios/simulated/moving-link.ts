import { type Span, ticksIn } from '../../channel/span.js';
import type { Random } from '../../dsp/random.js';
import { COUNTER_PERIODS } from '../../wifi/ranging/counter.js';
import {
  rangingSignal,
  readCounter,
  Recorder,
  reversed,
  type SimulatedCapture,
  TIMESTAMP_JITTER_NS,
} from '../../sim/wifi/captures.js';
import { type Conditions, type Medium, RadioLink, type Signal } from '../../sim/wifi/radio-link.js';
import type { Router } from '../../sim/wifi/router.js';

/** An anchor's router, and a client's that moves. Every frame meets the channel of its own moment. */
export interface MovingLink {
  anchor: Router;
  client: Router;
  /** As the anchor receives it. */
  mediumAt: (timeS: number) => Medium;
  signal: Signal;
  conditions: Conditions;
  /** The same numbers for the same labels. */
  random: (...labels: (string | number)[]) => Random;
}

/** Nobody sets the routers' clocks, so they differ. */
const CLIENT_CLOCK_AHEAD_S = 1234.5;
/** How far into each exchange's time either end sends. */
const PHASES = { anchor: 0.25, client: 0.75 };

/** What the anchor captures in a span of time, of the frames that the client sends on all its streams. */
export function simulateMovingCsi(link: MovingLink, span: Span, framesPerS: number): SimulatedCapture {
  const { anchor, client, signal, conditions } = link;
  const recorder = new Recorder();
  for (const { number, timeS } of ticksIn(span, framesPerS)) {
    const random = link.random('csi', number);
    const frame = new RadioLink(client, anchor, link.mediumAt(timeS), signal, conditions).receive(timeS, random);
    if (frame) recorder.add(timeS, signal, frame, { transmitter: client.mac, sequenceNumber: number }, number);
  }
  return recorder.finish();
}

/** The anchor's capture and the client's, of the timestamped frames that each sends to the other. */
export function simulateMovingRanging(link: MovingLink, span: Span, exchangesPerS: number): SimulatedCapture[] {
  const signal = rangingSignal(link.signal);
  const period = COUNTER_PERIODS[signal.format];
  const [anchor, client] = (['anchor', 'client'] as const).map((end) => ({
    end,
    router: link[end],
    counterAtStart: link.random('counter', end).integer(period),
    phase: PHASES[end],
  }));
  const hear = (listener: typeof anchor, sender: typeof anchor): SimulatedCapture => {
    const stamp = (node: typeof anchor, timeNs: number, random: Random): number =>
      readCounter(node, period, random.normal(timeNs, TIMESTAMP_JITTER_NS));
    const recorder = new Recorder();
    for (const { number, timeS } of ticksIn(span, exchangesPerS, sender.phase)) {
      const random = link.random('ranging', sender.end, number);
      const medium = listener === anchor ? link.mediumAt(timeS) : reversed(link.mediumAt(timeS));
      const frame = new RadioLink(sender.router, listener.router, medium, signal, link.conditions).receive(
        timeS,
        random,
      );
      if (!frame) continue;
      const counters = {
        received: stamp(listener, timeS * 1e9 + frame.detectedNs + listener.router.latencyNs, random),
        sentBefore: number > 0 ? stamp(sender, (timeS - 1 / exchangesPerS) * 1e9, random) : undefined,
      };
      const label = { transmitter: sender.router.mac, sequenceNumber: number, counters };
      recorder.add(timeS + (listener === client ? CLIENT_CLOCK_AHEAD_S : 0), signal, frame, label, number);
    }
    return recorder.finish();
  };
  return [hear(anchor, client), hear(client, anchor)];
}
