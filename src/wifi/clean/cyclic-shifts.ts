// Whether streams still have 802.11's cyclic shifts. They share their paths, so their mean delays differ by little else.
import { type Complex, multiply, phaseRad, power } from '../../dsp/complex.js';
import { sum } from '../../dsp/statistics.js';
import { wrap } from '../../dsp/units.js';
import { CYCLIC_SHIFTS_NS } from '../tone-plan.js';
import { meanTurn, type Finding, type StreamChains, tonePairs, usualStep } from './sampled-chains.js';

/** The largest shift turns tones this far apart by just under half a cycle. */
const LAG_HZ = 625e3;
/** Of the difference that fading makes between the mean delays of two streams. */
const FADING_SIGMA_NS = 40;
/** Only a stream whose tones follow one another makes anything sure: not noise, nor echoes microseconds apart. */
const CLEAR = { leastPairs: 12, leastTurnPower: 0.5 };
/** To be sure, the other reading misses by this many deviations, and this many times as far. */
const SURE = { sigmas: 4, ratio: 3 };

interface Turn {
  rad: number;
  noiseRad: number;
  isClear: boolean;
}

/** `streams` are the numbers of those in each of `samples`. */
export function findCyclicShifts(
  subcarriers: readonly number[],
  spacingHz: number,
  streams: readonly number[],
  samples: readonly StreamChains[],
): Finding {
  if (streams.some((stream) => stream >= CYCLIC_SHIFTS_NS.length)) return { isPresent: false, isSure: false };
  const step = usualStep(subcarriers);
  const lag = step * Math.max(1, Math.floor(LAG_HZ / spacingHz / step));
  const pairs = tonePairs(subcarriers, lag);
  const radPerNs = -2e-9 * Math.PI * lag * spacingHz;
  const turns = samples.map((chains) => chains.map((chain) => meanTurn(chain, pairs)));
  const misfits = streams.slice(1).flatMap((stream, i) => {
    const { rad, noiseRad, isClear } = turnBetween(turns, i + 1, pairs.length);
    const sigmaRad = Math.hypot(noiseRad, FADING_SIGMA_NS * radPerNs);
    const misfitOf = (shiftNs: number): number => (wrap(rad - shiftNs * radPerNs, 2 * Math.PI) / sigmaRad) ** 2;
    const shifted = misfitOf(CYCLIC_SHIFTS_NS[stream] - CYCLIC_SHIFTS_NS[streams[0]]);
    return sigmaRad < Infinity ? { shifted, plain: misfitOf(0), isClear } : [];
  });
  const lead = sum(misfits.map(({ shifted, plain }) => plain - shifted));
  const clear = misfits.filter(({ isClear }) => isClear);
  const [shifted, plain] = [sum(clear.map(({ shifted }) => shifted)), sum(clear.map(({ plain }) => plain))];
  const [better, worse] = lead > 0 ? [shifted, plain] : [plain, shifted];
  return { isPresent: lead > 0, isSure: worse > Math.max(SURE.sigmas ** 2, SURE.ratio ** 2 * better) };
}

/** How much further stream `s` turns than the first, with its deviation. `turns` are by sample, then stream. */
function turnBetween(turns: readonly Complex[][], s: number, pairCount: number): Turn {
  const products = turns.map(({ 0: first, [s]: own }) => multiply(own, { re: first.re, im: -first.im }));
  const total = { re: sum(products.map(({ re }) => re)), im: sum(products.map(({ im }) => im)) };
  // Noise moves a turn z across its direction with a variance of (1 - |z|²) / (2 · pairs).
  const noise = sum(turns.map(({ 0: a, [s]: b }) => power(a) * (1 - power(b)) + power(b) * (1 - power(a))));
  return {
    rad: phaseRad(total),
    noiseRad: Math.sqrt(Math.max(0, noise) / (2 * pairCount * power(total))),
    isClear: pairCount >= CLEAR.leastPairs && Math.sqrt(power(total)) >= CLEAR.leastTurnPower * turns.length,
  };
}
