import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Anchor } from '../../channel/site.js';
import { LocbedError, messageOf } from '../../core/errors.js';
import type { Child } from '../process/child.js';
import { type Recorder, Router, type RouterSurroundings } from './router.js';
import { checkTrace, type Trace } from './trace-check.js';

/** What one capture gave. Every router that was to listen is in one of the two. */
export interface Haul {
  traces: Map<Router, Trace>;
  failures: Map<Router, string>;
}

/** libpcap hands over the last packets only when its timeout of one second has passed. */
export const SETTLE_S = 1.2;

/** The routers of one radio, working together. */
export class Bench {
  readonly client: Router;
  /** Each is named after its anchor. */
  readonly anchors: Router[];

  constructor(
    anchors: readonly Anchor[],
    private readonly around: RouterSurroundings,
  ) {
    const { client, routers } = around.settings;
    this.client = new Router('the client', 'client', client, around);
    this.anchors = anchors.map(({ name }) => new Router(name, 'anchor', routers[name], around));
  }

  /** Starts the names of a router's files. Anchors' own names may be any text. */
  labelOf(router: Router): string {
    return router === this.client ? 'client' : `anchor${this.anchors.indexOf(router) + 1}`;
  }

  /** Brings up the client and these anchors at once. Gives why each anchor failed; the client's failure rejects. */
  async bringUp(anchors: readonly Router[] = this.anchors): Promise<Map<Router, string>> {
    const failures = new Map<Router, string>();
    await this.onEach([this.client, ...anchors], failures, (router) => router.bringUp());
    this.#needClient(failures);
    const senders = [this.client, ...(this.around.toolkit.ranging ? anchors : [])];
    for (const router of senders.filter((sender) => !failures.has(sender))) {
      const twin = senders.find((other) => !failures.has(other) && other.mac === router.mac)!;
      if (twin === router) continue;
      const fix = 'Give the routers IP addresses that differ in the last byte.';
      failures.set(router, `${router.name} and ${twin.name} would both send as ${router.mac}. ${fix}`);
    }
    return failures;
  }

  /** One capture on these anchors at once, `length` times as long as that of a point, into files in `directory`. */
  async capture(anchors: readonly Router[], directory: string, length = 1): Promise<Haul> {
    const { toolkit, signal } = this.around;
    const failures = await this.bringUp(anchors);
    const recorders = new Map<Router, Recorder>();
    try {
      await this.onEach(this.listeners(anchors), failures, async (router) =>
        recorders.set(router, await router.record()),
      );
      if (anchors.every((anchor) => failures.has(anchor))) return { traces: new Map(), failures };
      await this.#send(toolkit.ranging ? anchors.filter((anchor) => !failures.has(anchor)) : [], length);
      await sleep(SETTLE_S * 1000, undefined, { signal });
      return { traces: await this.fetch(recorders, failures, directory), failures };
    } finally {
      await Promise.all([...recorders.values()].map(({ child }) => child.stop()));
    }
  }

  /** Ranging needs the client's trace too. */
  listeners(anchors: readonly Router[] = this.anchors): Router[] {
    return [...anchors, ...(this.around.toolkit.ranging ? [this.client] : [])];
  }

  /** Ends these captures, and brings them into `directory`. It adds to `failures`. */
  async fetch(
    recorders: ReadonlyMap<Router, Recorder>,
    failures: Haul['failures'],
    directory: string,
  ): Promise<Haul['traces']> {
    const traces = new Map<Router, Trace>();
    await this.onEach([...recorders.keys()], failures, async (router) => {
      const file = join(directory, `${this.labelOf(router)}.pcap`);
      await router.fetch(recorders.get(router)!, file);
      traces.set(
        router,
        await checkTrace(file, router === this.client ? undefined : this.client.mac, this.around.toolkit),
      );
    });
    return traces;
  }

  /** An anchor that cannot send still gives its angle. */
  async #send(anchors: readonly Router[], length: number): Promise<void> {
    const { toolkit, settings, signal, log } = this.around;
    const seconds = length * toolkit.sendSeconds;
    const senders = new Map<Router, Child>();
    const failures = new Map<Router, string>();
    try {
      const start = async (router: Router) => senders.set(router, await router.send(toolkit.send(length)));
      await this.onEach([this.client, ...anchors], failures, start);
      this.#needClient(failures);
      if (!toolkit.ranging) await senders.get(this.client)!.finish({ deadlineS: seconds + settings.timeoutS, signal });
      else {
        await sleep(seconds * 1000, undefined, { signal });
        for (const [router, child] of senders) {
          if (!child.running) failures.set(router, child.error('ended early').message);
        }
        this.#needClient(failures);
      }
      for (const reason of failures.values()) log.warn(reason);
    } finally {
      await Promise.all([...senders.values()].map((child) => child.stop()));
    }
  }

  /** Runs `work` at once on those routers that have not failed yet, and notes who fails. */
  async onEach(
    routers: readonly Router[],
    failures: Map<Router, string>,
    work: (router: Router) => Promise<unknown>,
  ): Promise<void> {
    const working = routers.filter((router) => !failures.has(router));
    await Promise.all(working.map((router) => work(router).catch((error) => failures.set(router, messageOf(error)))));
    this.around.signal?.throwIfAborted();
  }

  #needClient(failures: Map<Router, string>): void {
    const reason = failures.get(this.client);
    if (reason !== undefined) throw new LocbedError(reason);
  }
}
