// The exchanges of a ranging session of any length, of which only some seconds are held at a time.
import type { Log } from '../../core/log.js';
import { median } from '../../dsp/statistics.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { linkNodes, type NodeLink, noExchangesError } from './node-links.js';
import { checkedTrace, TraceReader } from './trace.js';

const STRETCH_S = 15;
/** Until the two captures have been seen to overlap, the stretch grows to this length. */
const LONGEST_STRETCH_S = 120;
/** A frame's transmit stamp comes with the next frame. */
const OVERLAP_S = 1;

/** The link between two nodes, stretch by stretch. The clocks of the two capturing hosts need not agree. */
export function* linkInStretches(atA: ByteSource, atB: ByteSource, log: Log): Generator<NodeLink> {
  const [a, b] = [new TraceReader(atA, log), new TraceReader(atB, log)];
  /** How far A's host clock is ahead of B's. At first, the captures are taken to have begun together. */
  let leadS = a.startS - b.startS;
  const first = [a.upTo(a.startS + STRETCH_S), b.upTo(b.startS + STRETCH_S)].map(checkedTrace);
  let isLinked = false;
  for (let lengthS = STRETCH_S; Number.isFinite(a.startS);) {
    const endS = a.startS + lengthS;
    const link = linkNodes([a.upTo(endS + OVERLAP_S), b.upTo(endS + OVERLAP_S - leadS)]).at(0);
    if (!link && !isLinked && lengthS < LONGEST_STRETCH_S) {
      lengthS *= 2;
      continue;
    }
    if (link) {
      [isLinked, lengthS] = [true, STRETCH_S];
      leadS = median(link.exchanges.map(({ atA, atB }) => atA.reception.timeS! - atB.reception.timeS!));
      const exchanges = link.exchanges.filter(({ atA }) => atA.reception.timeS! < endS);
      if (exchanges.length > 0) yield { ...link, exchanges };
    }
    a.dropBefore(endS);
    b.dropBefore(endS - leadS);
  }
  if (!isLinked) throw noExchangesError(first);
}
