import { energy } from '../dsp/complex.js';
import { fft, nextPowerOfTwo } from '../dsp/fft.js';
import { argMax } from '../dsp/statistics.js';
import { decodeChannels, type IqSource } from '../formats/iq.js';
import { measureSrs, type SrsMeasurement } from './measure.js';
import { modulate } from './sc-fdma.js';
import { type SrsSymbol, SYMBOL_S } from './srs.js';

/** Every sample is a chance to err, and there are tens of millions a second. */
const FALSE_ALARM_RATE = 1e-13;
/** White noise scores about 1, and rarely more than 6 anywhere in a block. */
const LEAST_SCORE = 6;
const SYMBOLS_PER_BLOCK = 4.5;

/** Finds the next SRS from a sample on, with no knowledge of timing or frequency offset. */
export type Scanner = (fromSample: number) => Promise<SrsMeasurement | undefined>;

/**
 * Correlates with half a symbol, which bears twice the frequency offset that a whole one would, and looks for two
 * peaks half a symbol apart. The best place in each block is then measured in full.
 */
export function planScan(source: IqSource, symbols: readonly SrsSymbol[]): Scanner {
  const { sampleRateHz } = source;
  const half = Math.round((SYMBOL_S / 2) * sampleRateHz);
  const size = nextPowerOfTwo(SYMBOLS_PER_BLOCK * 2 * half);
  const templates = symbols.map((symbol) => {
    const samples = modulate(symbol, { sampleRateHz, firstS: 0, count: half });
    return { symbol, spectrum: paddedSpectrum(samples, size), norm: energy(samples) / half };
  });

  return async (fromSample) => {
    for (let from = fromSample; ;) {
      const block = await source.read(from, size);
      if (!block) return undefined;
      const places = block.count - 2 * half + 1;
      const isLast = block.count < size;
      from = block.first + (isLast ? block.count : places - half);
      if (places <= 0) continue;
      const chains = decodeChannels(source, block);
      const samples = chains[argMax(chains.map(energy))];
      const spectrum = paddedSpectrum(samples, size);
      const energies = runningEnergies(samples, 2 * half);
      const candidates = templates.map(({ symbol, norm, ...template }) => {
        const { place, score } = bestPlace(correlationPowers(spectrum, template.spectrum), energies, half);
        return { symbol, place, score: score / norm };
      });
      const { symbol, place, score } = candidates[argMax(candidates.map((candidate) => candidate.score))];
      // Near the block's end this may be the first half of an SRS that the next block holds whole.
      if (!(score > LEAST_SCORE) || (!isLast && block.first + place >= from)) continue;
      const zeroS = (block.first + place) / sampleRateHz;
      const found = await measureSrs(source, { symbol, zeroS, frequencyOffsetHz: 0, falseAlarmRate: FALSE_ALARM_RATE });
      if (typeof found === 'object') return found;
    }
  };
}

function paddedSpectrum(samples: Float64Array, size: number): Float64Array {
  const padded = new Float64Array(2 * size);
  padded.set(samples);
  return fft(padded);
}

/** |Σ x[n + m] · conj(t[m])|² for each n, from the two spectra. */
function correlationPowers(signal: Float64Array, template: Float64Array): Float64Array {
  const size = signal.length / 2;
  // The forward transform of the conjugate is the conjugate of the inverse transform.
  const product = new Float64Array(signal.length);
  for (let i = 0; i < product.length; i += 2) {
    product[i] = (signal[i] * template[i] + signal[i + 1] * template[i + 1]) / size;
    product[i + 1] = (signal[i] * template[i + 1] - signal[i + 1] * template[i]) / size;
  }
  const lags = fft(product);
  for (let n = 0; n < size; n++) lags[n] = lags[2 * n] ** 2 + lags[2 * n + 1] ** 2;
  return lags.subarray(0, size);
}

/** The energy of each run of `length` samples. A floor keeps rounding errors in exact silence from scoring. */
function runningEnergies(samples: Float64Array, length: number): Float64Array {
  const count = samples.length / 2;
  const totals = new Float64Array(count + 1);
  for (let n = 0; n < count; n++) totals[n + 1] = totals[n] + samples[2 * n] ** 2 + samples[2 * n + 1] ** 2;
  const floor = 1e-9 * totals[count];
  const energies = totals.subarray(0, count - length + 1);
  for (let n = 0; n < energies.length; n++) energies[n] = totals[n + length] - totals[n] + floor;
  return energies;
}

function bestPlace(powers: Float64Array, energies: Float64Array, half: number): { place: number; score: number } {
  let place = 0;
  let best = 0;
  for (let n = 0; n < energies.length; n++) {
    const squared = (powers[n] * powers[n + half]) / energies[n] ** 2;
    if (squared > best) [place, best] = [n, squared];
  }
  return { place, score: 2 * Math.sqrt(best) };
}
