import type { Path } from '../../channel/path.js';
import { type Span, ticksIn } from '../../channel/span.js';
import type { Random } from '../../dsp/random.js';
import { LIGHT_M_PER_S } from '../../dsp/units.js';
import { type Burst, writeBursts } from '../../lte/bursts.js';
import type { Cell } from '../../lte/cell.js';
import { nextOccasion, TTI_COUNT, wrapTti } from '../../lte/schedule.js';
import { SUBCARRIER_HZ, SUBCARRIERS_PER_PRB, SUBFRAME_S, srsSymbols, SYMBOL_S, TS_S } from '../../lte/srs.js';
import { DRIFT } from '../parameters.js';
import { EXACT, type Simulation } from '../settings.js';
import { drawChain, drawFrontEnd, driftedChain, type ReceiveChain } from './hardware.js';
import { cellRateHz, type LteSimulation, simulatedCell } from './settings.js';
import { downlinkArrivalS, nearestUeSampleS, timingAdvanceTs, type UeClock } from './ue-timing.js';
import { receiveBursts, type Receiver, type Transmission } from './uplink.js';

const PSS_BANDWIDTH_HZ = 62 * SUBCARRIER_HZ;
/** What is left of the radios' delays after srsRAN's own allowance for them. Assumed. */
const LATENCY_SIGMA_S = 100e-9;
/** A UE corrects its carrier to the downlink's within 0.1 ppm (TS 36.101 6.5.1). */
const UE_FREQUENCY_ERROR = 0.1e-6;
/** A crystal's drift changes with its temperature, by up to this share between points. */
const DRIFT_SPREAD = 0.3;
/** Between two SRS (TS 36.213 table 8.2-1). */
const LONGEST_PERIOD_S = 0.32;

/** An eNB with an LMU beside it. None of this is written to a capture: calibration has to find it. */
export interface Station {
  enbChain: ReceiveChain;
  lmuChains: ReceiveChain[];
  /** Of eNB and UE together, over a round trip. */
  latencyS: number;
}

export function drawStation({ antennas, antennaErrorDeg }: LteSimulation, random: Random, simulation = EXACT): Station {
  const [enb, lmu] = [drawFrontEnd(random, simulation), drawFrontEnd(random, simulation)];
  return {
    latencyS: random.normal(0, LATENCY_SIGMA_S),
    enbChain: { ...drawChain(random), ...enb },
    lmuChains: Array.from({ length: antennas }, () => ({ ...drawChain(random, antennaErrorDeg), ...lmu })),
  };
}

/** The station as it is some time after its calibration. A range is half of a round trip. */
export function driftedStation(station: Station, random: Random, { drift }: Simulation): Station {
  if (!drift) return station;
  const latencyS = random.normal(station.latencyS, (2 * DRIFT.rangeM) / LIGHT_M_PER_S);
  return { ...station, latencyS, lmuChains: station.lmuChains.map((chain) => driftedChain(chain, random)) };
}

/** The paths in each direction, which differ in their phases as the two carriers differ. */
export interface Medium {
  uplink: readonly Path[];
  downlink: readonly Path[];
  cabled?: boolean;
}

/** A UE that has attached and sends SRS. Each function writes a SigMF recording and returns its path. */
export interface Session {
  recordEnb(path: string): string;
  recordLmu(path: string): string;
}

export function simulateSession(settings: LteSimulation, station: Station, medium: Medium, random: Random): Session {
  const ue = new AttachedUe(settings, station, random);
  const record = (end: End, path: string, count: number): string =>
    ue.write(end, path, ue.receive(end, medium, ue.firstOccasions(count), random));
  return {
    recordEnb: (path) => record('enb', path, settings.soundings),
    recordLmu: (path) => record('lmu', path, settings.lmuSoundings),
  };
}

export type End = 'enb' | 'lmu';

/** The clocks of a UE and of the two receivers that hear it. Subframes count from time 0, past the wrap of the TTI. */
export class AttachedUe {
  readonly #cell: Cell;
  readonly #symbolOf: ReturnType<typeof srsSymbols>;
  readonly #clock: UeClock;
  readonly #firstTti: number;
  readonly #receivers: Record<End, Receiver>;

  constructor(
    private readonly settings: LteSimulation,
    private readonly station: Station,
    random: Random,
  ) {
    const { carrierHz, lmuSampleRateHz, frequencyOffsetHz } = settings;
    const sampleRateHz = cellRateHz(settings);
    this.#cell = simulatedCell(settings);
    this.#symbolOf = srsSymbols(this.#cell);
    const driftPpm = settings.clockDriftPpm * (1 + random.uniform(-DRIFT_SPREAD, DRIFT_SPREAD));
    this.#clock = { sampleRateHz, phase: random.uniform(), driftPpm };
    this.#firstTti = nextOccasion(this.#cell, random.integer(TTI_COUNT));
    this.#receivers = {
      enb: {
        sampleRateHz,
        chains: [station.enbChain],
        startS: 0,
        skewPpm: 0,
        frequencyOffsetHz: carrierHz * random.uniform(-UE_FREQUENCY_ERROR, UE_FREQUENCY_ERROR),
      },
      lmu: {
        sampleRateHz: lmuSampleRateHz,
        chains: station.lmuChains,
        startS: -random.uniform(0, 10 * SUBFRAME_S),
        // One crystal drives the LMU's carrier and its samples.
        skewPpm: (-1e6 * frequencyOffsetHz) / carrierHz,
        frequencyOffsetHz,
      },
    };
  }

  /** The first subframe from this one on that has an SRS. */
  #nextOccasion(subframe: number): number {
    return nextOccasion(this.#cell, this.#firstTti + subframe) - this.#firstTti;
  }

  firstOccasions(count: number): number[] {
    let subframe = -1;
    return Array.from({ length: count }, () => (subframe = this.#nextOccasion(subframe + 1)));
  }

  /** The subframes in a span of time whose SRS are kept: the first from each of `perS` moments a second on. */
  occasionsIn({ startS, endS }: Span, perS: number): number[] {
    const moments = ticksIn({ startS: Math.max(0, startS - LONGEST_PERIOD_S), endS }, perS);
    const subframes = new Set(moments.map(({ timeS }) => this.#nextOccasion(Math.floor(timeS / SUBFRAME_S))));
    return [...subframes].filter((subframe) => srsTimeS(subframe) >= startS && srsTimeS(subframe) < endS);
  }

  /** The samples around the SRS of these subframes, which all pass through one medium. */
  receive(end: End, medium: Medium, subframes: readonly number[], random: Random): Burst[] {
    const { carrierHz, ueTracks, txPowerDbm, noiseFigureDb, snrDb } = this.settings;
    const { latencyS } = this.station;
    const cell = this.#cell;
    const cellBandHz = cell.N_RB_UL * SUBCARRIERS_PER_PRB * SUBCARRIER_HZ;
    const syncS = downlinkArrivalS(medium.downlink, ueTracks === 'pss' ? PSS_BANDWIDTH_HZ : cellBandHz);
    const advanceTs = timingAdvanceTs(syncS + medium.uplink[0].delayNs * 1e-9 + latencyS);
    const transmissions = subframes.map((subframe): Transmission => {
      const startS = srsTimeS(subframe);
      return {
        symbol: this.#symbolOf(this.#firstTti + subframe),
        startS: startS + nearestUeSampleS(this.#clock, syncS, startS) + latencyS - advanceTs * TS_S,
      };
    });
    const uplink = { cell, carrierHz, paths: medium.uplink, cabled: medium.cabled, txPowerDbm, noiseFigureDb, snrDb };
    const bursts = receiveBursts(uplink, this.#receivers[end], transmissions, random);
    return end === 'enb' ? bursts.map((burst) => ({ ...burst, timingAdvanceTs: advanceTs })) : bursts;
  }

  /** Writes a SigMF recording and returns its path. */
  write(end: End, path: string, bursts: readonly Burst[]): string {
    const { sampleRateHz, chains } = this.#receivers[end];
    const header = { datatype: 'ci16_le', carrierHz: this.settings.carrierHz, cell: this.#cell, sampleRateHz };
    const firstTti = end === 'enb' ? wrapTti(this.#firstTti) : undefined;
    return writeBursts(path, { ...header, channels: chains.length, firstTti }, bursts);
  }
}

/** An SRS is the last symbol of its subframe. */
export function srsTimeS(subframe: number): number {
  return (subframe + 1) * SUBFRAME_S - SYMBOL_S;
}
