import type { Path } from '../../channel/path.js';
import { fromPolar, multiply } from '../../dsp/complex.js';
import { mixInPlace } from '../../dsp/mixer.js';
import type { Random } from '../../dsp/random.js';
import { dbToAmplitude, toRadians } from '../../dsp/units.js';
import { multiplyAllInPlace } from '../../dsp/vectors.js';
import { airChannels } from '../air.js';
import { drawFilterRipple, type FilterRipple, rippleInPlace } from '../filter-ripple.js';
import { DRIFT } from '../parameters.js';
import type { Simulation } from '../settings.js';

// No such radio was measured: these sizes are assumed, near those of the Wi-Fi routers' splitter captures.
const GAIN_SIGMA_DB = 1;
const DELAY_SIGMA_NS = 1;
const ECHO = { count: 2, gainDb: [-32, -22], delayNs: [20, 300] } as const;
/** The widest LTE channel. */
const FILTER_WIDTH_HZ = 20e6;

/** One antenna and the analogue path behind it. */
export interface ReceiveChain {
  /** The signal, then its echoes from mismatched filters. A splitter shows these. */
  taps: Path[];
  /** Of the antenna itself, which a splitter bypasses. */
  antennaPhaseRad: number;
  isCoupled?: boolean;
  ripple?: FilterRipple;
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

/** The chain as it is some time after its calibration. */
export function driftedChain(chain: ReceiveChain, random: Random): ReceiveChain {
  const step = fromPolar(dbToAmplitude(random.normal(0, DRIFT.gainDb)), random.normal(0, toRadians(DRIFT.phaseDeg)));
  return { ...chain, taps: chain.taps.map((tap) => ({ ...tap, gain: multiply(tap.gain, step) })) };
}

/** What all the chains of one receiver share. */
export function drawFrontEnd(
  random: Random,
  { coupling, ownFilters }: Simulation,
): Pick<ReceiveChain, 'isCoupled' | 'ripple'> {
  return { isCoupled: coupling, ripple: ownFilters ? drawFilterRipple(random) : undefined };
}

/** From the UE's baseband to each chain's. The antennas form a half-wavelength line, which a cable bypasses. */
export function chainChannels(
  { paths, cabled }: { paths: readonly Path[]; cabled?: boolean },
  chains: readonly ReceiveChain[],
  toneOffsetsHz: Float64Array,
): Float64Array[] {
  const coupledAmong = chains[0].isCoupled && !cabled ? chains.length : undefined;
  const air = airChannels(paths, toneOffsetsHz, { antennas: chains.length, coupledAmong });
  return chains.map((chain, antenna) => {
    const channel = multiplyAllInPlace(air[antenna], chainResponse(chain, toneOffsetsHz));
    return cabled ? channel : mixInPlace(channel, chain.antennaPhaseRad / (2 * Math.PI), 0);
  });
}

const responses = new WeakMap<ReceiveChain, Map<string, Float64Array>>();

/** A walk asks for the same few bands again and again. */
function chainResponse(chain: ReceiveChain, toneOffsetsHz: Float64Array): Float64Array {
  const byBand = responses.get(chain) ?? new Map<string, Float64Array>();
  const band = `${toneOffsetsHz.length} from ${toneOffsetsHz[0]}`;
  const known = byBand.get(band);
  if (known) return known;
  const [response] = airChannels(chain.taps, toneOffsetsHz);
  if (chain.ripple)
    rippleInPlace(
      response,
      chain.ripple,
      toneOffsetsHz.map((offsetHz) => offsetHz / FILTER_WIDTH_HZ),
    );
  responses.set(chain, byBand.set(band, response));
  return response;
}
