import type { ScoredFix, ScoredObservation } from '../../campaign/results.js';
import { groupBy } from '../../core/group-by.js';
import { LIGHT_M_PER_NS } from '../../dsp/units.js';
import type { Series } from '../series.js';
import { seriesColumns, uncalibratedColumns } from './errors.js';
import { type Column, numberColumn, proseColumn, type Table, textColumn } from './table.js';

export interface FixRow extends ScoredFix {
  series: Series;
  uncalibrated: boolean;
}

export interface LinkRow extends ScoredObservation {
  series: Series;
}

export function fixRows(all: readonly Series[]): FixRow[] {
  return all.flatMap((series) => {
    const links = sourcesOf(series, all).flatMap(({ observations }) => observations);
    const doubtful = new Set(links.filter((row) => row.uncalibrated).map(({ point }) => point));
    return series.fixes.map((fix) => ({ ...fix, series, uncalibrated: doubtful.has(fix.point) }));
  });
}

/** The series whose observations its fixes are made from. */
function sourcesOf(series: Series, all: readonly Series[]): Series[] {
  if (!series.parts) return [series];
  const keyOf = ({ run, method, parameters }: Series): string => JSON.stringify([run, method, parameters]);
  return all.filter((other) => series.parts!.includes(other.radio) && keyOf(other) === keyOf(series));
}

export function linkRows(all: readonly Series[]): LinkRow[] {
  return all.flatMap((series) => series.observations.map((observation) => ({ ...observation, series })));
}

function hasTruthIn(row: Partial<FixRow & LinkRow>): boolean {
  return (row.trueXM ?? row.trueRangeM) !== undefined;
}

/** The rows of points without a true position, those of one point together. */
export function unscoredByPoint<Row extends FixRow | LinkRow>(rows: readonly Row[]): Row[] {
  const unscored = rows.filter((row) => !hasTruthIn(row));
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
    numberColumn('True x (m)', 'true_x_m', (row) => row.trueXM, 2),
    numberColumn('True y (m)', 'true_y_m', (row) => row.trueYM, 2),
  ];
  return {
    title,
    columns: [
      ...first,
      ...seriesColumns<FixRow>(seriesIn(rows)),
      ...(rows.some(hasTruthIn) ? scoring : []),
      numberColumn('x (m)', 'x_m', (row) => row.fix?.xM, 2),
      numberColumn('y (m)', 'y_m', (row) => row.fix?.yM, 2),
      numberColumn('Sigma (m)', 'sigma_m', (row) => row.fix?.sigmaM, 3),
      textColumn('Status', 'status', (row) => row.status),
      ...uncalibratedColumns(rows, (row) => row.uncalibrated),
      proseColumn('Reason', 'reason', (row) => row.reason),
    ],
    rows,
  };
}

export function linkTable(title: string, rows: readonly LinkRow[], ...first: Column<LinkRow>[]): Table<LinkRow> {
  const scoring = (...columns: Column<LinkRow>[]): Column<LinkRow>[] => (rows.some(hasTruthIn) ? columns : []);
  const flightNs = (rangeM: number | undefined): number | undefined => rangeM && rangeM / LIGHT_M_PER_NS;
  return {
    title,
    columns: [
      ...first,
      ...seriesColumns<LinkRow>(seriesIn(rows)),
      textColumn('Anchor', 'anchor', (row) => row.anchor),
      numberColumn('Angle (°)', 'aoa_deg', (row) => row.aoaDeg, 2),
      ...scoring(
        numberColumn('True angle (°)', 'true_aoa_deg', (row) => row.trueAoaDeg, 2),
        numberColumn('Angle error (°)', 'aoa_error_deg', (row) => row.aoaErrorDeg, 2),
      ),
      ...uncalibratedColumns(rows, (row) => row.uncalibrated),
      numberColumn('Range (m)', 'range_m', (row) => row.rangeM, 3),
      ...scoring(
        numberColumn('True range (m)', 'true_range_m', (row) => row.trueRangeM, 3),
        numberColumn('Range error (m)', 'range_error_m', (row) => row.rangeErrorM, 3),
        numberColumn('Delay (ns)', 'delay_ns', (row) => flightNs(row.rangeM), 1),
        numberColumn('True delay (ns)', 'true_delay_ns', (row) => flightNs(row.trueRangeM), 1),
        textColumn('Sight', 'sight', sightOf),
      ),
      numberColumn('SNR (dB)', 'snr_db', (row) => row.snrDb, 1),
    ],
    rows,
  };
}
