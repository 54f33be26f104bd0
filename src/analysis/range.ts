import { InputError } from '../core/errors.js';
import { type Log, silentLog } from '../core/log.js';
import { median } from '../dsp/statistics.js';
import { LIGHT_M_PER_NS } from '../dsp/units.js';
import { estimateLinkJointly } from '../estimate/joint/index.js';
import { type ByteSource, openBytes } from '../formats/byte-source.js';
import { linkNodes, noExchangesError, type NodeLink } from '../wifi/ranging/node-links.js';
import { exchangeTiming } from '../wifi/ranging/timing.js';
import { readTrace } from '../wifi/ranging/trace.js';

export interface RangeOptions {
  /** Added to every half round trip: it takes out the latency of the routers and their cables. */
  offsetNs?: number;
}

export interface RangeNode {
  file: string;
  mac: string;
}

export interface RangeLink {
  a: RangeNode;
  b: RangeNode;
  /** Pairs of frames that went into it, one in each direction. */
  pairs: number;
  /** To the first path, with the clock skew removed, before any offset. */
  halfRoundTripNs: number;
  /** (halfRoundTripNs + offsetNs) · c */
  distanceM: number;
  /** The standard deviation of `distanceM`, without that of the offset. */
  sigmaM: number;
  /** How much faster a's clock ran than b's. */
  skewPpm: number;
}

/** Two-way ranging between every two nodes that heard each other, from one capture of each node. */
export async function measureRanges(
  captures: readonly (string | ByteSource)[],
  { offsetNs = 0 }: RangeOptions = {},
  log: Log = silentLog,
): Promise<RangeLink[]> {
  if (captures.length < 2) throw new InputError('ranging takes two captures or more', { fix: 'Give one per node.' });
  const traces = [];
  for (const capture of captures) {
    traces.push(readTrace(typeof capture === 'string' ? await openBytes(capture, log) : capture, log));
  }
  const links = linkNodes(traces);
  const ranges = links.flatMap((link) => rangeOf(link, offsetNs) ?? []);
  if (ranges.length === 0) throw noExchangesError(traces);
  for (const [index, a] of traces.entries()) {
    for (const b of traces.slice(index + 1)) {
      if (links.some((link) => link.a.trace === a && link.b.trace === b)) continue;
      log.warn(`${a.name} and ${b.name} hold no frames that their nodes exchanged.`);
    }
  }
  return ranges;
}

function rangeOf({ a, b, exchanges }: NodeLink, offsetNs: number): RangeLink | undefined {
  const { rangeM, rangeSigmaM = NaN } = estimateLinkJointly({ timing: exchangeTiming(exchanges, 0) });
  if (rangeM === undefined) return undefined;
  const halfRoundTripNs = rangeM / LIGHT_M_PER_NS;
  return {
    a: { file: a.trace.name, mac: a.mac },
    b: { file: b.trace.name, mac: b.mac },
    pairs: exchanges.length,
    halfRoundTripNs,
    distanceM: (halfRoundTripNs + offsetNs) * LIGHT_M_PER_NS,
    sigmaM: rangeSigmaM,
    skewPpm: median(exchanges.map(({ skewPpm }) => skewPpm)),
  };
}

/** The offset that makes a link come out at a known distance. */
export function offsetForDistanceNs({ halfRoundTripNs }: RangeLink, distanceM: number): number {
  return distanceM / LIGHT_M_PER_NS - halfRoundTripNs;
}
