import { groupTitle, titled } from '../series.js';
import { type PairedComparison, verdictOf } from '../paired.js';
import { originOf } from '../words.js';
import { conditionColumn, uncalibratedColumns } from './errors.js';
import { estimateColumns, numberColumn, type Table, textColumn } from './table.js';

export function pairedTable(title: string, rows: readonly PairedComparison[]): Table<PairedComparison> {
  const origins = ({ a, b }: PairedComparison): string => [...new Set([a.series, b.series].map(originOf))].join(', ');
  const onWalks = rows.some(({ a }) => a.series.walk);
  return {
    title,
    columns: [
      textColumn('A', 'a', ({ a }) => a.name),
      textColumn('B', 'b', ({ b }) => b.name),
      textColumn('Origin', 'origin', origins),
      conditionColumn(onWalks ? 'Windows' : 'Points'),
      numberColumn('Pairs', 'pairs', (row) => row.points),
      ...(onWalks ? [numberColumn('Blocks', 'blocks', (row: PairedComparison) => row.blocks)] : []),
      numberColumn('Median A (m)', 'median_a_m', (row) => row.medianAM, 3),
      numberColumn('Median B (m)', 'median_b_m', (row) => row.medianBM, 3),
      ...estimateColumns('A − B (m)', ['difference', 'm'], (row: PairedComparison) => row.differenceM, 3),
      numberColumn('A closer', 'a_closer', (row) => row.aCloser),
      numberColumn('B closer', 'b_closer', (row) => row.bCloser),
      {
        ...numberColumn('p', 'p_value', (row: PairedComparison) => row.pValue),
        text: ({ pValue }) => (pValue < 0.001 ? '<0.001' : pValue.toFixed(3)),
      },
      { ...textColumn('Verdict', 'verdict', (row: PairedComparison) => verdictOf(row)), text: namedVerdict },
      ...uncalibratedColumns(rows, ({ a, b }) => a.series.uncalibrated || b.series.uncalibrated),
    ],
    rows,
  };
}

function namedVerdict(row: PairedComparison): string {
  const ofMethods = row.a.series.radio === row.b.series.radio && row.a.series.run === row.b.series.run;
  return verdictOf(row, ({ name, series }) => (ofMethods ? series.method : name));
}

/** Runs are paired radio by radio, so each row says which. */
export function pairedRunsTable(rows: readonly PairedComparison[]): Table<PairedComparison> {
  const table = pairedTable(
    titled(
      'Paired runs',
      rows.map(({ a }) => a.series),
    ),
    rows,
  );
  const what = textColumn('Of', 'of', ({ a, b }: PairedComparison) => groupTitle([a.series, b.series]));
  return { ...table, columns: [what, ...table.columns] };
}
