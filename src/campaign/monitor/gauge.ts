import type { Anchor } from '../../channel/site.js';
import { mean } from '../../dsp/statistics.js';
import type { Fix } from '../../locate/fusion.js';
import { correctAnchor } from '../../site/apply.js';
import type { Setup } from '../estimation/setup.js';
import { methodLabel } from '../methods.js';
import { failedLink, type Reading } from './reader.js';
import type { Capture, Source } from './source.js';
import type { AnchorState, RadioState } from './state.js';
import { Trace } from './trace.js';

/** The frame rate is taken over so many estimated captures. */
const RATE_CAPTURES = 10;

/** The frames that each anchor gave in one capture. */
interface Arrivals extends Pick<Capture, 'ordinal' | 'endMs'> {
  frames: Map<string, number>;
}

/** Keeps one radio's newest reading, and its counts. */
export class Gauge {
  readonly #captures = { estimated: 0, dropped: 0, failed: 0 };
  readonly #droppedFrames = new Map<string, number>();
  #ordinal = 0;
  #arrivals: Arrivals[] = [];
  readonly #trace = new Trace();
  #latest: { capture: Capture; reading: Reading; fix?: Fix; latencyMs: number } | undefined;
  #failure: { reason: string; atMs: number } | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly method: string,
  ) {}

  /** Why the radio is down. */
  get failure(): string | undefined {
    return this.#failure?.reason;
  }

  fail(reason: string): void {
    this.#captures.failed++;
    this.#failure = { reason, atMs: performance.now() };
    this.#latest = undefined;
    this.#arrivals = [];
  }

  drop(): void {
    this.#captures.dropped++;
  }

  /** A capture that has no fix of its own gets none from the track either, so that a lost link shows at once. */
  record(capture: Capture, reading: Reading, isTracked: boolean): void {
    this.#captures.estimated++;
    const droppedCaptures = capture.ordinal - this.#ordinal - 1;
    this.#ordinal = capture.ordinal;
    // What was captured before a failure must not bring the radio back.
    if (this.#failure && capture.endMs < this.#failure.atMs) return;
    this.#failure = undefined;
    const own = reading.verdict.fix;
    const fix = own && (isTracked ? this.#trace.track(reading, capture.endMs) : this.#trace.add(own));
    this.#latest = { capture, reading, fix, latencyMs: performance.now() - capture.endMs };

    const frames = new Map([...reading.links].map(([anchor, link]) => [anchor, link.frames]));
    for (const [anchor, count] of frames) {
      this.#droppedFrames.set(anchor, (this.#droppedFrames.get(anchor) ?? 0) + droppedCaptures * count);
    }
    const { ordinal, endMs } = capture;
    this.#arrivals = [...this.#arrivals, { ordinal, endMs, frames }].slice(-RATE_CAPTURES);
  }

  state({ restarts, planned }: Source): RadioState {
    const { name, adapter, technology, simulated } = this.setup.set;
    const { capture, reading, fix, latencyMs } = this.#latest ?? {};
    return {
      ...{ name, adapter, technology, simulated },
      method: methodLabel(this.method),
      status: this.#failure ? 'down' : reading ? 'up' : 'waiting',
      captures: { ...this.#captures },
      restarts,
      ageS: capture && (performance.now() - capture.endMs) / 1000,
      latencyMs,
      client: capture?.point.xM === undefined ? undefined : capture.point,
      replaying: planned.description.recorded ? capture?.point.name : undefined,
      fix,
      captureFix: reading?.verdict.fix,
      reason: this.failure ?? reading?.verdict.reason,
      uncalibrated: reading?.observations.some(({ uncalibrated }) => uncalibrated) ?? false,
      trail: this.#trace.trail,
      anchors: this.setup.anchors.map((anchor) => this.#anchorState(anchor, reading)),
    };
  }

  #anchorState(anchor: Anchor, reading: Reading | undefined): AnchorState {
    const { site } = this.setup;
    const { aoaDeg, rangeM } = reading?.observations.find((seen) => seen.anchor === anchor.name) ?? {};
    return {
      ...(site ? correctAnchor(anchor, site.corrections) : anchor),
      framesPerS: this.#framesPerS(anchor.name),
      droppedFrames: this.#droppedFrames.get(anchor.name) ?? 0,
      aoaDeg,
      rangeM,
      ...(reading?.links.get(anchor.name) ?? failedLink(reading && 'nothing was recorded')),
    };
  }

  #framesPerS(anchor: string): number | undefined {
    if (this.#arrivals.length < 2) return undefined;
    const [first, last] = [this.#arrivals[0], this.#arrivals.at(-1)!];
    const capturesPerS = (1000 * (last.ordinal - first.ordinal)) / (last.endMs - first.endMs);
    return capturesPerS * mean(this.#arrivals.map(({ frames }) => frames.get(anchor) ?? 0));
  }
}
