import { isDeepStrictEqual } from 'node:util';
import type { Case } from './file/load.js';
import type { Overrides } from './file/overrides.js';
import { changesCapture } from './file/sweep.js';
import type { RadioInfo } from './results.js';

/** One radio under one choice of the swept settings that change what it captures. Cases that differ only in analysis share it. */
export interface CaptureSet extends RadioInfo {
  /** Under `captures/`. */
  folder: string;
  swept: Overrides;
  /** The adapter's, with its defaults filled in. */
  settings: unknown;
}

export interface CaseGroup {
  radioIndex: number;
  swept: Overrides;
  caseIndices: number[];
}

/** For each radio in turn, the cases that can share its captures. */
export function groupCases(cases: readonly Case[]): CaseGroup[] {
  return cases[0].campaign.radios.flatMap(({ name }, radioIndex) => {
    const groups = new Map<string, CaseGroup>();
    cases.forEach(({ overrides }, caseIndex) => {
      const entries = Object.entries(overrides).filter(([key]) => changesCapture(key, name, radioIndex));
      const key = JSON.stringify(entries.toSorted(([a], [b]) => (a < b ? -1 : 1)));
      if (!groups.has(key)) groups.set(key, { radioIndex, swept: Object.fromEntries(entries), caseIndices: [] });
      groups.get(key)!.caseIndices.push(caseIndex);
    });
    return [...groups.values()];
  });
}

export function findCaptureSet(
  sets: readonly CaptureSet[],
  radioName: string,
  swept: Overrides,
): CaptureSet | undefined {
  return sets.find((set) => set.name === radioName && isDeepStrictEqual(set.swept, swept));
}
