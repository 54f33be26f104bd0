import { groupBy } from '../../core/group-by.js';
import { wrap } from '../../dsp/units.js';
import { elapsedNs, TICK_NS } from './counter.js';
import type { NodeTrace, Reception, TransmitStamp } from './trace.js';

/** One frame with the counters of both ends. */
export interface Flight {
  reception: Reception;
  transmitCounter: number;
}

/** IEEE 802.11 allows each clock 20 ppm; a cold or old crystal is further off. */
const MAX_SKEW = 200e-6;
/** More than packet detection or a moving node can change from one frame to the next. */
const MAX_STEP_NS = 2000;
/** Sequence numbers come round every 4096 frames: a trace holds far fewer turns than this. */
const MAX_STAMPS_PER_NUMBER = 64;

/** Transmit stamps by sender and sequence control. */
type StampIndex = Map<string, TransmitStamp[]>;

const keyOf = (frame: Reception | TransmitStamp): string => `${frame.transmitter} ${frame.sequenceControl}`;

function indexStamps(stamps: readonly TransmitStamp[]): StampIndex {
  const index: StampIndex = new Map();
  for (const stamp of stamps) {
    const known = index.get(keyOf(stamp));
    if (!known) index.set(keyOf(stamp), [stamp]);
    else if (known.length < MAX_STAMPS_PER_NUMBER) known.push(stamp);
  }
  return index;
}

/** How much the receiver's clock gained on the sender's from one flight to another. */
export function driftNs(from: Flight, to: Flight, period: number): number {
  const received = from.reception.receiveCounter - to.reception.receiveCounter;
  return wrap(received - (from.transmitCounter - to.transmitCounter), period) * TICK_NS;
}

/** A stamp that is damaged, or belongs to another frame, puts the two clocks far from where its neighbours do. */
function agree(a: Flight, b: Flight | undefined, period: number): boolean {
  if (!b) return false;
  const apartNs = Math.abs(elapsedNs(a.reception.receiveCounter, b.reception.receiveCounter, period));
  return apartNs > 0 && Math.abs(driftNs(a, b, period)) <= MAX_STEP_NS + MAX_SKEW * apartNs;
}

function nearestInTime(stamps: readonly TransmitStamp[], timeS = 0): TransmitStamp {
  const awayS = (stamp: TransmitStamp): number => Math.abs((stamp.timeS ?? 0) - timeS);
  return stamps.reduce((best, stamp) => (awayS(stamp) < awayS(best) ? stamp : best));
}

function flightsOf(receptions: readonly Reception[], own: StampIndex, all: StampIndex[], period: number): Flight[] {
  const matched = receptions.flatMap((reception) => {
    const stamps = own.get(keyOf(reception));
    return stamps ? [{ reception, transmitCounter: nearestInTime(stamps, reception.timeS).counter }] : [];
  });
  const trusted = matched.filter((flight, i) => [-1, 1, -2, 2].some((by) => agree(flight, matched[i + by], period)));
  if (trusted.length === 0) return [];
  // A stamp is lost with the frame that carried it, but another node may have heard that frame.
  const byReception = new Map(trusted.map((flight) => [flight.reception, flight]));
  const flights: Flight[] = [];
  for (const reception of receptions) {
    const last = flights.at(-1);
    const flight =
      byReception.get(reception) ??
      all
        .flatMap((index) => index.get(keyOf(reception)) ?? [])
        .map(({ counter }) => ({ reception, transmitCounter: counter }))
        .find((candidate) => agree(candidate, last ?? trusted[0], period));
    if (flight && flight.transmitCounter !== last?.transmitCounter) flights.push(flight);
  }
  return flights;
}

/** For each trace, the flights that ended there, by sender and in the order received. */
export function findFlights(traces: readonly NodeTrace[]): Map<string, Flight[]>[] {
  const indexes = traces.map(({ stamps }) => indexStamps(stamps));
  return traces.map(({ receptions, counterPeriod }, node) => {
    const bySender = groupBy(receptions, ({ transmitter }) => transmitter);
    const flights = [...bySender].map(
      ([sender, heard]) => [sender, flightsOf(heard, indexes[node], indexes, counterPeriod)] as const,
    );
    return new Map(flights.filter(([, found]) => found.length > 0));
  });
}
