import type { SweepParameters } from '../results.js';
import { override, type Overrides } from './overrides.js';
import type { Campaign } from './schema.js';
import { refuse, type Source } from './source.js';

const MAX_CASES = 10_000;
const MAX_CASE_POINTS = 500_000;
const FIXED_KEYS = /^(name|points|sweep|hooks)(\.|$)|^(radios|anchors|walks)$|^(radios|anchors|walks)\..*\.name$/;
/** What is made of a walk's captures. */
const WALK_ANALYSIS_KEY = /^walks\..+\.(truth|clockOffsetS|maxGapS|windowS|tracker)(\.|$)/;

export interface CaseSource {
  overrides: Overrides;
  source: Source;
}

/** Every entry of the sweep's list with every combination of its grid; one case without a sweep. */
export function expandSweep(source: Source, campaign: Campaign): CaseSource[] {
  const { grid = {}, list = [{}] } = campaign.sweep ?? {};
  const count = Object.values(grid).reduce((product, values) => product * values.length, list.length);
  if (count > MAX_CASES || count * campaign.points.length > MAX_CASE_POINTS) {
    const problem = `has ${count} cases of ${campaign.points.length} points`;
    const fix = `Split it: a run takes ${MAX_CASES} cases, and ${MAX_CASE_POINTS} points over all cases.`;
    throw refuse(source, [{ path: ['sweep'], problem, fix }]);
  }
  return list.flatMap((entry, listIndex) => {
    const pathOf = (key: string): (string | number)[] =>
      Object.hasOwn(grid, key) ? ['sweep', 'grid', key] : ['sweep', 'list', listIndex, key];
    for (const key of [...Object.keys(entry), ...Object.keys(grid)]) {
      const twice = Object.hasOwn(entry, key) && Object.hasOwn(grid, key);
      if (!twice && !FIXED_KEYS.test(key)) continue;
      const problem = twice ? 'is in the list too' : 'is the same in every case';
      throw refuse(source, [{ path: pathOf(key), problem, fix: 'Remove it here.' }]);
    }
    const combinations = Object.entries(grid).reduce<Overrides[]>(
      (partial, [key, values]) => partial.flatMap((others) => values.map((value) => ({ ...others, [key]: value }))),
      [entry],
    );
    const placeOf = (key: string): string => source.placeOf(pathOf(key)) ?? `sweep of ${key}`;
    return combinations.map((overrides) => ({
      overrides,
      source: override({ ...source, data: campaign }, overrides, placeOf),
    }));
  });
}

/** The swept values as table cells: a list of names reads `ap1+ap2`. */
export function parametersOf(overrides: Overrides): SweepParameters {
  const cell = (value: unknown): SweepParameters[string] => {
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return value;
    return Array.isArray(value) ? value.map(cell).join('+') : JSON.stringify(value);
  };
  return Object.fromEntries(Object.entries(overrides).map(([key, value]) => [key, cell(value)]));
}

/** Whether the key changes what this radio captures, and not only what is made of its captures. */
export function changesCapture(key: string, radioName: string, radioIndex: number): boolean {
  if (/^(name|methods|fuse|analysis|sweep|site|heightsKnown|moduleTimeoutS)(\.|$)/.test(key)) return false;
  if (!key.startsWith('radios.')) return !WALK_ANALYSIS_KEY.test(key);
  const prefix = [radioName, '*', radioIndex].map((step) => `radios.${step}.`).find((own) => `${key}.`.startsWith(own));
  return prefix !== undefined && !/^(methods|anchors)(\.|$)/.test(key.slice(prefix.length));
}
