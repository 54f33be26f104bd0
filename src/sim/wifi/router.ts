import { multiplyInPlace, rampPhasors } from '../../dsp/complex.js';
import type { Random } from '../../dsp/random.js';
import { dbToAmplitude, LIGHT_M_PER_NS, toRadians } from '../../dsp/units.js';
import { fftSubcarriers } from '../../wifi/csi-frame.js';
import type { TonePlan } from '../../wifi/tone-plan.js';
import { drawFilterRipple, type FilterRipple, rippleInPlace } from '../filter-ripple.js';
import { DRIFT } from '../parameters.js';
import { EXACT, type Simulation } from '../settings.js';

/** One copy of the signal in a chain: the signal itself, or an echo from a mismatch. */
interface Tap {
  gainDb: number;
  phaseRad: number;
  delayNs: number;
}

/** The analogue path between one antenna and the baseband. */
export interface RadioChain {
  taps: Tap[];
  /** From the centre of the band to its upper edge. */
  tiltDb: number;
  /** Of the router's filter, which its chains share. */
  ripple?: FilterRipple;
}

/** What sets one router apart from the next. None of it is written to a capture: calibration has to find it. */
export interface Router {
  mac: string;
  rxChains: RadioChain[];
  txChains: RadioChain[];
  /** The place of each core's antenna in the array, where that is not the core's own number. */
  elements?: readonly number[];
  /** Of each antenna, which a splitter bypasses and so cannot calibrate. */
  antennaPhasesRad: number[];
  isCoupled?: boolean;
  /** One crystal drives the carrier and the timestamp counter. */
  skewPpm: number;
  /** Added to every receive timestamp. */
  latencyNs: number;
}

const CHAINS = 4;
// Sizes from the UbiLocate authors' captures: their splitter reference, their stream delays and their ranging pair.
const CHAIN_GAIN_SIGMA_DB = 1;
const CHAIN_DELAY_SIGMA_NS = 1.3;
const TILT_SIGMA_DB = 0.5;
const ECHO = { count: 2, gainDb: [-28, -18], delayNs: [20, 450] } as const;
const LATENCY = { meanNs: -2970, sigmaNs: 100 };
const MAX_SKEW_PPM = 10;

/** `node` is the last byte of its address. */
export function drawRouter(node: number, random: Random, antennaErrorDeg = 0, simulation = EXACT): Router {
  const perChain = <Value>(draw: () => Value): Value[] => Array.from({ length: CHAINS }, draw);
  const [rxRipple, txRipple] = simulation.ownFilters ? [drawFilterRipple(random), drawFilterRipple(random)] : [];
  return {
    mac: `00:12:34:56:00:${(node & 0xff).toString(16).padStart(2, '0')}`,
    rxChains: perChain(() => ({ ...drawChain(random), ripple: rxRipple })),
    txChains: perChain(() => ({ ...drawChain(random), ripple: txRipple })),
    antennaPhasesRad: perChain(() => random.normal(0, toRadians(antennaErrorDeg))),
    isCoupled: simulation.coupling,
    skewPpm: random.uniform(-MAX_SKEW_PPM, MAX_SKEW_PPM),
    latencyNs: random.normal(LATENCY.meanNs, LATENCY.sigmaNs),
  };
}

/** The router as it is some time after its calibration. */
export function driftedRouter(router: Router, random: Random, { drift }: Simulation): Router {
  if (!drift) return router;
  const rxChains = router.rxChains.map((chain) => {
    const [stepDb, stepRad] = [random.normal(0, DRIFT.gainDb), random.normal(0, toRadians(DRIFT.phaseDeg))];
    const taps = chain.taps.map((tap) => ({ ...tap, gainDb: tap.gainDb + stepDb, phaseRad: tap.phaseRad + stepRad }));
    return { ...chain, taps };
  });
  // A range is half of a round trip.
  return { ...router, rxChains, latencyNs: random.normal(router.latencyNs, (2 * DRIFT.rangeM) / LIGHT_M_PER_NS) };
}

function drawChain(random: Random): RadioChain {
  const tap = (gainDb: number, delayNs: number): Tap => ({ gainDb, delayNs, phaseRad: random.uniform(0, 2 * Math.PI) });
  const signal = tap(random.normal(0, CHAIN_GAIN_SIGMA_DB), random.normal(0, CHAIN_DELAY_SIGMA_NS));
  const echoes = Array.from({ length: ECHO.count }, () =>
    tap(random.uniform(...ECHO.gainDb), random.uniform(...ECHO.delayNs)),
  );
  return { taps: [signal, ...echoes], tiltDb: random.normal(0, TILT_SIGMA_DB) };
}

const responses = new WeakMap<RadioChain, Map<TonePlan, Float64Array>>();

/** On every FFT bin, ascending. */
export function chainResponse(chain: RadioChain, plan: TonePlan): Float64Array {
  const byPlan = responses.get(chain) ?? new Map<TonePlan, Float64Array>();
  const response = byPlan.get(plan) ?? computeResponse(chain, plan);
  responses.set(chain, byPlan.set(plan, response));
  return response;
}

function computeResponse({ taps, tiltDb, ripple }: RadioChain, { fftSize, spacingHz }: TonePlan): Float64Array {
  const subcarriers = fftSubcarriers(fftSize);
  const response = new Float64Array(2 * fftSize);
  for (const { gainDb, phaseRad, delayNs } of taps) {
    const amplitude = dbToAmplitude(gainDb);
    const turns = rampPhasors(subcarriers, -2e-9 * Math.PI * spacingHz * delayNs, phaseRad);
    for (let i = 0; i < response.length; i++) response[i] += amplitude * turns[i];
  }
  subcarriers.forEach((k, bin) => multiplyInPlace(response, bin, dbToAmplitude((2 * tiltDb * k) / fftSize), 0));
  if (ripple)
    rippleInPlace(
      response,
      ripple,
      subcarriers.map((k) => k / fftSize),
    );
  return response;
}
