import type { ScoredFix, ScoredObservation } from '../../campaign/results.js';
import { groupBy } from '../../core/group-by.js';
import type { Series } from '../series.js';
import { seriesColumns } from './errors.js';
import { type Column, numberColumn, proseColumn, type Table, textColumn } from './table.js';

export interface FixRow extends ScoredFix {
  series: Series;
}

export interface LinkRow extends ScoredObservation {
  series: Series;
}

export function fixRows(all: readonly Series[]): FixRow[] {
  return all.flatMap((series) => series.fixes.map((fix) => ({ ...fix, series })));
}

export function linkRows(all: readonly Series[]): LinkRow[] {
  return all.flatMap((series) => series.observations.map((observation) => ({ ...observation, series })));
}

/** The rows of points without a true position, those of one point together. */
export function unscoredByPoint<Row extends FixRow | LinkRow>(rows: readonly Row[]): Row[] {
  const unscored = rows.filter(({ los }) => los === undefined);
  return [...groupBy(unscored, ({ point }) => point).values()].flat();
}

export function pointColumn<Row extends { point: string }>(idOf?: (point: string) => string | undefined): Column<Row> {
  return { ...textColumn('Point', 'point', ({ point }: Row) => point), target: ({ point }) => idOf?.(point) };
}

const sightOf = ({ los }: { los?: boolean }): string | undefined => (los === undefined ? los : los ? 'LOS' : 'NLOS');

const seriesIn = (rows: readonly { series: Series }[]): Series[] => [...new Set(rows.map(({ series }) => series))];

/** `first` goes before the other columns. Those of errors are there only if a row has a known truth. */
export function fixTable(title: string, rows: readonly FixRow[], ...first: Column<FixRow>[]): Table<FixRow> {
  const scoring: Column<FixRow>[] = [
    numberColumn('Error (m)', 'error_m', (row) => row.errorM, 3),
    textColumn('Sight', 'sight', sightOf),
  ];
  return {
    title,
    columns: [
      ...first,
      ...seriesColumns<FixRow>(seriesIn(rows)),
      ...(rows.some(({ los }) => los !== undefined) ? scoring : []),
      numberColumn('x (m)', 'x_m', (row) => row.fix?.xM, 2),
      numberColumn('y (m)', 'y_m', (row) => row.fix?.yM, 2),
      numberColumn('Sigma (m)', 'sigma_m', (row) => row.fix?.sigmaM, 3),
      textColumn('Status', 'status', (row) => row.status),
      proseColumn('Reason', 'reason', (row) => row.reason),
    ],
    rows,
  };
}

export function linkTable(title: string, rows: readonly LinkRow[], ...first: Column<LinkRow>[]): Table<LinkRow> {
  const scoring: Column<LinkRow>[] = [
    numberColumn('Angle error (°)', 'aoa_error_deg', (row) => row.aoaErrorDeg, 2),
    numberColumn('Range error (m)', 'range_error_m', (row) => row.rangeErrorM, 3),
    textColumn('Sight', 'sight', sightOf),
  ];
  return {
    title,
    columns: [
      ...first,
      ...seriesColumns<LinkRow>(seriesIn(rows)),
      textColumn('Anchor', 'anchor', (row) => row.anchor),
      numberColumn('Angle (°)', 'aoa_deg', (row) => row.aoaDeg, 2),
      numberColumn('Range (m)', 'range_m', (row) => row.rangeM, 3),
      ...(rows.some(({ los }) => los !== undefined) ? scoring : []),
      numberColumn('SNR (dB)', 'snr_db', (row) => row.snrDb, 1),
    ],
    rows,
  };
}
