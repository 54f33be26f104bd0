import { indices } from '../channel/subset.js';
import { energy } from '../dsp/complex.js';
import { fft, nextPowerOfTwo } from '../dsp/fft.js';
import { argMax } from '../dsp/statistics.js';
import { decodeChannel, type IqSource, type IqStretch } from '../formats/iq.js';
import { measureSrs, type SrsMeasurement } from './measure.js';
import { modulate } from './sc-fdma.js';
import { type SrsSymbol, SYMBOL_S } from './srs.js';

/** Every sample is a chance to err, and there are tens of millions a second. */
const FALSE_ALARM_RATE = 1e-13;
/** White noise scores about 1, and rarely more than 6 anywhere in a block. */
const LEAST_SCORE = 6;
const SYMBOLS_PER_BLOCK = 4.5;
const LEVEL_STEP = 31;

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
  const [samples, spectrum, product, lags] = [0, 1, 2, 3].map(() => new Float64Array(2 * size));
  const totals = new Float64Array(size + 1);
  const templates = symbols.map((symbol) => {
    samples.set(modulate(symbol, { sampleRateHz, firstS: 0, count: half }));
    return { symbol, template: fft(samples), norm: energy(samples) / half };
  });

  return async (fromSample) => {
    for (let from = fromSample; ;) {
      const block = await source.read(from, size);
      if (!block) return undefined;
      const places = block.count - 2 * half + 1;
      const isLast = block.count < size;
      from = block.first + (isLast ? block.count : places - half);
      if (places <= 0) continue;
      decodeChannel(source, block, strongestChannel(source, block), samples).fill(0, 2 * block.count);
      fft(samples, spectrum);
      accumulateEnergy(samples, totals);
      const candidates = templates.map(({ symbol, template, norm }) => {
        // The forward transform of the conjugate is the conjugate of the inverse transform, but for a factor.
        fft(conjugateTimes(spectrum, template, product), lags);
        const { place, score } = bestPlace(lags, totals, places, half);
        return { symbol, place, score: score / norm / size ** 2 };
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

/** One channel is enough to find a candidate. Their levels are judged on every few samples. */
function strongestChannel(source: IqSource, block: IqStretch): number {
  const thinned = { ...source, channels: source.channels * LEVEL_STEP };
  const instants = { ...block, count: Math.floor(block.count / LEVEL_STEP) };
  return argMax(indices(source.channels).map((channel) => energy(decodeChannel(thinned, instants, channel))));
}

/** target = conj(a) · b */
function conjugateTimes(a: Float64Array, b: Float64Array, target: Float64Array): Float64Array {
  for (let i = 0; i < target.length; i += 2) {
    target[i] = a[i] * b[i] + a[i + 1] * b[i + 1];
    target[i + 1] = a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return target;
}

/** totals[n] is the energy of the samples before n. */
function accumulateEnergy(samples: Float64Array, totals: Float64Array): void {
  for (let n = 1; n < totals.length; n++) totals[n] = totals[n - 1] + powerAt(samples, n - 1);
}

function powerAt(values: Float64Array, n: number): number {
  return values[2 * n] * values[2 * n] + values[2 * n + 1] * values[2 * n + 1];
}

/** Where |r[n]| · |r[n + half]| is largest against the energy of the symbol that would start at n. */
function bestPlace(lags: Float64Array, totals: Float64Array, places: number, half: number) {
  // Keeps rounding errors in exact silence from scoring.
  const floor = 1e-9 * totals[totals.length - 1];
  let place = 0;
  let best = 0;
  for (let n = 0; n < places; n++) {
    const symbolEnergy = totals[n + 2 * half] - totals[n] + floor;
    const squared = (powerAt(lags, n) * powerAt(lags, n + half)) / (symbolEnergy * symbolEnergy);
    if (!(squared > best)) continue;
    place = n;
    best = squared;
  }
  return { place, score: 2 * Math.sqrt(best) };
}
