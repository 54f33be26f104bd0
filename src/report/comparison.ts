import { basename, resolve } from 'node:path';
import type { RunResults, SummaryRow, SweepParameters } from '../campaign/results.js';
import { readManifest } from '../campaign/store/manifest.js';
import { loadRunResults } from '../campaign/store/outputs.js';
import { groupsOf } from '../core/group-by.js';
import { InputError } from '../core/errors.js';
import { comparePaired, type PairedComparison, verdictOf } from './paired.js';
import { colorAt } from './plot/palette.js';
import { type Difference, differencesOf, whyUnpaired } from './run-differences.js';
import { type Series, seriesOf } from './series.js';

export interface ComparedRun {
  /** The folder's name, or its path where two have the same. */
  label: string;
  directory: string;
  results: RunResults;
  /** As the run's manifest has it. */
  campaign?: unknown;
}

export interface Comparison {
  runs: ComparedRun[];
  /** Series that are alike but for their run, in the order of the runs and in their colours. */
  groups: Series[][];
  /** Within each group, the first run that has it against each later one. */
  paired: PairedComparison[];
}

/** Sets finished runs side by side. */
export async function compareRuns(directories: readonly string[]): Promise<Comparison> {
  const paths = directories.map((directory) => resolve(directory));
  const twice = directories.find((_, index) => paths.indexOf(paths[index]) < index);
  if (twice !== undefined) throw new InputError('this run is named twice', { file: twice, fix: 'Name each run once.' });
  const byName = new Set(paths.map((path) => basename(path))).size === paths.length;
  const runs: ComparedRun[] = [];
  for (const [index, directory] of directories.entries()) {
    const results = { ...(await loadRunResults(directory)), pictures: [] };
    const { campaign } = readManifest(directory);
    runs.push({ label: byName ? basename(paths[index]) : directory, directory: paths[index], results, campaign });
  }
  return comparisonOf(runs);
}

/**
 * Series are alike when method, walk and case agree and the radios have one name. Where each run has a single radio, that is
 * the one to compare, whatever its name.
 */
export function comparisonOf(runs: ComparedRun[]): Comparison {
  const all = runs.flatMap(({ label, results }, index) =>
    seriesOf(results).map((series) => ({ ...series, run: label, color: colorAt(index) })),
  );
  const oneRadioEach = runs.every(({ results }) => results.radios.length === 1);
  const groups = groupsOf(all, ({ radio, method, walk, parameters }) => [
    oneRadioEach || radio,
    method,
    walk?.name,
    Object.entries(parameters).sort(),
  ]);
  const contender = (series: Series) => ({ name: series.run!, series });
  const paired = groups.flatMap(([first, ...later]) =>
    later.flatMap((series) => comparePaired(contender(first), contender(series))),
  );
  return { runs, groups, paired };
}

/** The comparison of the points, and that of the walks, as far as the runs have either. */
export function scopesOf({ runs, groups, paired }: Comparison): Comparison[] {
  return [false, true]
    .map((onWalks) => ({
      runs,
      groups: groups.filter(([{ walk }]) => !!walk === onWalks),
      paired: paired.filter(({ a }) => !!a.series.walk === onWalks),
    }))
    .filter((scope) => scope.groups.length > 0);
}

/** The figures of a paired comparison, between runs `a` and `b`. */
export interface PairedRuns extends Omit<PairedComparison, 'a' | 'b' | 'differenceM'> {
  a: string;
  b: string;
  /** As run `a` names it. */
  radio: string;
  method: string;
  /** Set where `points` counts the windows of this walk. */
  walk?: string;
  parameters: SweepParameters;
  differenceM: number;
  /** The 95 % interval of the difference; null for too few points. */
  differenceLowM: number | null;
  differenceHighM: number | null;
  verdict: string;
}

export interface ComparisonSummary {
  runs: {
    run: string;
    directory: string;
    name: string;
    seed: number;
    startedAt: string;
    changes?: Record<string, unknown>;
  }[];
  /** The rows of each run's summary.json. */
  results: ({ run: string } & SummaryRow)[];
  paired: PairedRuns[];
  /** Why a run is in none of `paired`. */
  unpaired: string[];
  differences: Difference[];
}

/** As plain JSON. */
export function comparisonSummary(comparison: Comparison): ComparisonSummary {
  const { runs, paired } = comparison;
  return {
    runs: runs.map(({ label, directory, results: { name, provenance } }) => {
      const { seed, startedAt, changes } = provenance;
      return { run: label, directory, name, seed, startedAt, ...(changes && { changes }) };
    }),
    results: runs.flatMap(({ label, results }) => results.summary.map((row) => ({ run: label, ...row }))),
    paired: paired.map((row) => {
      const { a, b, differenceM, ...figures } = row;
      const { radio, method, walk, parameters } = a.series;
      const { value, low = null, high = null } = differenceM;
      const difference = { differenceM: value, differenceLowM: low, differenceHighM: high };
      const about = { a: a.name, b: b.name, radio, method, ...(walk && { walk: walk.name }), parameters };
      return { ...about, ...figures, ...difference, verdict: verdictOf(row) };
    }),
    unpaired: whyUnpaired(comparison),
    differences: differencesOf(runs),
  };
}
