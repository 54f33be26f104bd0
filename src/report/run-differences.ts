import type { ScoredFix } from '../campaign/results.js';
import { someOf } from '../core/words.js';
import type { ComparedRun, Comparison } from './comparison.js';
import type { Series } from './series.js';
import { describeCase, describeValue, roughM } from './words.js';

/** A key of the campaign, as `--set` spells it, with its value in each run. Null where a run leaves it unset. */
export interface Difference {
  key: string;
  values: (string | null)[];
}

/** The settings in which the runs differ: those that `--set` gave, and then those of the campaign files. */
export function differencesOf(runs: readonly ComparedRun[]): Difference[] {
  const changes = runs.map(({ results }) => flatten(results.provenance.changes, ''));
  const settings = runs.map(({ campaign }, index) => new Map([...flatten(campaign, ''), ...changes[index]]));
  return (
    [...new Set([...changes, ...settings].flatMap((own) => [...own].map(([key]) => key)))]
      .map((key) => ({ key, values: settings.map((own) => own.get(key) ?? null) }))
      .filter(({ values }) => new Set(values).size > 1)
      // Points that only some runs have would fill the list, and the counts show them.
      .filter(({ key, values }) => !(key.startsWith('points.') && values.includes(null)))
  );
}

/** The entries of a list go by their names, if they have any. */
function flatten(node: unknown, path: string): [key: string, value: string][] {
  if (node === undefined || node === null || (Array.isArray(node) && node.length === 0)) return [];
  if (typeof node !== 'object' || (Array.isArray(node) && node.every((entry) => typeof entry !== 'object'))) {
    return [[path, describeValue(node, Infinity)]];
  }
  return Object.entries(node).flatMap(([step, inner]: [string, unknown]) => {
    if (step === 'name' && path.endsWith(`.${String(inner)}`)) return [];
    const name = Array.isArray(node) ? ((inner as { name?: string } | null)?.name ?? step) : step;
    return flatten(inner, path ? `${path}.${name}` : name);
  });
}

/** For each run but the first that is in no paired comparison, why it cannot be set against the first. */
export function whyUnpaired({ runs, groups, paired }: Comparison): string[] {
  const [first, ...later] = runs.map(({ label }) => label);
  if (later.length === 0) return ['Nothing is paired: that takes two runs.'];
  const inPairs = new Set(paired.flatMap(({ a, b }) => [a.name, b.name]));
  return later
    .filter((run) => !inPairs.has(run))
    .map((run) => `${run} is not paired with ${first}: ${obstacle(groups, first, run)}.`);
}

function obstacle(groups: readonly Series[][], ...labels: [string, string]): string {
  const inRuns = (series: readonly Series[]): Series[][] =>
    labels.map((label) => series.filter(({ run }) => run === label));
  const shared = groups.filter((group) => inRuns(group).every((own) => own.length > 0));
  if (shared.length === 0) return mismatch(inRuns(groups.flat()));
  const fixes = inRuns(shared.flat()).map((own) => own.flatMap((series) => series.fixes));
  const scored = fixes.map((own) => own.filter(({ errorM }) => errorM !== undefined));
  const empty = scored.findIndex((own) => own.length === 0);
  if (empty >= 0) {
    const surveyed = fixes[empty].some(({ trueXM }) => trueXM !== undefined);
    return `${labels[empty]} has no ${surveyed ? 'scored fix of a radio and method that both have' : 'true positions'}`;
  }
  const others = new Map(scored[1].map((fix) => [fix.point, fix]));
  const apartM = (a: ScoredFix, b: ScoredFix): number => Math.hypot(a.trueXM! - b.trueXM!, a.trueYM! - b.trueYM!);
  const moved = scored[0].find((fix) => others.has(fix.point) && apartM(fix, others.get(fix.point)!) > 0);
  if (!moved)
    return `they scored no ${scored[0][0].walk === undefined ? 'point of the same name' : 'window of the same time'}`;
  const distanceM = roughM(apartM(moved, others.get(moved.point)!));
  return `their ${moved.walk === undefined ? 'points' : 'windows'} have the same names but other true positions (${moved.point} is ${distanceM} m away)`;
}

function mismatch(sides: Series[][]): string {
  const aspects: [string, (series: Series) => string][] = [
    ['method', ({ method }) => method],
    ['sweep case', ({ parameters }) => describeCase(parameters) || 'no sweep'],
    ['radio', ({ radio }) => radio],
    ['walk', ({ walk }) => walk?.name ?? 'points only'],
  ];
  for (const [aspect, nameOf] of aspects) {
    const [a, b] = sides.map((own) => [...new Set(own.map(nameOf))]);
    if (a.some((name) => b.includes(name))) continue;
    return `they have no ${aspect} in common (${someOf(b, 3, '; ')} against ${someOf(a, 3, '; ')})`;
  }
  return 'no radio has the same name, method, walk and sweep case in both';
}
