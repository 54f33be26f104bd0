import type { Path } from '../../../channel/path.js';
import { Random } from '../../../dsp/random.js';
import { dbToAmplitude, dbToPower, LIGHT_M_PER_NS } from '../../../dsp/units.js';
import type { RadioContext } from '../../adapter.js';
import type { Wiring } from '../bench.js';
import { type End, type FrontEnd, sampleRateHz, type SrsranSettings } from '../settings.js';
import { VirtualArray } from './array.js';
import { ChannelFilter } from './channel-filter.js';
import { noiseAdder } from './noise.js';
import { startRelay } from './relay.js';

export const FRONT_END = { device: 'zmq', txGainDb: 20, rxGainDb: 20, timeAdvanceSamples: 0 } satisfies FrontEnd;
export const CLEAR_SIGHT_M = 3;
/** One path from broadside, which reaches all of the LMU's inputs alike, as through a splitter. */
export const CLEAR_SIGHT: Path[] = [{ gain: { re: 1, im: 0 }, delayNs: CLEAR_SIGHT_M / LIGHT_M_PER_NS, aoaDeg: 0 }];

/** srsue scales each subframe to a peak near 1, which leaves an SRS about this strong. */
const SRS_RMS = 0.4 * dbToAmplitude(FRONT_END.txGainDb);
/** Of the LMU's full scale. */
const LMU_RMS = 0.1;

/** What lies between the antennas of the eNB, the UE and the LMU. */
export class Air {
  readonly array: VirtualArray | undefined;
  readonly #addNoise: (block: Float32Array) => Float32Array;
  #paths = { downlink: CLEAR_SIGHT, uplink: CLEAR_SIGHT };
  #wirings = 0;

  constructor(
    private readonly settings: SrsranSettings,
    { seed, radioName }: RadioContext,
    readonly endpoint: (name: string) => string,
  ) {
    this.#addNoise = noiseAdder(
      new Random(seed, radioName, 'noise'),
      SRS_RMS ** 2 / dbToPower(settings.emulation.snrDb),
    );
    const digitize = (block: Float32Array): Float64Array =>
      new Float64Array(this.#addNoise(block)).map((value) => (value * LMU_RMS) / SRS_RMS);
    this.array = settings.lmu && new VirtualArray(settings, settings.lmu, new Random(seed, radioName, 'lmu'), digitize);
    this.carry(CLEAR_SIGHT, CLEAR_SIGHT);
  }

  carry(downlink: Path[], uplink: Path[]): void {
    this.#paths = { downlink, uplink };
    this.connectArrayTo('antennas');
  }

  connectArrayTo(input: 'splitter' | 'antennas'): void {
    this.array?.receive(input === 'splitter' ? CLEAR_SIGHT : this.#paths.uplink);
  }

  /** New sockets, and clocks that start afresh, for one life of the eNB and the UE. */
  wire(): Wiring {
    const life = ++this.#wirings;
    const port = (name: string): string => this.endpoint(`${name}-${life}`);
    const rateHz = sampleRateHz(this.settings);
    const { clockOffsetPpm } = this.settings.emulation;
    // What the UE's clock gains on the way down it loses on the way up. Only its rounding to whole samples is left.
    const [down, up] = [new ChannelFilter(rateHz, clockOffsetPpm), new ChannelFilter(rateHz, -clockOffsetPpm)];
    const relays = [
      startRelay(port('enb-tx'), port('ue-rx'), (block) => down.push(block, this.#paths.downlink)),
      startRelay(port('ue-tx'), port('enb-rx'), async (block) => {
        await this.array?.push(block);
        return this.#addNoise(up.push(block, this.#paths.uplink));
      }),
    ];
    const frontEnd = (end: End): FrontEnd => ({
      ...FRONT_END,
      deviceArgs: `tx_port=${port(`${end}-tx`)},rx_port=${port(`${end}-rx`)},id=${end},base_srate=${rateHz}`,
    });
    return {
      enb: frontEnd('enb'),
      ue: frontEnd('ue'),
      srs: { bind: port('srs'), connect: port('srs'), forwards: [] },
      failure: Promise.race(relays.map(({ failure }) => failure)),
      close: () => relays.forEach((relay) => relay.close()),
    };
  }
}
