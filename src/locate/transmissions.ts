// Arrival times mean something only beside others of the same transmission. A point may have several transmissions.
import type { Observation } from '../channel/observation.js';
import type { Anchor } from '../channel/site.js';
import { groupBy } from '../core/group-by.js';
import { extent, median } from '../dsp/statistics.js';
import { LIGHT_M_PER_NS } from '../dsp/units.js';
import { PRIORS } from './priors.js';

/** An arrival time as a path's length, plus an unknown length that all pseudoranges of its point share. */
export interface Pseudorange {
  anchor: string;
  valueM: number;
  sigmaNs?: number;
}

export function hasArrivalTime({ arrivalNs }: Observation): boolean {
  return Number.isFinite(arrivalNs);
}

/** Whole seconds are subtracted first, so that the difference keeps every digit. */
export function nsAfter(later: Observation, earlier: Observation): number {
  return ((later.arrivalBaseS ?? 0) - (earlier.arrivalBaseS ?? 0)) * 1e9 + (later.arrivalNs! - earlier.arrivalNs!);
}

/** The pseudoranges of all transmissions that two anchors heard, as if those had been sent at one time. */
export function pseudorangesOf(observations: readonly Observation[], anchors: readonly Anchor[]): Pseudorange[] {
  const timed = observations.filter(hasArrivalTime);
  if (timed.length < 2) return [];
  let transmissions = transmissionsIn(timed, anchors).map((own) =>
    own.map((one): Pseudorange => {
      return { anchor: one.anchor, valueM: nsAfter(one, own[0]) * LIGHT_M_PER_NS, sigmaNs: one.arrivalSigmaNs };
    }),
  );
  // The fullest goes first, and each of the others is moved onto the anchors that it shares with those before it.
  transmissions = transmissions.sort((a, b) => b.length - a.length);
  const placedM = new Map<string, number>();
  const aligned: Pseudorange[] = [];
  while (transmissions.length > 0) {
    const waiting = transmissions.filter((own) => {
      const shiftsM = own.flatMap(({ anchor, valueM }) => (placedM.has(anchor) ? placedM.get(anchor)! - valueM : []));
      if (shiftsM.length === 0 && placedM.size > 0) return true;
      const shiftM = median(shiftsM) || 0;
      for (const one of own) {
        aligned.push({ ...one, valueM: one.valueM + shiftM });
        if (!placedM.has(one.anchor)) placedM.set(one.anchor, one.valueM + shiftM);
      }
      return false;
    });
    if (waiting.length === transmissions.length) break;
    transmissions = waiting;
  }
  return aligned;
}

/** A pause longer than any flight parts two transmissions. Between pauses, each anchor's n-th rows go together. */
function transmissionsIn(timed: readonly Observation[], anchors: readonly Anchor[]): Observation[][] {
  const acrossM = Math.hypot(extent(anchors.map(({ xM }) => xM)), extent(anchors.map(({ yM }) => yM)));
  const pauseNs = acrossM / LIGHT_M_PER_NS + PRIORS.latestEchoNs;
  const bursts = new Map<Observation, number>();
  let burst = 0;
  timed.toSorted(nsAfter).forEach((one, i, sorted) => {
    if (i > 0 && nsAfter(one, sorted[i - 1]) > pauseNs) burst++;
    bursts.set(one, burst);
  });
  return [...groupBy(timed, (one) => bursts.get(one)).values()].flatMap((own) => {
    const repeats = new Map<string, number>();
    const turns = groupBy(own, ({ anchor }) => repeats.set(anchor, (repeats.get(anchor) ?? 0) + 1).get(anchor));
    return [...turns.values()].filter(({ length }) => length > 1);
  });
}
