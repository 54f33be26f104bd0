import type { Span } from '../../channel/span.js';
import { messageOf } from '../../core/errors.js';
import type { WalkPlan } from '../adapter.js';
import type { Child } from '../process/child.js';
import { nowS, waitUntil } from '../walk-time.js';
import { type Bench, type Haul, SETTLE_S } from './bench.js';
import type { Recorder, Router, RouterSurroundings } from './router.js';

/** A crystal that is 20 ppm off gains about a millisecond in this time. */
const CLOCK_CHECK_S = 60;
/** Without ranging the tools send a train of a given length, and the next one follows after a login. */
const TRAIN_S = 600;
/** Before a sender that has failed is started again. */
const RETRY_S = 1;

export interface WalkHaul extends Haul, Span {
  /** By anchor. Added to the times in its trace, it gives this computer's. */
  clockOffsetsS: Map<string, number>;
}

/** The recorders of one piece, and why the other listeners have none. */
interface Listening {
  recorders: Map<Router, Recorder>;
  failures: Map<Router, string>;
}

/**
 * Routers on a walk. They send from start to end. Each piece has a tcpdump of its own, which listens before that of
 * the piece before it is stopped, so the traces overlap and no frame falls between them.
 */
export class RouterWalk {
  readonly #closed = new AbortController();
  readonly #senders: Promise<void>[] = [];
  readonly #recorders = new Set<Recorder>();
  readonly #clocks = new Map<Router, { offsetS: number; checkedS: number }>();
  #listening: Listening | undefined;
  #startS = 0;
  /** The end may come while an earlier piece is fetched. */
  #endedS = Infinity;

  constructor(
    private readonly bench: Bench,
    private readonly around: Required<RouterSurroundings>,
    private readonly plan: WalkPlan,
    private readonly ended: AbortSignal,
  ) {
    ended.addEventListener('abort', () => (this.#endedS = nowS()));
  }

  /** Resolves when all listen and send. Call `close` whatever happens. */
  async start(): Promise<void> {
    const { bench, around } = this;
    const failures = await bench.bringUp();
    this.#listening = await this.#listen(failures);
    const anchors = around.toolkit.ranging ? bench.anchors.filter((anchor) => !failures.has(anchor)) : [];
    await Promise.all(
      [bench.client, ...anchors].map(
        (router) => new Promise<void>((sends) => this.#senders.push(this.#keepSending(router, sends))),
      ),
    );
    this.#startS = nowS();
  }

  async piece(directory: string): Promise<WalkHaul | undefined> {
    const [listening, startS] = [this.#listening, this.#startS];
    if (!listening || startS >= this.#endedS) return undefined;
    await waitUntil(startS + this.plan.pieceS, this.ended);
    const { recorders, failures } = listening;
    this.#listening = this.ended.aborted ? undefined : await this.#listen(new Map(), recorders);
    const endS = (this.#startS = Math.min(nowS(), this.#endedS));
    const clockOffsetsS = new Map([...this.#clocks].map(([router, { offsetS }]) => [router.name, offsetS]));
    try {
      await waitUntil(endS + SETTLE_S, this.around.signal);
      return { traces: await this.bench.fetch(recorders, failures, directory), failures, startS, endS, clockOffsetsS };
    } finally {
      await this.#stop([...recorders.values()]);
    }
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await Promise.all([...this.#senders, this.#stop([...this.#recorders])]);
  }

  async #listen(failures: Map<Router, string>, earlier?: Listening['recorders']): Promise<Listening> {
    const recorders = new Map<Router, Recorder>();
    await this.bench.onEach(this.bench.listeners(), failures, async (router) => {
      const recorder = await router.record(earlier?.get(router));
      this.#recorders.add(recorder);
      await this.#checkClock(router).catch(async (error: unknown) => {
        await this.#stop([recorder]);
        throw error;
      });
      recorders.set(router, recorder);
    });
    return { recorders, failures };
  }

  /** A piece is timed by its anchors' traces. */
  async #checkClock(router: Router): Promise<void> {
    if (router === this.bench.client || nowS() - (this.#clocks.get(router)?.checkedS ?? 0) < CLOCK_CHECK_S) return;
    this.#clocks.set(router, { offsetS: await router.clockOffsetS(), checkedS: nowS() });
  }

  /** Until the walk is closed. `tried` is called once the router sends, or has failed to. */
  async #keepSending(router: Router, tried: () => void): Promise<void> {
    const { toolkit, log, signal } = this.around;
    const closed = AbortSignal.any([this.#closed.signal, signal]);
    const whenClosed = new Promise<void>((resolve) => closed.addEventListener('abort', () => resolve()));
    for (let warned = ''; !closed.aborted;) {
      const retryS = nowS() + RETRY_S;
      let child: Child | undefined;
      try {
        child = await router.send(toolkit.send(Math.ceil(TRAIN_S / toolkit.sendSeconds)));
        tried();
        const status = await Promise.race([child.exited, whenClosed]);
        if (status !== undefined && (status !== 0 || toolkit.ranging)) throw child.error('ended early');
      } catch (error) {
        tried();
        if (!closed.aborted && warned !== messageOf(error)) log.warn((warned = messageOf(error)));
      } finally {
        await child?.stop();
      }
      await waitUntil(retryS, closed);
    }
    tried();
  }

  async #stop(recorders: readonly Recorder[]): Promise<void> {
    for (const recorder of recorders) this.#recorders.delete(recorder);
    await Promise.all(recorders.map(({ child }) => child.stop()));
  }
}
