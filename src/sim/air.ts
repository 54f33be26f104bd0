// The sum of channel/path.ts for hundreds of paths on evenly spaced tones, as a non-uniform FFT: each path is spread over a
// grid of delays as a Gaussian, the grid is transformed, and the Gaussian's own transform is divided out.
import type { Path } from '../channel/path.js';
import { indices } from '../channel/subset.js';
import { fromPolar, multiply, rampPhasors } from '../dsp/complex.js';
import { fft, nextPowerOfTwo } from '../dsp/fft.js';
import { toRadians } from '../dsp/units.js';
import { couple } from './coupling.js';

/** In steps of the grid. With a grid of twice the tones, the error is 110 dB down. */
const GAUSSIAN = { variance: 1.3, taps: 12 };

/** A half-wavelength line. */
export interface Line {
  antennas: number;
  isCoupled?: boolean;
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
    for (let tap = 0; tap < GAUSSIAN.taps; tap++) {
      weights[tap] = Math.exp((first + tap - place) ** 2 / (-2 * GAUSSIAN.variance));
    }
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
  const scales = Float64Array.from({ length: tones }, (_, tone) => {
    const spread = 2 * Math.PI * GAUSSIAN.variance;
    return Math.exp(Math.PI * spread * ((tone - middle) / size) ** 2) / Math.sqrt(spread);
  });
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

/** exp(∓jπ · element · sin angle), as in thesis eq. 2.18. */
function steerer({ antennas, isCoupled }: Line, sign: 1 | -1): (angleDeg: number) => Float64Array {
  const elements = indices(antennas);
  return (angleDeg) => {
    const alone = rampPhasors(elements, sign * Math.PI * Math.sin(toRadians(angleDeg)));
    return isCoupled && antennas > 1 ? couple(alone) : alone;
  };
}
