import { median } from '../dsp/statistics.js';
import { dbToPower } from '../dsp/units.js';
import type { FrameKind } from './clean/frame-kind.js';
import type { CsiFrame, CsiMode } from './csi-frame.js';

/** Of the guard and centre tones, on which nothing is sent. */
export interface NullTones {
  expected: number;
  quiet: number;
  /** Enough are quiet for the tones to be in the order assumed. */
  inPlace: boolean;
}

const FRAMES_AVERAGED = 32;
const NEIGHBOURS = 16;
const QUIET = dbToPower(-6);
/** Real captures have junk on a few. A 160 MHz frame with each half in another order leaves 43 % quiet. */
const SHARE_IN_PLACE = 0.7;

/** Checks a capture's order of tones against the tone plan, on the first frames of one kind. */
export function checkNullTones(
  { mode, band }: FrameKind,
  frames: Iterable<[frame: CsiFrame, index: number]>,
): NullTones | undefined {
  const { plan, centre } = band;
  if (mode.subcarriers.length < plan.fftSize) return undefined;
  const powers = new Float64Array(mode.subcarriers.length);
  const values = new Float32Array(2 * powers.length);
  let count = 0;
  for (const [{ chains }] of frames) {
    for (const chain of chains) {
      chain.decodeInto(values);
      for (let bin = 0; bin < powers.length; bin++) powers[bin] += values[2 * bin] ** 2 + values[2 * bin + 1] ** 2 || 0;
    }
    if (++count === FRAMES_AVERAGED) break;
  }
  const powerOn = (k: number): number => powers[centre + k + powers.length / 2];
  const used = new Set(plan.used);
  const nulls = mode.subcarriers
    .map((k) => k - centre)
    .filter((k) => k >= -plan.fftSize / 2 && k < plan.fftSize / 2 && !used.has(k));
  const quiet = nulls.filter((k) => {
    const nearest = plan.data.toSorted((a, b) => Math.abs(a - k) - Math.abs(b - k)).slice(0, NEIGHBOURS);
    return powerOn(k) < QUIET * median(nearest.map(powerOn));
  }).length;
  return { expected: nulls.length, quiet, inPlace: quiet >= SHARE_IN_PLACE * nulls.length };
}

/** What in such frames is read by a layout that no real capture has confirmed. */
export function unverifiedLayout(mode: CsiMode, streams: readonly number[]): string | undefined {
  if (mode.chip !== '43684') return undefined;
  if (mode.phy === 'he') return 'HE frames';
  if (mode.widthMHz === 160) return '160 MHz frames';
  return streams.some((stream) => stream > 0) ? 'frames with several streams' : undefined;
}
