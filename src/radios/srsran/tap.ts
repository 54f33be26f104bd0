/** What a receiver delivers on a walk, gathered while earlier pieces are stored. */
export class Tap<Item> {
  /** Why it has ended, if it has. */
  failure: { error: unknown } | undefined;
  readonly #stopped = new AbortController();
  readonly #done: Promise<void>;
  #held: { item: Item; streamS: number; lagS: number }[] = [];

  /** `follow` hands on each item with its time by the receiver's sample clock, until its signal is aborted. */
  constructor(
    follow: (add: (item: Item, streamS: number) => void, stopped: AbortSignal) => Promise<void>,
    clockS: () => number,
  ) {
    const add = (item: Item, streamS: number): void =>
      void this.#held.push({ item, streamS, lagS: clockS() - streamS });
    this.#done = follow(add, this.#stopped.signal).catch((error: unknown) => void (this.failure = { error }));
  }

  /** The walk's time at the receiver's sample 0. An item can only be late, so the promptest tells it best. */
  get originS(): number {
    return this.#held.reduce((least, { lagS }) => Math.min(least, lagS), Infinity);
  }

  hasPassed(timeS: number): boolean {
    return this.failure !== undefined || this.originS + (this.#held.at(-1)?.streamS ?? -Infinity) >= timeS;
  }

  /** Removes the items from before this time of the walk. */
  take(endS: number): { items: Item[]; originS: number } {
    const { originS } = this;
    const items = this.#held.filter(({ streamS }) => originS + streamS < endS).map(({ item }) => item);
    this.#held = this.#held.filter(({ streamS }) => originS + streamS >= endS);
    return { items, originS };
  }

  stop(): Promise<void> {
    this.#stopped.abort();
    return this.#done;
  }
}
