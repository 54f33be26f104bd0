import { groupsOf } from '../../core/group-by.js';
import type { Log } from '../../core/log.js';
import { finishedPieces, pieceIndices, pieceSlotOf, walkSlotOf } from '../store/walks.js';
import { isCaptured } from './capture-point.js';
import { passesOf } from './itinerary.js';
import type { WalkUnit } from './piece-recorder.js';
import { isLive, type PlannedRadio } from './plan.js';

/** The client takes a walk once, while these capture sets are taken together. */
export interface Round {
  walkIndex: number;
  units: WalkUnit[];
}

/** What is still to be walked. A radio has one choice of settings at a time, so a sweep takes each walk again. */
export async function roundsLeft(directory: string, radios: readonly PlannedRadio[], log: Log): Promise<Round[]> {
  const passes = passesOf(radios);
  const left: { pass: number; walkIndex: number; unit: WalkUnit }[] = [];
  for (const [setIndex, planned] of radios.entries()) {
    for (const [walkIndex, plan] of (planned.site.walks ?? []).entries()) {
      const slot = walkSlotOf(directory, planned.set.folder, walkIndex, plan.name);
      const kept = new Set<number>();
      // What a live radio has lost does not come again.
      for (const index of isLive(planned) ? [] : pieceIndices(slot)) {
        if (await isCaptured(pieceSlotOf(slot, index), log)) kept.add(index);
      }
      const pieces = finishedPieces(slot);
      const isDone = pieces !== undefined && (isLive(planned) || kept.size >= pieces);
      if (!isDone) left.push({ pass: passes[setIndex], walkIndex, unit: { planned, plan, slot, kept } });
    }
  }
  left.sort((a, b) => a.pass - b.pass || a.walkIndex - b.walkIndex);
  return groupsOf(left, ({ pass, walkIndex }) => [pass, walkIndex]).map((together) => ({
    walkIndex: together[0].walkIndex,
    units: together.map(({ unit }) => unit),
  }));
}
