import type { MethodTime, RunResults } from '../../campaign/results.js';
import type { Exhibits, Section } from '../exhibits.js';
import { note } from '../page.js';
import { looksOf } from '../series.js';
import { numberColumn, textColumn } from '../tables/table.js';
import { roughM } from '../words.js';

type TimeRow = MethodTime & { run?: string; label: string };

/** Runs have a label where they are compared. */
export function timesSection(
  runs: readonly { label?: string; results: RunResults }[],
  exhibits: Exhibits,
): Section | undefined {
  const rows = runs.flatMap(({ label: run, results: { radios, methodTimes = [] } }) =>
    looksOf(radios).flatMap(({ radio, label }) =>
      methodTimes.filter((time) => time.radio === radio).map((time): TimeRow => ({ ...time, run, label })),
    ),
  );
  if (rows.length === 0) return undefined;
  const title = 'Time per link';
  const columns = [
    ...(rows[0].run === undefined ? [] : [textColumn('Run', 'run', ({ run }: TimeRow) => run)]),
    { ...textColumn('Radio', 'radio', ({ radio }: TimeRow) => radio), text: ({ label }: TimeRow) => label },
    textColumn('Method', 'method', ({ method }: TimeRow) => method),
    numberColumn('Links', 'links', ({ links }: TimeRow) => links),
    {
      ...numberColumn('Median (ms)', 'median_ms', ({ medianMs }: TimeRow) => medianMs),
      text: ({ medianMs }: TimeRow) => roughM(medianMs),
    },
  ];
  return {
    title,
    content: [
      exhibits.table({ title, columns, rows }),
      note('What each method’s estimator took on the computer that analysed the run, without decoding and fusion.'),
    ],
  };
}
