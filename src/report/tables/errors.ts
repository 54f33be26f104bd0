import { sweptKeys } from '../../campaign/results.js';
import { estimateQuantile } from '../blocks.js';
import type { Estimate } from '../intervals.js';
import { blocksIn, failedCount, inCondition, POSITION, type Quantity, RANGE, type Series, titled } from '../series.js';
import { type Condition, CONDITION_NAMES, CONDITIONS, originOf, parameterTitle } from '../words.js';
import { type Column, estimateColumns, numberColumn, proseColumn, type Table, textColumn } from './table.js';

export interface ErrorRow {
  series: Series;
  condition: Condition;
  scored: number;
  /** Of fixes only. */
  failed?: number;
  /** Of a walk's fixes only: the windows that lack a truth, that the site model learned from, and that were silent. */
  dropped?: number;
  known?: number;
  unheard?: number;
  median?: Estimate;
  p90?: Estimate;
  max?: number;
}

export function errorRow(series: Series, quantity: Quantity, condition: Condition): ErrorRow {
  const errors = quantity.errors(series, condition);
  const blocks = blocksIn(series, quantity.places(series, condition));
  const fixes = quantity === POSITION ? inCondition(series.fixes, condition) : undefined;
  const having = (...statuses: string[]): number | undefined =>
    series.walk && fixes?.filter(({ status, errorM }) => errorM === undefined && statuses.includes(status)).length;
  return {
    series,
    condition,
    scored: errors.length,
    failed: fixes && failedCount(fixes),
    dropped: having('ok', 'partial'),
    known: having('learned'),
    unheard: having('skipped'),
    median: estimateQuantile(errors, 0.5, blocks),
    p90: estimateQuantile(errors, 0.9, blocks),
    max: errors.length > 0 ? errors.reduce((a, b) => Math.max(a, b)) : undefined,
  };
}

/** The columns that say which series a row is of. */
export function seriesColumns<Row extends { series: Series }>(all: readonly Series[]): Column<Row>[] {
  const keys = sweptKeys(all.map(({ parameters }) => parameters));
  return [
    ...(all.some(({ run }) => run) ? [textColumn('Run', 'run', ({ series }: Row) => series.run)] : []),
    ...(all.some(({ walk }) => walk) ? [textColumn('Walk', 'walk', ({ series }: Row) => series.walk?.name)] : []),
    ...(all.some(({ tag }) => tag) ? [textColumn('Tag', 'tag', ({ series }: Row) => series.tag)] : []),
    ...keys.map((key) => textColumn(parameterTitle(key, keys), key, ({ series }: Row) => series.parameters[key])),
    {
      ...textColumn('Radio', 'radio', ({ series }: Row) => series.radio),
      text: ({ series }) => series.label,
    },
    textColumn('Origin', 'origin', ({ series }) => originOf(series)),
    textColumn('Method', 'method', ({ series }) => series.method),
  ];
}

/** A column that marks the rows which rest on uncalibrated angles, or none if no row does. */
export function uncalibratedColumns<Row>(
  rows: readonly Row[],
  rests: (row: Row) => boolean | undefined,
): Column<Row>[] {
  return rows.some(rests) ? [textColumn('Angles', 'angles', (row) => (rests(row) ? 'uncalibrated' : undefined))] : [];
}

/** The counts of a walk's windows that are seldom other than zero. */
export function rareWindowColumns(rows: readonly ErrorRow[]): Column<ErrorRow>[] {
  return [
    ...(rows.some(({ unheard }) => unheard)
      ? [numberColumn('Not heard', 'not_heard', (row: ErrorRow) => row.unheard)]
      : []),
    ...(rows.some(({ known }) => known) ? [numberColumn('Known', 'known', (row: ErrorRow) => row.known)] : []),
  ];
}

export function conditionColumn<Row extends { condition: Condition }>(title: string): Column<Row> {
  return {
    ...textColumn(title, 'condition', ({ condition }: Row) => condition),
    text: ({ condition }) => CONDITION_NAMES[condition],
  };
}

export function errorTable(all: readonly Series[], quantity: Quantity, conditions = CONDITIONS): Table<ErrorRow> {
  const { name, unit, suffix, decimals } = quantity;
  const ofFixes = quantity === POSITION;
  const onWalks = all.some(({ walk }) => walk);
  const rows = all
    .flatMap((series) => conditions.map((condition) => errorRow(series, quantity, condition)))
    .filter(({ scored, failed = 0, condition }) => scored + failed > 0 || (ofFixes && condition === 'all'));
  const whyNot = proseColumn('No figure because', 'unserved', ({ series }: ErrorRow) => series.unserved);
  return {
    title: titled(`${name} error`, all),
    columns: [
      ...seriesColumns<ErrorRow>(all),
      conditionColumn(ofFixes ? (onWalks ? 'Windows' : 'Points') : 'Links'),
      numberColumn('Scored', 'scored', (row) => row.scored),
      ...(ofFixes && onWalks ? [numberColumn('Dropped', 'dropped', (row: ErrorRow) => row.dropped)] : []),
      ...(ofFixes ? [numberColumn('Failed', 'failed', (row: ErrorRow) => row.failed)] : []),
      ...rareWindowColumns(rows),
      ...estimateColumns(`Median (${unit})`, ['median', suffix], (row: ErrorRow) => row.median, decimals),
      ...estimateColumns(`90th pct. (${unit})`, ['p90', suffix], (row: ErrorRow) => row.p90, decimals),
      numberColumn(`Max. (${unit})`, `max_${suffix}`, (row) => row.max, decimals),
      ...uncalibratedColumns(rows, ({ series }) => quantity !== RANGE && series.uncalibrated),
      ...(rows.some(({ series }) => series.unserved) ? [whyNot] : []),
    ],
    rows,
  };
}
