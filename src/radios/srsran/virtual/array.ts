import { XPublisher } from 'zeromq';
import { type Path, rxSteering } from '../../../channel/path.js';
import { lineLayout, type SoundingLayout } from '../../../channel/sounding.js';
import { multiply } from '../../../dsp/complex.js';
import type { Random } from '../../../dsp/random.js';
import { encodeChannels } from '../../../formats/iq.js';
import { drawChain, type ReceiveChain } from '../../../sim/lte/hardware.js';
import { type LmuSettings, sampleRateHz, type SrsranSettings } from '../settings.js';
import { ChannelFilter } from './channel-filter.js';
import { Resampler } from './resampler.js';

const ANTENNAS = 4;
/** A flowgraph that stops reading holds up the uplink for this long per block, and then loses the block. */
const PATIENCE_MS = 5000;

/** The LMU's antennas and analogue chains: what the flowgraph would get from its X310. */
export class VirtualArray {
  readonly #socket = new XPublisher({ linger: 0, noDrop: true, sendHighWaterMark: 16, sendTimeout: PATIENCE_MS });
  readonly #layout: SoundingLayout;
  readonly #resampler: Resampler;
  readonly #chains: (ReceiveChain & { filter: ChannelFilter; paths: Path[] })[];
  #listeners = 0;

  /** `finish` adds the noise and sets the level. */
  constructor(
    settings: SrsranSettings,
    lmu: LmuSettings,
    random: Random,
    private readonly finish: (block: Float32Array) => Float64Array,
  ) {
    this.#layout = lineLayout({
      carrierHz: settings.uplinkHz,
      toneOffsetsHz: [],
      rx: ANTENNAS,
      rxSpacingM: lmu.rxSpacingM,
    });
    this.#resampler = new Resampler(sampleRateHz(settings), lmu.sampleRateHz);
    this.#chains = Array.from({ length: ANTENNAS }, () => ({
      ...drawChain(random),
      filter: new ChannelFilter(lmu.sampleRateHz),
      paths: [],
    }));
  }

  async bind(endpoint: string): Promise<void> {
    await this.#socket.bind(endpoint);
    // Closing the socket ends the count.
    this.#countListeners().catch(() => undefined);
  }

  /** From now on, the UE reaches the antennas along these paths. */
  receive(paths: readonly Path[]): void {
    const steerings = paths.map(({ aoaDeg = 0 }) => rxSteering(this.#layout, aoaDeg));
    this.#chains.forEach((chain, antenna) => {
      chain.paths = paths.flatMap((path, p) => {
        const gain = multiply(path.gain, { re: steerings[p][2 * antenna], im: steerings[p][2 * antenna + 1] });
        return chain.taps.map((tap) => ({ gain: multiply(gain, tap.gain), delayNs: path.delayNs + tap.delayNs }));
      });
    });
  }

  /** Takes what the UE sends. The flowgraph listens only during a capture, and nothing is computed between. */
  async push(block: Float32Array): Promise<void> {
    if (this.#listeners === 0) return;
    const resampled = this.#resampler.push(block);
    const channels = this.#chains.map(({ filter, paths }) => this.finish(filter.push(resampled, paths)));
    if (resampled.length > 0) await this.#socket.send(encodeChannels('ci16_le', channels)).catch(() => undefined);
  }

  close(): void {
    this.#socket.close();
  }

  async #countListeners(): Promise<void> {
    for await (const [event] of this.#socket) this.#listeners += event[0] === 1 ? 1 : -1;
  }
}
