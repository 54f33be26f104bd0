import type { Path } from '../../channel/path.js';
import type { Random } from '../../dsp/random.js';
import { writeBursts } from '../../lte/bursts.js';
import type { Cell } from '../../lte/cell.js';
import { nextOccasion, TTI_COUNT, wrapTti } from '../../lte/schedule.js';
import { SUBCARRIER_HZ, SUBCARRIERS_PER_PRB, SUBFRAME_S, srsSymbols, SYMBOL_S, TS_S } from '../../lte/srs.js';
import { drawChain, type ReceiveChain } from './hardware.js';
import { cellRateHz, type LteSimulation, simulatedCell } from './settings.js';
import { downlinkArrivalS, nearestUeSampleS, timingAdvanceTs } from './ue-timing.js';
import { receiveBursts, type Transmission, type Uplink } from './uplink.js';

const PSS_BANDWIDTH_HZ = 62 * SUBCARRIER_HZ;
/** What is left of the radios' delays after srsRAN's own allowance for them. Assumed. */
const LATENCY_SIGMA_S = 100e-9;
/** A UE corrects its carrier to the downlink's within 0.1 ppm (TS 36.101 6.5.1). */
const UE_FREQUENCY_ERROR = 0.1e-6;
/** A crystal's drift changes with its temperature, by up to this share between points. */
const DRIFT_SPREAD = 0.3;

/** An eNB with an LMU beside it. None of this is written to a capture: calibration has to find it. */
export interface Station {
  enbChain: ReceiveChain;
  lmuChains: ReceiveChain[];
  /** Of eNB and UE together, over a round trip. */
  latencyS: number;
}

export function drawStation({ antennas, antennaErrorDeg }: LteSimulation, random: Random): Station {
  return {
    latencyS: random.normal(0, LATENCY_SIGMA_S),
    enbChain: drawChain(random),
    lmuChains: Array.from({ length: antennas }, () => drawChain(random, antennaErrorDeg)),
  };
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
  const cell = simulatedCell(settings);
  const { carrierHz, lmuSampleRateHz, frequencyOffsetHz } = settings;
  const sampleRateHz = cellRateHz(settings);
  const cellBandHz = cell.N_RB_UL * SUBCARRIERS_PER_PRB * SUBCARRIER_HZ;
  const syncS = downlinkArrivalS(medium.downlink, settings.ueTracks === 'pss' ? PSS_BANDWIDTH_HZ : cellBandHz);
  const advanceTs = timingAdvanceTs(syncS + medium.uplink[0].delayNs * 1e-9 + station.latencyS);
  const driftPpm = settings.clockDriftPpm * (1 + random.uniform(-DRIFT_SPREAD, DRIFT_SPREAD));
  const clock = { sampleRateHz, phase: random.uniform(), driftPpm };
  const firstTti = nextOccasion(cell, random.integer(TTI_COUNT));
  const transmissions = (count: number): Transmission[] =>
    onGrid(cell, firstTti, count).map(({ symbol, startS }) => ({
      symbol,
      startS: startS + nearestUeSampleS(clock, syncS, startS) + station.latencyS - advanceTs * TS_S,
    }));
  const { txPowerDbm, noiseFigureDb, snrDb } = settings;
  const uplink: Uplink = {
    cell,
    carrierHz,
    paths: medium.uplink,
    cabled: medium.cabled,
    txPowerDbm,
    noiseFigureDb,
    snrDb,
  };
  const header = { datatype: 'ci16_le', carrierHz, cell };
  const enb = {
    sampleRateHz,
    chains: [station.enbChain],
    startS: 0,
    skewPpm: 0,
    frequencyOffsetHz: carrierHz * random.uniform(-UE_FREQUENCY_ERROR, UE_FREQUENCY_ERROR),
  };
  const lmu = {
    sampleRateHz: lmuSampleRateHz,
    chains: station.lmuChains,
    startS: -random.uniform(0, 10 * SUBFRAME_S),
    // One crystal drives the LMU's carrier and its samples.
    skewPpm: (-1e6 * frequencyOffsetHz) / carrierHz,
    frequencyOffsetHz,
  };

  return {
    recordEnb(path) {
      const bursts = receiveBursts(uplink, enb, transmissions(settings.soundings), random);
      const advanced = bursts.map((burst) => ({ ...burst, timingAdvanceTs: advanceTs }));
      return writeBursts(path, { ...header, sampleRateHz, channels: 1, firstTti: wrapTti(firstTti) }, advanced);
    },
    recordLmu(path) {
      const bursts = receiveBursts(uplink, lmu, transmissions(settings.lmuSoundings), random);
      return writeBursts(path, { ...header, sampleRateHz: lmuSampleRateHz, channels: lmu.chains.length }, bursts);
    },
  };
}

/** The SRS from a subframe on, timed from its start. */
function onGrid(cell: Cell, firstTti: number, count: number): Transmission[] {
  const symbolOf = srsSymbols(cell);
  let subframe = firstTti - 1;
  return Array.from({ length: count }, () => {
    subframe = nextOccasion(cell, subframe + 1);
    return { symbol: symbolOf(subframe), startS: (subframe - firstTti + 1) * SUBFRAME_S - SYMBOL_S };
  });
}
