import type { MeasurementPoint } from '../../channel/site.js';
import type { Log } from '../../core/log.js';
import type { EstimationJob } from '../estimation/job.js';
import type { Ledger } from '../estimation/ledger.js';
import type { Setup } from '../estimation/setup.js';
import { tracebackWarnings } from '../outside/tracebacks.js';
import { declaredHeightM } from '../site.js';
import type { FusedGauge } from './fused-gauge.js';
import { Gauge } from './gauge.js';
import { NewestOnly } from './newest-only.js';
import { type Pool, readCapture } from './reader.js';
import { type Capture, discard, type Source } from './source.js';
import type { RadioState } from './state.js';

/** What the radios of one monitor share. */
export interface Workshop {
  ledger: Ledger;
  pool: Pool;
  log: Log;
  fused: readonly FusedGauge[];
  /** Called when a radio's state has changed. */
  changed(): void;
  /** Ends the monitor with this error. */
  abort(error: unknown): void;
}

/** Where the client is for one capture. `index` is set if that is one of the campaign's points. */
export interface Stop {
  point: MeasurementPoint;
  index?: number;
}

/** The rest of a failure's text is a program's output, which differs every time. */
const firstLine = (failure?: string): string | undefined => failure?.split('\n')[0];

/** One radio, from its captures to its state. */
export class Lane {
  readonly #gauge: Gauge;
  readonly #method: string;
  readonly #queue = new NewestOnly<[Capture, number | undefined]>((item) => this.#estimate(...item));

  constructor(
    readonly source: Source,
    private readonly setup: Setup,
    private readonly workshop: Workshop,
  ) {
    this.#method = setup.methods.includes('default') ? 'default' : setup.methods[0];
    this.#gauge = new Gauge(setup, this.#method);
  }

  get state(): RadioState {
    return this.#gauge.state(this.source);
  }

  /** Settles when the radio is quiet again. The estimate follows by itself. */
  async capture({ point, index }: Stop): Promise<void> {
    const capture = await this.source.capture(point);
    if (typeof capture === 'string') {
      const isNews = firstLine(capture) !== firstLine(this.#gauge.failure);
      if (isNews) this.workshop.log.warn(`${this.setup.set.name} is down: ${capture}`);
      this.#gauge.fail(capture);
      return this.workshop.changed();
    }
    const [dropped] = this.#queue.offer([capture, index]) ?? [];
    if (!dropped) return;
    discard(dropped);
    this.#gauge.drop();
  }

  idle(): Promise<void> {
    return this.#queue.idle();
  }

  #jobAt(pointIndex: number | undefined): EstimationJob {
    const { setIndex, campaign, anchors } = this.setup;
    const job = this.workshop.ledger.jobFor({ setIndex, pointIndex: 0 });
    const [first] = job.variants;
    const heightM = pointIndex === undefined ? campaign.clientHeightM : declaredHeightM(campaign, pointIndex);
    return { ...job, variants: [{ ...first, methods: [this.#method], scene: { ...first.scene, anchors, heightM } }] };
  }

  async #estimate(capture: Capture, pointIndex: number | undefined): Promise<void> {
    const { workshop } = this;
    try {
      const reading = await readCapture(workshop.pool, this.setup, this.#jobAt(pointIndex), capture);
      tracebackWarnings(workshop.log, workshop.ledger.tracebacks)(reading.tracebacks);
      const wasDown = this.#gauge.failure !== undefined;
      const isTracked = this.#method === 'default' && pointIndex === undefined;
      this.#gauge.record(capture, reading, isTracked);
      for (const fused of workshop.fused) fused.record(this.setup.set.name, reading, capture.endMs);
      if (wasDown && this.#gauge.failure === undefined) workshop.log.info(`${this.setup.set.name} is back`);
      workshop.changed();
      discard(capture);
    } catch (error) {
      workshop.abort(error);
    }
  }
}
