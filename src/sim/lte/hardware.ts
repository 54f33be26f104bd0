import { type Path, synthesize } from '../../channel/path.js';
import { lineLayout } from '../../channel/sounding.js';
import { fromPolar } from '../../dsp/complex.js';
import type { Random } from '../../dsp/random.js';
import { dbToAmplitude, toRadians } from '../../dsp/units.js';

// No such radio was measured: these sizes are assumed, near those of the Wi-Fi routers' splitter captures.
const GAIN_SIGMA_DB = 1;
const DELAY_SIGMA_NS = 1;
const ECHO = { count: 2, gainDb: [-32, -22], delayNs: [20, 300] } as const;

/** One antenna and the analogue path behind it. */
export interface ReceiveChain {
  /** The signal, then its echoes from mismatched filters. A splitter shows these. */
  taps: Path[];
  /** Of the antenna itself, which a splitter bypasses. */
  antennaPhaseRad: number;
}

export function drawChain(random: Random, antennaErrorDeg = 0): ReceiveChain {
  const tap = (gainDb: number, delayNs: number): Path => ({
    gain: fromPolar(dbToAmplitude(gainDb), random.uniform(0, 2 * Math.PI)),
    delayNs,
  });
  const signal = tap(random.normal(0, GAIN_SIGMA_DB), random.normal(0, DELAY_SIGMA_NS));
  const echoes = Array.from({ length: ECHO.count }, () =>
    tap(random.uniform(...ECHO.gainDb), random.uniform(...ECHO.delayNs)),
  );
  return { taps: [signal, ...echoes], antennaPhaseRad: random.normal(0, toRadians(antennaErrorDeg)) };
}

/** The response of these paths on each tone, at one antenna. */
export function toneResponse(paths: readonly Path[], toneOffsetsHz: ArrayLike<number>): Float64Array {
  return synthesize(lineLayout({ carrierHz: 1, toneOffsetsHz, rx: 1 }), paths);
}
