import { groupsOf } from '../../core/group-by.js';
import type { Unit } from '../estimation/ledger.js';
import type { PlannedRadio } from './plan.js';

/** The client stands on one point while these capture sets are taken. */
export interface Visit {
  pointIndex: number;
  setIndices: number[];
}

/**
 * The order in which to capture the units. A client that has to be moved visits each point once. Otherwise each radio
 * takes all points with one choice of settings before it is restarted for the next.
 */
export function planVisits(units: readonly Unit[], radios: readonly PlannedRadio[], moving: boolean): Visit[] {
  const passOfSet = moving ? radios.map(() => 0) : passesOf(radios);
  const byPass = units.toSorted((a, b) => passOfSet[a.setIndex] - passOfSet[b.setIndex]);
  return groupsOf(byPass, ({ setIndex, pointIndex }) => [passOfSet[setIndex], pointIndex]).map((together) => ({
    pointIndex: together[0].pointIndex,
    setIndices: together.map(({ setIndex }) => setIndex),
  }));
}

/** For each capture set, which of its radio's choices of settings it is. */
export function passesOf(radios: readonly PlannedRadio[]): number[] {
  const setsSeen = new Map<string, number>();
  return radios.map(({ set: { name } }) => setsSeen.set(name, (setsSeen.get(name) ?? 0) + 1).get(name)!);
}
