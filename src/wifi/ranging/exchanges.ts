import { differences, median } from '../../dsp/statistics.js';
import { elapsedNs, TICK_NS, unwrapNs } from './counter.js';
import { driftNs, type Flight } from './flights.js';

/** Two frames that crossed between nodes A and B at about the same time, one in each direction. */
export interface Exchange {
  atA: Flight;
  atB: Flight;
  /** Thesis eq. 4.10, with the skew removed. It still holds the hardware's latency and both detection delays. */
  halfRoundTripNs: number;
  /** How much faster A's clock ran than B's. */
  skewPpm: number;
}

/** A pair of flights, and the time between the two on A's clock. */
interface Pair extends Pick<Exchange, 'atA' | 'atB'> {
  timeNs: number;
}

/** The skew is fitted over about this many pairs, one second's worth: crystals wander with temperature. */
const SKEW_BLOCK = 256;
/** Frames further apart than this many intervals are not paired, since the skew's error grows with the gap. */
const MAX_GAP_INTERVALS = 3;
/** Hardware adds about -3 µs. Counters of unrelated nodes or of different sessions miss by far more. */
const MAX_HALF_ROUND_TRIP_NS = 20_000;
/** Half an OFDM symbol: the channel estimate cannot tell a detection delay beyond it. */
const MAX_DEVIATION_NS = 1600;
/** Counters do not tell in which turn a capture began. Captures may begin this many turns apart. */
const MAX_TURNS_APART = 3;

/**
 * Pairs the flights that ended at A with those that ended at B, using each once. Gives nothing unless their counters
 * belong to the same two clocks at the same time.
 */
export function findExchanges(atA: readonly Flight[], atB: readonly Flight[], period: number): Exchange[] {
  const receivedNs = unwrapNs(
    atA.map(({ reception }) => ({ counter: reception.receiveCounter, timeS: reception.timeS })),
    period,
  );
  const sentNs = unwrapNs(
    atB.map(({ reception, transmitCounter }) => ({ counter: transmitCounter, timeS: reception.timeS })),
    period,
  );
  const maxGapNs = MAX_GAP_INTERVALS * Math.min(medianStep(receivedNs), medianStep(sentNs));
  const leadNs = elapsedNs(atA[0].reception.receiveCounter, atB[0].transmitCounter, period);
  for (let attempt = 0; attempt <= 2 * MAX_TURNS_APART; attempt++) {
    const turns = attempt % 2 === 0 ? attempt / 2 : -(attempt + 1) / 2;
    const shiftNs = leadNs + turns * period * TICK_NS;
    const pairs: Pair[] = [];
    for (let a = 0, b = 0; a < atA.length && b < atB.length;) {
      const gapNs = sentNs[b] + shiftNs - receivedNs[a];
      if (Math.abs(gapNs) <= maxGapNs) pairs.push({ timeNs: receivedNs[a] + gapNs / 2, atA: atA[a++], atB: atB[b++] });
      else if (gapNs > 0) a++;
      else b++;
    }
    const exchanges = blocksOf(pairs).flatMap((block) => removeSkew(block, period));
    const typicalNs = median(exchanges.map(({ halfRoundTripNs }) => halfRoundTripNs));
    if (Math.abs(typicalNs) <= MAX_HALF_ROUND_TRIP_NS) {
      return exchanges.filter(({ halfRoundTripNs }) => Math.abs(halfRoundTripNs - typicalNs) <= MAX_DEVIATION_NS);
    }
  }
  return [];
}

function medianStep(timesNs: readonly number[]): number {
  return median(differences(timesNs));
}

function blocksOf(pairs: readonly Pair[]): Pair[][] {
  const count = Math.max(1, Math.round(pairs.length / SKEW_BLOCK));
  const edge = (block: number): number => Math.round((block * pairs.length) / count);
  return Array.from({ length: count }, (_, block) => pairs.slice(edge(block), edge(block + 1)));
}

/**
 * The skew is the median slope between pairs half a block apart. Each slope is taken over both directions, so that a
 * change of distance cancels.
 */
function removeSkew(pairs: readonly Pair[], period: number): Exchange[] {
  if (pairs.length < 2) return [];
  const slopes = pairs.slice(Math.ceil(pairs.length / 2)).map((later, index) => {
    const earlier = pairs[index];
    const gainedNs = (driftNs(earlier.atA, later.atA, period) - driftNs(earlier.atB, later.atB, period)) / 2;
    return gainedNs / (later.timeNs - earlier.timeNs);
  });
  const skew = median(slopes);
  return pairs.map(({ atA, atB }) => {
    const roundTripNs = elapsedNs(atB.transmitCounter, atA.reception.receiveCounter, period);
    const turnaroundNs = elapsedNs(atB.reception.receiveCounter, atA.transmitCounter, period) / (1 - skew);
    return { atA, atB, halfRoundTripNs: (roundTripNs - turnaroundNs) / 2, skewPpm: skew * 1e6 };
  });
}
