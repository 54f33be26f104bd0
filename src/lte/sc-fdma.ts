import { planChirpZ } from '../dsp/chirp-z.js';
import { mixInPlace } from '../dsp/mixer.js';
import { clamp } from '../dsp/units.js';
import { multiplyAllInPlace } from '../dsp/vectors.js';
import { type SrsSymbol, SYMBOL_S, TONE_SPACING_HZ, TS_S } from './srs.js';

// TS 36.211 5.6: s(t) = Σ a[k] · exp(j2π (k + 1/2) · 15 kHz · t), with t = 0 at the end of the cyclic prefix.
// The half subcarrier is part of each tone's frequency here, and a chirp-z transform takes any sample rate.

export const PREFIX_S = { normal: 144 * TS_S, extended: 512 * TS_S };

/** The window opens this far inside the prefix, so paths from 1.2 µs early to 2.9 µs late stay free of interference. */
const LEAD_S = 1.5e-6;
/** Sloping edges keep the tones orthogonal where half a symbol is no whole number of samples, as at 25 Msps. */
const EDGE_S = 0.5e-6;

type Transform = ReturnType<typeof planChirpZ>;
const plans = new Map<string, Transform>();

function chirpZ(inputs: number, outputs: number, cyclesPerStep: number): Transform {
  const key = `${inputs} ${outputs} ${cyclesPerStep}`;
  if (!plans.has(key)) plans.set(key, planChirpZ(inputs, outputs, cyclesPerStep));
  return plans.get(key)!;
}

/** `count` samples from time `firstS` on. */
export interface SampleSpan {
  sampleRateHz: number;
  firstS: number;
  count: number;
}

/** The signal of an SRS after a channel, given per tone. It is not cut to the symbol: the caller knows where that ends. */
export function modulate(symbol: SrsSymbol, span: SampleSpan, channel?: Float64Array): Float64Array {
  const { sampleRateHz, firstS, count } = span;
  const [firstHz] = symbol.toneOffsetsHz;
  const tones = symbol.sequence.slice();
  if (channel) multiplyAllInPlace(tones, channel);
  mixInPlace(tones, 0, TONE_SPACING_HZ * firstS);
  const samples = chirpZ(tones.length / 2, count, -TONE_SPACING_HZ / sampleRateHz)(tones);
  return mixInPlace(samples, firstHz * firstS, firstHz / sampleRateHz);
}

/** The samples that `demodulate` needs for a symbol whose prefix ends at `startS`. */
export function symbolWindow(sampleRateHz: number, startS: number): { first: number; count: number } {
  const first = Math.ceil((startS - LEAD_S - EDGE_S / 2) * sampleRateHz);
  return { first, count: Math.ceil((SYMBOL_S + EDGE_S) * sampleRateHz) };
}

export interface Tuning {
  sampleRateHz: number;
  /** Places the window. */
  startS: number;
  /** The time from which delays count. */
  zeroS: number;
  frequencyOffsetHz: number;
}

/**
 * The channel on each tone, Y · conj(X) of thesis eq. 3.9, as `[half][chain]`. An SRS repeats after half a symbol, so
 * each half gives all of it. Their mean is the estimate; they differ by noise, the other comb and a frequency offset.
 */
export function demodulate(symbol: SrsSymbol, chains: readonly Float64Array[], tuning: Tuning): Float64Array[][] {
  const { sampleRateHz, startS, zeroS } = tuning;
  const window = symbolWindow(sampleRateHz, startS);
  const tones = symbol.toneOffsetsHz.length;
  const mixerHz = symbol.toneOffsetsHz[0] + tuning.frequencyOffsetHz;
  const count = Math.ceil((SYMBOL_S / 2 + EDGE_S) * sampleRateHz) + 1;
  const transform = chirpZ(count, tones, TONE_SPACING_HZ / sampleRateHz);
  const work = new Float64Array(2 * count);

  return [0, window.count - count].map((skipped, half) => {
    const firstS = (window.first + skipped) / sampleRateHz;
    const opensS = startS - LEAD_S + (half * SYMBOL_S) / 2 - firstS;
    const weights = new Float64Array(2 * count);
    for (let n = 0; n < count; n++) {
      const sinceS = n / sampleRateHz - opensS;
      weights[2 * n] = (edge(sinceS) - edge(sinceS - SYMBOL_S / 2)) / ((SYMBOL_S / 2) * sampleRateHz);
    }
    mixInPlace(weights, -mixerHz * (firstS - zeroS), -mixerHz / sampleRateHz);
    const reference = symbol.sequence.slice();
    for (let i = 1; i < reference.length; i += 2) reference[i] = -reference[i];
    mixInPlace(reference, 0, -TONE_SPACING_HZ * (firstS - zeroS));
    return chains.map((samples) => {
      work.set(samples.subarray(2 * skipped, 2 * (skipped + count)));
      return multiplyAllInPlace(transform(multiplyAllInPlace(work, weights)), reference);
    });
  });
}

/** Rises from 0 to 1 around time zero. */
function edge(timeS: number): number {
  const position = clamp(timeS / EDGE_S, -0.5, 0.5);
  return 0.5 + position * (1.5 - 2 * position * position);
}
