import { energy, innerProduct, phaseRad } from '../dsp/complex.js';
import { sum } from '../dsp/statistics.js';
import { dbToAmplitude, powerToDb } from '../dsp/units.js';
import { decodeChannels, type IqSource } from '../formats/iq.js';
import { correlationPeakS, gainsAt } from './correlation-peak.js';
import { demodulate, symbolWindow, type Tuning } from './sc-fdma.js';
import { type SrsSymbol, SYMBOL_S } from './srs.js';

/** At 15 kHz an SRS would pass for one on the other comb. */
const MAX_FREQUENCY_OFFSET_HZ = 12_000;
/** A measurement is repeated while its window or its frequency is further off than this. Noise excuses more. */
const SETTLED = { delayS: 0.6e-6, frequencyHz: 10, frequencyHzAt0Db: 1000 };
const MAX_PASSES = 3;
/** A window that holds only half an SRS has a weak half. */
const LEAST_HALF_BALANCE = 0.3;
const MAX_SNR_DB = 100;

/** One received SRS. */
export interface SrsMeasurement {
  symbol: SrsSymbol;
  /** The channel on each tone, by chain. */
  chains: Float64Array[];
  /** The time in the stream from which its delays count. */
  zeroS: number;
  /** Where the correlation peaks. */
  peakNs: number;
  /** Per tone and chain. */
  snrDb: number;
  frequencyOffsetHz: number;
}

export interface Expectation {
  symbol: SrsSymbol;
  /** When its cyclic prefix should end. */
  zeroS: number;
  frequencyOffsetHz: number;
  /** The chance that noise passes for an SRS at any one delay. */
  falseAlarmRate: number;
}

/** Measures an SRS near where it is expected. It may be `absent` there, or those samples may be `unrecorded`. */
export async function measureSrs(
  source: IqSource,
  { symbol, zeroS, frequencyOffsetHz, falseAlarmRate }: Expectation,
): Promise<SrsMeasurement | 'absent' | 'unrecorded'> {
  // In noise, the share of the power that one delay explains has P(share > x) = (1 - x)^(tones - 1).
  const leastShare = 1 - falseAlarmRate ** (1 / (symbol.toneOffsetsHz.length - 1));
  let tuning: Tuning = { sampleRateHz: source.sampleRateHz, startS: zeroS, zeroS, frequencyOffsetHz };
  let look = await lookAt(source, symbol, tuning);
  if (!look) return 'unrecorded';
  for (let pass = 1; pass < MAX_PASSES && look.share > leastShare / 2; pass++) {
    const isPlaced: boolean = Math.abs(zeroS + look.peakS - tuning.startS) < SETTLED.delayS;
    const toleranceHz = SETTLED.frequencyHz + SETTLED.frequencyHzAt0Db / dbToAmplitude(Math.max(0, look.snrDb));
    if (isPlaced && Math.abs(look.frequencyOffsetHz - tuning.frequencyOffsetHz) < toleranceHz) break;
    const retuned: Tuning = { ...tuning, frequencyOffsetHz: look.frequencyOffsetHz };
    const moved: Tuning = isPlaced ? retuned : { ...retuned, startS: zeroS + look.peakS };
    // A late SRS at the very end of a recording leaves no room to move the window.
    const better: Look | undefined = await lookAt(source, symbol, moved);
    tuning = better ? moved : retuned;
    look = better ?? (await lookAt(source, symbol, retuned)) ?? look;
  }
  const { chains, peakS, share, balance, snrDb } = look;
  const isSrs = share > leastShare && balance > LEAST_HALF_BALANCE;
  if (!isSrs || !(Math.abs(look.frequencyOffsetHz) <= MAX_FREQUENCY_OFFSET_HZ)) return 'absent';
  return { symbol, chains, zeroS, peakNs: peakS * 1e9, snrDb, frequencyOffsetHz: look.frequencyOffsetHz };
}

interface Look extends Pick<SrsMeasurement, 'chains' | 'snrDb' | 'frequencyOffsetHz'> {
  peakS: number;
  /** Of the power on the SRS's tones, what a single path at the peak explains. */
  share: number;
  /** That path's power in the weaker half of the symbol, over that in the stronger. */
  balance: number;
}

async function lookAt(source: IqSource, symbol: SrsSymbol, tuning: Tuning): Promise<Look | undefined> {
  const { first, count } = symbolWindow(source.sampleRateHz, tuning.startS);
  const stretch = await source.read(first, count);
  if (stretch?.first !== first || stretch.count < count) return undefined;
  const [early, late] = demodulate(symbol, decodeChannels(source, stretch), tuning);
  const chains = early.map((half, chain) => meanOf(half, late[chain]));
  const peakS = correlationPeakS(chains, tuning.startS - tuning.zeroS);
  const [earlyGains, lateGains] = [early, late].map((half) => gainsAt(half, peakS));

  const powerOf = (channels: Float64Array[]): number => sum(channels.map(energy)) / symbol.toneOffsetsHz.length;
  const combPower = powerOf(chains);
  const peakPower = energy(meanOf(earlyGains, lateGains));
  const otherCombPower = (powerOf(early) + powerOf(late)) / 2 - combPower;
  // Both hold the noise: the other comb with any other UE, and the rest of ours with the other paths.
  const noisePower = Math.max(0, Math.min(otherCombPower, combPower - peakPower));
  const halfPowers = [energy(earlyGains), energy(lateGains)];
  return {
    chains,
    peakS,
    share: peakPower / combPower,
    balance: Math.min(...halfPowers) / Math.max(...halfPowers),
    snrDb: Math.min(MAX_SNR_DB, powerToDb((combPower - noisePower) / noisePower)),
    frequencyOffsetHz: tuning.frequencyOffsetHz + phaseRad(innerProduct(earlyGains, lateGains)) / (Math.PI * SYMBOL_S),
  };
}

function meanOf(a: Float64Array, b: Float64Array): Float64Array {
  const mean = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) mean[i] = (a[i] + b[i]) / 2;
  return mean;
}
