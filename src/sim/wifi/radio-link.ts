import type { Path } from '../../channel/path.js';
import { energy, fromPolar, multiplyInPlace, power } from '../../dsp/complex.js';
import type { Random } from '../../dsp/random.js';
import { argMax, mean } from '../../dsp/statistics.js';
import { dbToPower, powerToDb, THERMAL_NOISE_DBM_PER_HZ, toRadians } from '../../dsp/units.js';
import { multiplyAllInPlace } from '../../dsp/vectors.js';
import type { WifiChannel } from '../../wifi/chanspec.js';
import { fftSubcarriers } from '../../wifi/csi-frame.js';
import { stockResponse } from '../../wifi/ranging/stock-response.js';
import { type TonePlan, transmitPhasors } from '../../wifi/tone-plan.js';
import { airChannels } from '../air.js';
import { extractChain } from './extractor.js';
import { chainResponse, type Router } from './router.js';

/** What is sent, and how many antennas listen. */
export interface Signal {
  format: 'ubilocate' | 'ax-csi';
  channel: WifiChannel;
  plan: TonePlan;
  antennas: number;
  streams: number;
}

export interface Conditions {
  /** Of all streams together. */
  txPowerDbm: number;
  noiseFigureDb: number;
  /** Per tone and chain. Takes the place of the link budget, so that no frame is too weak. */
  snrDb?: number;
  /** Frames lost to collisions, whatever their strength. */
  frameLossRate: number;
  /** Frames in which the phase of one core is off by about a quarter turn. */
  phaseJumpRate: number;
}

/** What lies between two routers' connectors. A cable has no antennas. */
export interface Medium {
  paths: readonly Path[];
  isCable?: boolean;
}

export interface ReceivedFrame {
  /** The packed words of each chain, by core and then stream, in FFT order. */
  words: Uint32Array;
  rssiDbm: number[];
  /** When the receiver took the frame to start, after it was sent. The channel's delays count from here. */
  detectedNs: number;
}

/** The lowest rate gets through half of the time at this SNR: what IEEE 802.11's sensitivity table allows for. */
const SENSITIVITY = { snrDb: 4, slopeDb: 0.5 };
// Sizes from the UbiLocate authors' captures.
const DISTORTION_DB = -40;
const CORE_JITTER = { gainDb: 0.2, phaseDeg: 0.25 };
const DETECTION = { meanNs: 27, spanNs: 50, mimoSpanNs: 88, sigmaNs: 4, outlierRate: 0.005, outlierNs: 180 };
const PHASE_JUMP_DEG = 100;
const RSSI_SIGMA_DB = 0.5;
/** Stream 0 holds the pilots of all streams. */
const MIMO_PILOT_GAIN = 3;

/** One direction between two routers, while nothing moves. */
export class RadioLink {
  /** Noise-free, on every bin, by core and then stream; scaled to a mean power of 1, as gain control leaves it. */
  readonly #chains: Float64Array[];
  readonly #corePowersDbm: number[];
  readonly #noiseSigma: number;
  readonly #receiveRate: number;
  readonly #strongestNs: number;
  readonly #carrierOffsetHz: number;

  constructor(
    from: Router,
    to: Router,
    medium: Medium,
    readonly signal: Signal,
    private readonly conditions: Conditions,
  ) {
    const { plan, antennas, streams } = signal;
    const { txPowerDbm, noiseFigureDb, snrDb: fixedSnrDb, frameLossRate } = conditions;
    this.#chains = noiseFreeChains(from, to, medium, signal);
    const gains = this.#chains.map((chain) => energy(chain) / plan.used.length);
    this.#corePowersDbm = Array.from(
      { length: antennas },
      (_, core) => txPowerDbm + powerToDb(mean(gains.slice(core * streams, (core + 1) * streams))),
    );
    // Streams share the power, and each is measured over as many training symbols as there are streams.
    const noiseDbm = THERMAL_NOISE_DBM_PER_HZ + powerToDb(plan.used.length * plan.spacingHz) + noiseFigureDb;
    const budgetSnrDb = txPowerDbm + powerToDb(mean(gains)) - noiseDbm;
    const noisePower =
      fixedSnrDb === undefined ? dbToPower(-budgetSnrDb) + dbToPower(DISTORTION_DB) : dbToPower(-fixedSnrDb);
    this.#noiseSigma = Math.sqrt(noisePower / 2);
    const missOdds = fixedSnrDb === undefined ? Math.exp((SENSITIVITY.snrDb - budgetSnrDb) / SENSITIVITY.slopeDb) : 0;
    this.#receiveRate = (1 - frameLossRate) / (1 + missOdds);
    this.#strongestNs = medium.paths[argMax(medium.paths.map(({ gain }) => power(gain)))].delayNs;
    this.#carrierOffsetHz = (from.skewPpm - to.skewPpm) * 1e-6 * signal.channel.carrierHz;
    const scale = 1 / Math.sqrt(mean(gains));
    this.#chains.forEach((chain, index) => {
      for (let i = 0; i < chain.length; i++) chain[i] *= scale;
      const pilotGain = streams === 1 ? 1 : index % streams === 0 ? MIMO_PILOT_GAIN : 0;
      for (const k of plan.pilots) multiplyInPlace(chain, k + plan.fftSize / 2, pilotGain, 0);
    });
  }

  /** The frame that was sent at this time, unless it is lost. */
  receive(timeS: number, random: Random): ReceivedFrame | undefined {
    if (!(random.uniform() < this.#receiveRate)) return undefined;
    const { plan, antennas, streams } = this.signal;
    const detectedNs = this.#strongestNs + detectionDelayNs(streams, random);
    const stepRad = 2 * Math.PI * plan.spacingHz * detectedNs * 1e-9;
    const lowestBinRad = (-stepRad * plan.fftSize) / 2;
    // The oscillators drift apart between frames, and each wanders on its own.
    const commonRad = lowestBinRad + 2 * Math.PI * this.#carrierOffsetHz * timeS + random.normal(0, 1);
    const jumpedCore = antennas > 1 && random.uniform() < this.conditions.phaseJumpRate ? random.integer(antennas) : -1;
    const words = new Uint32Array(this.#chains.length * plan.fftSize);
    for (let core = 0; core < antennas; core++) {
      const errorDeg = random.normal(core === jumpedCore ? PHASE_JUMP_DEG : 0, CORE_JITTER.phaseDeg);
      const amplitude = Math.sqrt(dbToPower(random.normal(0, CORE_JITTER.gainDb)));
      const turn = { amplitude, phaseRad: commonRad + toRadians(errorDeg), stepRad };
      for (let chain = core * streams; chain < (core + 1) * streams; chain++) {
        const chainWords = words.subarray(chain * plan.fftSize, (chain + 1) * plan.fftSize);
        extractChain(this.#chains[chain], turn, this.#noiseSigma, random, chainWords);
      }
    }
    return { words, detectedNs, rssiDbm: this.#corePowersDbm.map((dbm) => random.normal(dbm, RSSI_SIGMA_DB)) };
  }
}

/** The detector locks to the strongest path, on a coarse grid of its own. */
function detectionDelayNs(streams: number, random: Random): number {
  const spanNs = streams > 1 ? DETECTION.mimoSpanNs : DETECTION.spanNs;
  const outlierNs = random.uniform() < DETECTION.outlierRate ? random.uniform(0, DETECTION.outlierNs) : 0;
  return random.normal(DETECTION.meanNs, DETECTION.sigmaNs) + random.uniform(-spanNs / 2, spanNs / 2) - outlierNs;
}

/** What the oscillator leaks into the bin at the carrier, against the signal. */
const CARRIER_LEAK = 0.04;

const shapings = new WeakMap<TonePlan, Float64Array[]>();

/** Filters, tone rotation and cyclic shift: what every router does to a stream. Zero on the tones that are not sent. */
function streamShaping(plan: TonePlan, stream: number): Float64Array {
  const known = shapings.get(plan) ?? [];
  shapings.set(plan, known);
  if (stream in known) return known[stream];
  const filters = stockResponse(
    plan.used.map((k) => k * plan.spacingHz),
    plan.widthMHz * 1e6,
  );
  multiplyAllInPlace(filters, transmitPhasors(plan, plan.used, stream));
  known[stream] = new Float64Array(2 * plan.fftSize);
  plan.used.forEach((k, tone) => known[stream].set(filters.subarray(2 * tone, 2 * tone + 2), 2 * k + plan.fftSize));
  return known[stream];
}

const binOffsets = new WeakMap<TonePlan, ArrayLike<number>>();

/** On every bin, by core and then stream. */
export function noiseFreeChains(from: Router, to: Router, medium: Medium, signal: Signal): Float64Array[] {
  const { plan, antennas, streams } = signal;
  const toneOffsetsHz = binOffsets.get(plan) ?? fftSubcarriers(plan.fftSize).map((k) => k * plan.spacingHz);
  binOffsets.set(plan, toneOffsetsHz);
  const lineOf = ({ isCoupled, rxChains }: Router, inUse: number) => ({
    antennas: inUse,
    coupledAmong: isCoupled && !medium.isCable ? rxChains.length : undefined,
  });
  const air = airChannels(medium.paths, toneOffsetsHz, lineOf(to, antennas), lineOf(from, streams));
  return Array.from({ length: antennas * streams }, (_, index) => {
    const [core, stream] = [Math.floor(index / streams), index % streams];
    const { re, im } = fromPolar(1, medium.isCable ? 0 : to.antennaPhasesRad[core] + from.antennaPhasesRad[stream]);
    const chain = air[elementOf(to, core, antennas) * streams + elementOf(from, stream, streams)];
    for (let bin = 0; bin < plan.fftSize; bin++) multiplyInPlace(chain, bin, re, im);
    multiplyAllInPlace(chain, streamShaping(plan, stream));
    multiplyAllInPlace(chain, chainResponse(from.txChains[stream], plan));
    multiplyAllInPlace(chain, chainResponse(to.rxChains[core], plan));
    chain[plan.fftSize] = CARRIER_LEAK * Math.sqrt(energy(chain) / plan.used.length);
    return chain;
  });
}

/** Only a whole array can be wired out of order. */
function elementOf({ elements }: Router, core: number, inUse: number): number {
  return elements?.length === inUse ? elements[core] : core;
}
