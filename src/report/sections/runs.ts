import { groupsOf } from '../../core/group-by.js';
import { count, someOf } from '../../core/words.js';
import type { ComparedRun, Comparison } from '../comparison.js';
import { type Difference, differencesOf } from '../run-differences.js';
import { groupTitle, seriesOf } from '../series.js';
import { proseColumn, type Table, textColumn } from '../tables/table.js';
import { pairSentence } from '../verdict.js';
import { type Caveat, caveatsOf } from './caveats.js';

const MAX_SENTENCES = 8;

/** What the comparison found, by the runs' names. */
export function comparisonVerdict({ paired }: Comparison): string[] {
  const overAll = paired.filter(({ condition }) => condition === 'all');
  const sentences = overAll
    .slice(0, MAX_SENTENCES)
    .map((row) => `${groupTitle([row.a.series, row.b.series])}: ${pairSentence(row)}`);
  const left = overAll.length - MAX_SENTENCES;
  return left > 0 ? [...sentences, `The table of paired runs has ${count(left, 'more comparison')}.`] : sentences;
}

/** Each caveat once, under the labels of the runs that have it. */
export function runCaveats(runs: readonly ComparedRun[]): Caveat[] {
  const all = runs.flatMap(({ label, results }) =>
    caveatsOf(results, seriesOf(results)).map((caveat) => ({ label, caveat })),
  );
  return groupsOf(all, ({ caveat }) => [caveat]).map((alike) => {
    const [{ caveat }] = alike;
    return { ...caveat, title: `${someOf(alike.map(({ label }) => label))}: ${caveat.title}` };
  });
}

export function differencesTable(runs: readonly ComparedRun[]): Table<Difference> {
  return {
    title: 'Settings that differ',
    columns: [
      textColumn('Key', 'key', ({ key }) => key),
      ...runs.map(({ label }, index) =>
        proseColumn(label, label, ({ values }: Difference) => values[index] ?? 'not set'),
      ),
    ],
    rows: differencesOf(runs),
  };
}
