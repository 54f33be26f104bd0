// The sum of channel/path.ts for hundreds of paths on evenly spaced tones, as a non-uniform FFT: each path is spread over a
// grid of delays as a Gaussian, the grid is transformed, and the Gaussian's own transform is divided out.
import type { Path } from '../channel/path.js';
import { indices } from '../channel/subset.js';
import { fromPolar, multiply } from '../dsp/complex.js';
import { fft, nextPowerOfTwo } from '../dsp/fft.js';
import { toRadians } from '../dsp/units.js';
import { couple } from './coupling.js';

/** In steps of the grid. With a grid of twice the tones, the error is 110 dB down. */
const GAUSSIAN = { variance: 1.3, taps: 12 };
const RATIO_STEP = Math.exp(-1 / GAUSSIAN.variance);

/** A half-wavelength line. */
export interface Line {
  /** Those in use, from the first on. */
  antennas: number;
  /** How many there are in all, if they couple. An idle antenna scatters as well. */
  coupledAmong?: number;
}

const ONE_ANTENNA: Line = { antennas: 1 };

/** The channel on each tone, by receive antenna and then transmit antenna. The tones must be evenly spaced. */
export function airChannels(
  paths: readonly Path[],
  toneOffsetsHz: ArrayLike<number>,
  rx = ONE_ANTENNA,
  tx = ONE_ANTENNA,
): Float64Array[] {
  const tones = toneOffsetsHz.length;
  const middle = tones >> 1;
  const stepHz = tones > 1 ? toneOffsetsHz[1] - toneOffsetsHz[0] : 0;
  const size = nextPowerOfTwo(2 * tones);
  const grids = indices(rx.antennas * tx.antennas).map(() => new Float64Array(2 * size));
  const [arrive, depart] = [steerer(rx, -1), steerer(tx, 1)];
  const weights = new Float64Array(GAUSSIAN.taps);
  for (const { gain, delayNs, aoaDeg = 0, aodDeg = 0 } of paths) {
    const place = delayNs * 1e-9 * stepHz * size;
    const first = Math.ceil(place - GAUSSIAN.taps / 2);
    fillGaussian(weights, first - place);
    const atMiddle = multiply(gain, fromPolar(1, -2e-9 * Math.PI * toneOffsetsHz[middle] * delayNs));
    const arrival = arrive(aoaDeg);
    const departure = depart(aodDeg);
    for (let r = 0, chain = 0; r < arrival.length; r += 2) {
      const { re, im } = multiply(atMiddle, { re: arrival[r], im: arrival[r + 1] });
      for (let s = 0; s < departure.length; s += 2) {
        const grid = grids[chain++];
        const chainRe = re * departure[s] - im * departure[s + 1];
        const chainIm = re * departure[s + 1] + im * departure[s];
        for (let tap = 0; tap < GAUSSIAN.taps; tap++) {
          const at = 2 * ((first + tap) & (size - 1));
          grid[at] += weights[tap] * chainRe;
          grid[at + 1] += weights[tap] * chainIm;
        }
      }
    }
  }
  const scales = scalesOf(tones, size);
  const spectrum = new Float64Array(2 * size);
  return grids.map((grid) => {
    fft(grid, spectrum);
    // The grid has served, and its start becomes the channel.
    for (let tone = 0; tone < tones; tone++) {
      const at = 2 * ((tone - middle) & (size - 1));
      grid[2 * tone] = scales[tone] * spectrum[at];
      grid[2 * tone + 1] = scales[tone] * spectrum[at + 1];
    }
    return grid.subarray(0, 2 * tones);
  });
}

/** exp(∓jπ · element · sin angle), as in thesis eq. 2.18, and then the coupling. Each call overwrites the last result. */
function steerer({ antennas, coupledAmong }: Line, sign: 1 | -1): (angleDeg: number) => Float64Array {
  const alone = new Float64Array(2 * (coupledAmong ?? antennas));
  const coupled = new Float64Array(2 * antennas);
  alone[0] = 1;
  if (alone.length === 2) return () => alone;
  return (angleDeg) => {
    const stepRad = sign * Math.PI * Math.sin(toRadians(angleDeg));
    const re = Math.cos(stepRad);
    const im = Math.sin(stepRad);
    for (let i = 2; i < alone.length; i += 2) {
      alone[i] = alone[i - 2] * re - alone[i - 1] * im;
      alone[i + 1] = alone[i - 2] * im + alone[i - 1] * re;
    }
    return coupledAmong ? couple(alone, coupled) : alone;
  };
}

/** exp(-x² / 2σ²) from x = `first` on. The ratio of neighbours changes by a constant factor, which saves the exponentials. */
function fillGaussian(weights: Float64Array, first: number): void {
  const { variance } = GAUSSIAN;
  let ratio = Math.exp((2 * first + 1) / (-2 * variance));
  weights[0] = Math.exp((first * first) / (-2 * variance));
  for (let tap = 1; tap < weights.length; tap++, ratio *= RATIO_STEP) weights[tap] = weights[tap - 1] * ratio;
}

const scalesByTones = new Map<number, Float64Array>();

/** One over the Gaussian's transform on each tone. */
function scalesOf(tones: number, size: number): Float64Array {
  const spread = 2 * Math.PI * GAUSSIAN.variance;
  const scaleOf = (tone: number): number =>
    Math.exp(Math.PI * spread * ((tone - (tones >> 1)) / size) ** 2) / Math.sqrt(spread);
  const scales = scalesByTones.get(tones) ?? Float64Array.from(indices(tones), scaleOf);
  scalesByTones.set(tones, scales);
  return scales;
}
