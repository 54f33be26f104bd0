import { InputError, messageOf } from '../../core/errors.js';
import type { ReceiverSettings } from '../../lte/bursts.js';
import { requireSameSettings } from '../../lte/calibration.js';
import { srsPeriodMs } from '../../lte/schedule.js';
import type { LmuBurst } from '../lmu/client.js';
import { CommandError } from '../process/child.js';
import { Chain, type ChainPlan } from './chain.js';
import { writeEnbRecording } from './enb-recording.js';
import { type LmuProcess, startLmu } from './lmu-process.js';
import type { HeardSrs } from './srs-feed.js';

/** The programs at one anchor, and the UE. It brings up whatever is down when it is asked to record. */
export class Station {
  /** Counts the starts of the LMU: its phases hold only until the next. */
  lmuStarts = 0;
  /** The same of the eNB and the UE, and their latency. */
  chainStarts = 0;
  #chain: Chain | undefined;
  #lmu: LmuProcess | undefined;

  constructor(readonly plan: ChainPlan) {}

  /** Runs `work` with everything up, and again after restarting what failed. */
  async persist<Result>(work: () => Promise<Result>): Promise<Result> {
    const { settings, context } = this.plan;
    for (let restarts = 0; ; restarts++) {
      try {
        await this.#bringUp();
        return await work();
      } catch (error) {
        context.signal.throwIfAborted();
        const isDown = !this.#chain || (settings.lmu !== undefined && !this.#lmu?.running);
        // A known cause stays, however often the programs are started.
        const isLasting = error instanceof InputError || (error instanceof CommandError && error.fix !== undefined);
        if (!isDown || isLasting || restarts >= settings.restarts) throw error;
        context.log.warn(`Restart ${restarts + 1} of ${settings.restarts}: ${messageOf(error)}`);
      }
    }
  }

  /** Lets the UE's timing come to rest. It counts SRS, since the virtual testbed has a time of its own. */
  async settle(): Promise<void> {
    const { settleS, cell } = this.plan.settings;
    await this.#onChain((chain) => chain.take(Math.ceil((1000 * settleS) / srsPeriodMs(cell))));
  }

  /** Writes a SigMF recording of the eNB's next SRS. */
  async recordEnb(file: string, soundings: number): Promise<void> {
    writeEnbRecording(file, await this.#onChain((chain) => chain.take(soundings)), this.plan);
  }

  /** The same of the LMU's. */
  async recordLmu(file: string, soundings: number): Promise<void> {
    try {
      await this.#lmu!.capture(file, soundings, this.#chain!.signal);
    } catch (error) {
      // If the eNB hears nothing either, the LMU is not to blame.
      await this.#onChain((chain) => chain.take(1));
      throw error;
    }
  }

  /** Hands on each SRS that the eNB hears, until `stopped` is aborted. */
  followEnb(onSrs: (srs: HeardSrs) => void, stopped: AbortSignal): Promise<void> {
    return this.#onChain((chain) => chain.follow(onSrs, stopped));
  }

  /** The same of the LMU. */
  followLmu(onBurst: (burst: LmuBurst) => void, stopped: AbortSignal): Promise<void> {
    return this.#lmu!.follow(onBurst, stopped);
  }

  get isLmuRunning(): boolean {
    return this.#lmu?.running ?? false;
  }

  /** Refuses phases that were measured with the LMU set otherwise than it now says it is. */
  async requireLmuSettings(holdsFor: ReceiverSettings, file: string): Promise<void> {
    await this.#bringUpLmu();
    requireSameSettings(holdsFor, await this.#lmu!.describe(), file);
  }

  async stop(): Promise<void> {
    await Promise.all([this.#chain?.stop(), this.#lmu?.stop()]);
  }

  /** The LMU comes first: it transmits nothing, so nothing has been sent if it fails. */
  async #bringUp(): Promise<void> {
    await this.#bringUpLmu();
    if (this.#chain) return;
    this.#chain = new Chain(this.plan, ++this.chainStarts);
    await this.#onChain((chain) => chain.start());
  }

  async #bringUpLmu(): Promise<void> {
    const { settings, bench, context } = this.plan;
    if (!settings.lmu || !bench.lmu || this.#lmu?.running) return;
    if (this.#lmu) context.log.warn('The LMU has ended: see lmu.log. It is started again.');
    this.#lmu = await startLmu(settings, { ...settings.lmu, ...bench.lmu }, context);
    this.lmuStarts++;
  }

  /** A chain that has failed once is taken down whole. */
  async #onChain<Result>(work: (chain: Chain) => Promise<Result>): Promise<Result> {
    const chain = this.#chain!;
    try {
      return await work(chain);
    } catch (error) {
      await chain.stop();
      this.#chain = undefined;
      throw error;
    }
  }
}
