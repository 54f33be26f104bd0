import { fft, inverseFft } from '../../dsp/fft.js';
import type { OfdmSymbol } from './symbols.js';

/**
 * Each symbol fades out over the first 200 ns of the next one's guard. A hard edge would spread beyond 80 MHz, and at
 * 80 Msps that would fold back onto the subcarriers.
 */
const FADE_SAMPLES = 16;

/**
 * Steps 2 to 7 of the thesis's Algorithm 1, on one chain. The halves have half the rate, and with t from sample 0
 * frame(t) = lower(t) · exp(-j2π · 40 MHz · t) + upper(t) · exp(+j2π · 40 MHz · t).
 */
export function splitChain(
  samples: Float64Array,
  symbols: readonly OfdmSymbol[],
): { lower: Float64Array; upper: Float64Array } {
  const [lower, upper] = [0, 1].map(() => new Float64Array(2 * Math.ceil(samples.length / 4)));
  for (const symbol of symbols) {
    const { first, guard, fftSize } = symbol;
    // From the middle of the guard the window is clear of any blending. It starts on a sample that the halves have.
    const start = 2 * Math.ceil((first + guard / 2) / 2);
    const window = new Float64Array(2 * fftSize);
    window.set(samples.subarray(2 * start, 2 * (start + fftSize)));
    const spectrum = fft(window);
    addSymbol(upper, spectrum.subarray(0, fftSize), symbol, start / 2);
    addSymbol(lower, spectrum.subarray(fftSize), symbol, start / 2);
  }
  return { lower, upper };
}

/** Adds the signal of these ascending subcarriers, whose phases hold at sample `start` of the half, with its guard. */
function addSymbol(
  half: Float64Array,
  subcarriers: Float64Array,
  { first, guard, fftSize }: OfdmSymbol,
  start: number,
): void {
  const period = inverseFft(subcarriers);
  const size = fftSize / 2;
  const from = Math.ceil(first / 2);
  const length = (guard + fftSize) / 2;
  const fadeIn = (n: number): number =>
    n < 0 ? 0 : n < FADE_SAMPLES ? Math.sin((Math.PI * (n + 0.5)) / (2 * FADE_SAMPLES)) ** 2 : 1;
  for (let n = from; n < from + length + FADE_SAMPLES; n++) {
    const index = 2 * ((((n - start) % size) + size) % size);
    // Alternating signs move the middle subcarrier to 0 Hz. A transform of half the size doubles the level.
    const weight = (n % 2 === 0 ? 0.5 : -0.5) * (fadeIn(n - from) - fadeIn(n - from - length));
    // A radio plays the file in a loop, so what runs past its end belongs at its start.
    const at = (2 * n) % half.length;
    half[at] += weight * period[index];
    half[at + 1] += weight * period[index + 1];
  }
}
