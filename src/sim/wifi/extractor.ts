import { Random } from '../../dsp/random.js';
import { PACKED_11_6, packFloat } from '../../wifi/packed-float.js';

const NOISE_BITS = 15;
let normals: Float64Array | undefined;

/** A pool of Gaussian values of mean zero. Picking from it is five times quicker than drawing each anew. */
function normalPool(): Float64Array {
  const random = new Random('noise pool');
  const pool = new Float64Array(2 ** NOISE_BITS);
  for (let i = 0; i < pool.length; i += 2) pool[i + 1] = -(pool[i] = random.normal());
  return pool;
}

/** What one frame does to the channel of one chain: a factor of amplitude · exp(j (phase + bin · step)). */
export interface FrameTurn {
  amplitude: number;
  /** At the lowest bin. */
  phaseRad: number;
  stepRad: number;
}

/** Turns the ascending bins of `clean`, adds noise, and packs them into `words` in FFT order, as the chip does. */
export function extractChain(
  clean: Float64Array,
  { amplitude, phaseRad, stepRad }: FrameTurn,
  noiseSigma: number,
  random: Random,
  words: Uint32Array,
): void {
  const noise = (normals ??= normalPool());
  const stepRe = Math.cos(stepRad);
  const stepIm = Math.sin(stepRad);
  let re = amplitude * Math.cos(phaseRad);
  let im = amplitude * Math.sin(phaseRad);
  for (let bin = 0, half = words.length >> 1; bin < words.length; bin++) {
    const picks = random.integer(1 << (2 * NOISE_BITS));
    words[bin ^ half] = packFloat(
      re * clean[2 * bin] - im * clean[2 * bin + 1] + noiseSigma * noise[picks >> NOISE_BITS],
      re * clean[2 * bin + 1] + im * clean[2 * bin] + noiseSigma * noise[picks & (noise.length - 1)],
      PACKED_11_6,
    );
    const nextRe = re * stepRe - im * stepIm;
    im = re * stepIm + im * stepRe;
    re = nextRe;
  }
}
