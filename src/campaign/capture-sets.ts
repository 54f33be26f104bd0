import type { Technology } from '../radios/adapter.js';
import type { Case } from './file/load.js';
import type { Overrides } from './file/overrides.js';
import { changesCapture } from './file/sweep.js';
import type { RadioInfo } from './results.js';

/** One radio under one choice of the swept settings that change what it captures. Cases that differ only in analysis share it. */
export interface CaptureSet extends RadioInfo {
  technology: Technology;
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
      const swept = sweptFor(overrides, name, radioIndex);
      const key = captureSetKey(name, swept);
      if (!groups.has(key)) groups.set(key, { radioIndex, swept, caseIndices: [] });
      groups.get(key)!.caseIndices.push(caseIndex);
    });
    return [...groups.values()];
  });
}

/** Those of a case's values that change what the radio captures. */
export function sweptFor(overrides: Overrides, radioName: string, radioIndex: number): Overrides {
  return Object.fromEntries(Object.entries(overrides).filter(([key]) => changesCapture(key, radioName, radioIndex)));
}

function captureSetKey(radioName: string, swept: Overrides): string {
  return JSON.stringify([radioName, Object.entries(swept).sort(([a], [b]) => (a < b ? -1 : 1))]);
}

/** A run has up to a set per radio and case, and looks each of them up. */
const indexes = new WeakMap<readonly CaptureSet[], Map<string, CaptureSet>>();

export function findCaptureSet(
  sets: readonly CaptureSet[],
  radioName: string,
  swept: Overrides,
): CaptureSet | undefined {
  if (!indexes.has(sets)) indexes.set(sets, new Map(sets.map((set) => [captureSetKey(set.name, set.swept), set])));
  return indexes.get(sets)!.get(captureSetKey(radioName, swept));
}
