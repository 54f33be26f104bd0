import { InputError } from '../../core/errors.js';
import { type Exchange, findExchanges } from './exchanges.js';
import { findFlights } from './flights.js';
import type { NodeTrace } from './trace.js';

export interface RangingNode {
  trace: NodeTrace;
  mac: string;
}

/** Two nodes that heard each other. */
export interface NodeLink {
  a: RangingNode;
  b: RangingNode;
  exchanges: Exchange[];
}

/** Every pair of senders is tried for every pair of traces, so the senders that a trace heard least are left out. */
const MAX_SENDERS = 64;

/**
 * Finds the exchanges between every two of these traces; a pair that has none is left out. A trace does not name its
 * node, and may hold senders whose traces are missing. So a node is known by its clock: only under its own address do
 * the times that it sent fit the times that it received.
 */
export function linkNodes(traces: readonly NodeTrace[]): NodeLink[] {
  const odd = traces.find(({ counterPeriod }) => counterPeriod !== traces[0].counterPeriod);
  if (odd) {
    throw new InputError(`it is from another kind of router than ${traces[0].name}`, {
      file: odd.name,
      fix: 'Range among RT-AC86U routers or among RT-AX86U routers.',
    });
  }
  const heard = findFlights(traces).map(
    (bySender) => new Map([...bySender].sort(([, x], [, y]) => y.length - x.length).slice(0, MAX_SENDERS)),
  );
  // A node does not hear itself.
  const candidates = (node: number, listener: number) => [...heard[listener]].filter(([mac]) => !heard[node].has(mac));
  const linkOf = (a: number, b: number): NodeLink | undefined => {
    const guesses = candidates(a, b).flatMap(([macA, atB]) =>
      candidates(b, a).map(([macB, atA]) => ({
        a: { trace: traces[a], mac: macA },
        b: { trace: traces[b], mac: macB },
        exchanges: findExchanges(atA, atB, traces[a].counterPeriod),
      })),
    );
    return guesses
      .sort((x, y) => y.exchanges.length - x.exchanges.length)
      .find(({ exchanges }) => exchanges.length > 0);
  };
  return traces.flatMap((_, a) => traces.flatMap((_, b) => (b > a && linkOf(a, b)) || []));
}

export function noExchangesError(traces: readonly NodeTrace[]): InputError {
  return new InputError('the captures hold no frames that their nodes exchanged', {
    file: traces.map(({ name }) => name).join(', '),
    fix: 'Give one capture from each node, all taken at the same time.',
  });
}
