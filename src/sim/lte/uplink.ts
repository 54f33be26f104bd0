import type { Path } from '../../channel/path.js';
import { energy } from '../../dsp/complex.js';
import { mixInPlace } from '../../dsp/mixer.js';
import type { Random } from '../../dsp/random.js';
import { mean } from '../../dsp/statistics.js';
import { dbToPower, THERMAL_NOISE_DBM_PER_HZ } from '../../dsp/units.js';
import { encodeChannels } from '../../formats/iq.js';
import { type Burst, burstSpan } from '../../lte/bursts.js';
import type { Cell } from '../../lte/cell.js';
import { modulate, PREFIX_S } from '../../lte/sc-fdma.js';
import { SUBCARRIER_HZ, type SrsSymbol, SYMBOL_S } from '../../lte/srs.js';
import { chainChannels, type ReceiveChain } from './hardware.js';

/** Of full scale. The operator is taken to have set the gain well. */
const RMS_LEVEL = 0.1;

export interface Receiver {
  sampleRateHz: number;
  /** A half-wavelength line. */
  chains: ReceiveChain[];
  /** The eNB's time at its sample 0. */
  startS: number;
  /** How much faster its sample clock runs than the eNB's. */
  skewPpm: number;
  /** Of the UE's carrier, as it sees it. */
  frequencyOffsetHz: number;
}

export interface Uplink {
  cell: Cell;
  carrierHz: number;
  /** Earliest first. */
  paths: readonly Path[];
  /** Set where the signal comes by cable, past the antennas. */
  cabled?: boolean;
  txPowerDbm: number;
  noiseFigureDb: number;
  /** Per tone and chain, in place of what the link budget gives. */
  snrDb?: number;
}

export interface Transmission {
  symbol: SrsSymbol;
  /** The eNB's time at which its cyclic prefix ends, at the UE. */
  startS: number;
}

/** The ci16_le samples around each SRS, as this receiver takes them. */
export function receiveBursts(
  uplink: Uplink,
  receiver: Receiver,
  transmissions: readonly Transmission[],
  random: Random,
): Burst[] {
  const { sampleRateHz } = receiver;
  const bands = new Map(transmissions.map(({ symbol }) => [symbol.firstSubcarrier, symbol]));
  const channels = new Map(
    [...bands].map(([band, symbol]) => [band, chainChannels(uplink, receiver.chains, symbol.toneOffsetsHz)]),
  );
  const tones = transmissions[0].symbol.toneOffsetsHz.length;
  const signalPower = mean([...channels.values()].flat().map(energy));
  // A symbol's transform gathers the noise of 15 kHz on each tone.
  const linkSnrDb = uplink.txPowerDbm - THERMAL_NOISE_DBM_PER_HZ - uplink.noiseFigureDb;
  const noisePerHz =
    uplink.snrDb === undefined
      ? tones / dbToPower(linkSnrDb)
      : signalPower / tones / dbToPower(uplink.snrDb) / SUBCARRIER_HZ;
  const noisePower = noisePerHz * sampleRateHz;
  const gain = RMS_LEVEL / Math.sqrt(signalPower + noisePower);
  const flightS = uplink.paths[0].delayNs * 1e-9;

  return transmissions.map(({ symbol, startS }) => {
    const sentS = (startS - receiver.startS) * (1 + receiver.skewPpm * 1e-6);
    const { first, count } = burstSpan(sampleRateHz, sentS + flightS);
    const firstS = first / sampleRateHz - sentS;
    const sampleAt = (sinceS: number): number => Math.max(0, Math.ceil((flightS + sinceS - firstS) * sampleRateHz));
    const phaseCycles = random.uniform();
    const chains = channels.get(symbol.firstSubcarrier)!.map((channel) => {
      const samples = modulate(symbol, { sampleRateHz, firstS, count }, channel);
      samples.fill(0, 0, 2 * sampleAt(-PREFIX_S[uplink.cell.cyclicPrefix])).fill(0, 2 * sampleAt(SYMBOL_S));
      mixInPlace(samples, phaseCycles, receiver.frequencyOffsetHz / sampleRateHz);
      random.addNoiseInPlace(samples, noisePower);
      for (let i = 0; i < samples.length; i++) samples[i] *= gain;
      return samples;
    });
    return { first, bytes: encodeChannels('ci16_le', chains) };
  });
}
