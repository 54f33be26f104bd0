// Tells a noisy frame from one of another channel. Both fit the others badly, but only noise is rough from tone to tone.
import { indices } from '../../channel/subset.js';
import { type Complex, energy, innerProduct, power } from '../../dsp/complex.js';
import { sum } from '../../dsp/statistics.js';
import { snrOf, type Weighed, withOthers } from './frame-mean.js';
import { noiseShare } from './neighbours.js';
import { advance, rowOf } from './rows.js';
import type { ToneGrid } from './tone-grid.js';

/** Of one frame with the mean of the others. */
export interface Agreement {
  /** The share of the frame's channel that theirs lacks, with the noise of both discounted. */
  difference: number;
  /** What noise alone could make of that. Infinite where it hides either channel. */
  mostByChance: number;
  /** Read from the frame alone. Zero unless it agrees with the others as well as noise allows. */
  leastSnr: number;
  /** Of noise alone. A faint frame shows it better in its fit to the others than in itself. */
  mostSnr: number;
}

const SIGNIFICANT_SIGMAS = 4;
/** Below this, frames differ by rounding and by where their alignment stopped, and neither is white. */
const LEAST_NOISE_TO_SIGNAL = 1e-7;
const UNKNOWN: Agreement = { difference: 0, mostByChance: Infinity, leastSnr: 0, mostSnr: Infinity };

export function agreementsOf(grid: ToneGrid, frames: Float64Array[], weighed: Weighed): Agreement[] {
  return withOthers(grid, frames, weighed, (others, i) =>
    weighed.shares[i] > 0
      ? agreementOf(grid, others, advance(grid, frames[i], weighed.alignments[i].shiftNs))
      : UNKNOWN,
  );
}

function agreementOf(grid: ToneGrid, others: Float64Array, frame: Float64Array): Agreement {
  const { share: ownNoise, samples } = noiseShare(grid, frame);
  const othersNoise = noiseShare(grid, others).share;
  const leeway = SIGNIFICANT_SIGMAS / Math.sqrt(samples);
  const [mostOwnNoise, mostOthersNoise] = [ownNoise * (1 + leeway), othersNoise * (1 + leeway)];
  if (!(mostOthersNoise < 1)) return UNKNOWN;

  const byRow = rowProducts(others, frame, grid.bins.length);
  const total = { re: sum(byRow.map(({ re }) => re)), im: sum(byRow.map(({ im }) => im)) };
  const common = power(total) / (energy(others) * energy(frame));
  const fitSnr = snrOf(1 - common / (1 - mostOthersNoise));
  if (!(mostOwnNoise < 1)) return { ...UNKNOWN, mostSnr: fitSnr };

  // Two views of one channel have the product of their signal shares in common.
  const commonIfSame = (1 - ownNoise) * (1 - othersNoise);
  const difference = 1 - common / commonIfSame;
  const noiseToSignal = Math.max(LEAST_NOISE_TO_SIGNAL, 1 / commonIfSame - 1);
  const mostByChance = leeway * noiseToSignal;
  const agrees = difference <= mostByChance && phasesAgree(byRow, total, noiseToSignal / frame.length);
  const leastSnr = snrOf(mostOwnNoise);
  return { difference, mostByChance, leastSnr: agrees ? leastSnr : 0, mostSnr: Math.max(fitSnr, leastSnr) };
}

function rowProducts(a: Float64Array, b: Float64Array, tones: number): Complex[] {
  return indices(a.length / (2 * tones)).map((i) => innerProduct(rowOf(a, i, tones), rowOf(b, i, tones)));
}

/** A few degrees on one chain hide among all the tones, yet move an angle. Without any, this sum is χ² in the rows. */
function phasesAgree(byRow: Complex[], total: Complex, phaseVarianceRad2: number): boolean {
  const across = byRow.map(({ re, im }) => ((im * total.re - re * total.im) / power(total)) ** 2);
  const chiSquare = (byRow.length * sum(across)) / phaseVarianceRad2;
  return Math.sqrt(chiSquare) <= Math.sqrt(byRow.length - 1) + SIGNIFICANT_SIGMAS / Math.SQRT2;
}
