import type { Antennas, Hypothesis, Observation } from '../channel/observation.js';
import type { Position } from '../channel/site.js';
import type { Log } from '../core/log.js';
import { wrap } from '../dsp/units.js';
import { quoted } from '../formats/table-header.js';
import { isBlank } from '../formats/table-number.js';
import { readTable, type Table, type TableLayout, type TableRow } from '../formats/table.js';
import { ACROSS_WAVELENGTHS, MOST_ANTENNAS, parseAntennas, parseHypotheses } from './antennas-cell.js';
import { arrivalIn } from './arrival-cell.js';
import { boundedNumber, defined, noRowsError } from './tables.js';

export interface ObservationRow {
  line: number;
  point: string;
  observation: Observation;
  truth?: Position & { zM?: number };
  /** These three are of a run's table, which is one that has the columns `radio` and `method`. */
  radio?: string;
  method?: string;
  /** The values of the swept keys, if the run has a sweep. */
  swept?: Record<string, string>;
}

const MEASUREMENTS = ['range_m', 'aoa_deg', 'arrival_ns'];
const OPTIONAL = [
  ...MEASUREMENTS,
  'time_s',
  'range_sigma_m',
  'aoa_sigma_deg',
  'arrival_sigma_ns',
  'mean_excess_delay_ns',
  'spacing_wavelengths',
  'antennas_wavelengths',
  'aoa_lobe_sigma_deg',
  'elevation_deg',
  'hypotheses',
  'true_x_m',
  'true_y_m',
  'true_z_m',
];
/** A run's table ends in a column for each swept key of the campaign. */
const SWEPT_KEY = /^(seed|methods|site|floor|analysis|clientHeightM)$|^[a-z]+\.\S/i;
/** Noise can carry the angle of a line of antennas a little past 90°. */
const SURELY_BEHIND_DEG = 100;
/** A value outside is likely to be in metres or millimetres. */
const SPACING_WAVELENGTHS = { least: 0.1, most: 20 };

export const OBSERVATION_COLUMNS = {
  required: ['point', 'anchor'],
  oneOf: MEASUREMENTS,
  optional: OPTIONAL,
  unlessHas: ['radio', 'method'],
};

/** `point,anchor,range_m,aoa_deg,arrival_ns,time_s`, in the file's order. Any measurement may be absent. */
export function readObservations(path: string, log: Log, layout?: TableLayout): ObservationRow[] {
  const table = readTable(path, OBSERVATION_COLUMNS, log, layout);
  if (table.rows.length === 0) throw noRowsError(table, 'measurement');
  return observationsIn(table, table.rows, log);
}

/** Such an angle proves that its anchor tells front from back. */
export function isSurelyBehind({ aoaDeg = 0 }: Observation): boolean {
  return Math.abs(wrap(aoaDeg, 360)) > SURELY_BEHIND_DEG;
}

export function observationsIn(table: Table, tableRows: readonly TableRow[], log: Log): ObservationRow[] {
  const isOfRun = OBSERVATION_COLUMNS.unlessHas.every((column) => table.has(column));
  const sweptKeys = isOfRun ? table.columns.filter((column) => SWEPT_KEY.test(column)) : [];
  const rows = tableRows.map((row) => ({
    line: row.line,
    point: table.requiredText(row, 'point'),
    observation: observationOf(table, row),
    ...truthIn(table, row),
    ...(isOfRun && { radio: table.requiredText(row, 'radio'), method: table.requiredText(row, 'method') }),
    ...(sweptKeys.length > 0 && {
      swept: Object.fromEntries(sweptKeys.map((key) => [key, table.text(row, key) ?? ''])),
    }),
  }));
  const observations = rows.map(({ observation }) => observation);
  const unused = tableRows.find(
    (row, i) => !observations[i].antennasWavelengths && !isBlank(table.text(row, 'elevation_deg') ?? ''),
  );
  if (unused)
    log.warn(
      `${table.file}, line ${unused.line}: ignored elevation_deg, which is used only with antennas_wavelengths.`,
    );
  const behind = observations.filter(isSurelyBehind);
  const seeingBehind = new Set(behind.map(({ anchor }) => anchor));
  for (const observation of observations) observation.fullCircle = seeingBehind.has(observation.anchor);
  return rows;
}

function observationOf(table: Table, row: TableRow): Observation {
  const unsigned = (column: string): number | undefined => {
    const value = boundedNumber(table, row, column);
    if (value !== undefined && value < 0) throw table.error(row, `${column} is ${value}`, 'Write 0 or more.');
    return value;
  };
  const antennasWavelengths = antennasIn(table, row);
  return {
    anchor: table.requiredText(row, 'anchor'),
    ...arrivalIn(table, row),
    ...defined({
      // A range below zero is an error like any other: FTM chips report them.
      rangeM: boundedNumber(table, row, 'range_m'),
      aoaDeg: boundedNumber(table, row, 'aoa_deg'),
      timeS: table.number(row, 'time_s'),
      rangeSigmaM: unsigned('range_sigma_m'),
      aoaSigmaDeg: unsigned('aoa_sigma_deg'),
      arrivalSigmaNs: unsigned('arrival_sigma_ns'),
      meanExcessDelayNs: unsigned('mean_excess_delay_ns'),
      spacingWavelengths: spacingIn(table, row),
      antennasWavelengths,
      aoaLobeSigmaDeg: unsigned('aoa_lobe_sigma_deg'),
      elevationDeg: antennasWavelengths && elevationIn(table, row),
      hypotheses: hypothesesIn(table, row),
    }),
  };
}

function truthIn(table: Table, row: TableRow): Pick<ObservationRow, 'truth'> {
  const [xM, yM, zM] = ['true_x_m', 'true_y_m', 'true_z_m'].map((column) => boundedNumber(table, row, column));
  return xM === undefined || yM === undefined ? {} : { truth: { xM, yM, ...defined({ zM }) } };
}

function hypothesesIn(table: Table, row: TableRow): Hypothesis[] | undefined {
  const text = table.text(row, 'hypotheses') ?? '';
  if (isBlank(text)) return undefined;
  const hypotheses = parseHypotheses(text);
  if (hypotheses) return hypotheses;
  const fix =
    'Give each its weight, angle, elevation, deviation of the cosine, range and deviation of the range, with - for ' +
    'none and weights that add up to at most 1, as in 0.7 12 - 0.05 6.2 0.3 / 0.2 -40 - 0.1 7.9 0.5.';
  throw table.error(row, `hypotheses is ${quoted(text)}`, fix);
}

function spacingIn(table: Table, row: TableRow): number | undefined {
  const spacing = table.number(row, 'spacing_wavelengths');
  const { least, most } = SPACING_WAVELENGTHS;
  if (spacing === undefined || (spacing >= least && spacing <= most)) return spacing;
  const fix = `Give the distance between antennas over the wavelength, from ${least} to ${most}, or nothing for 0.5.`;
  throw table.error(row, `spacing_wavelengths is ${spacing}`, fix);
}

function elevationIn(table: Table, row: TableRow): number | undefined {
  const elevationDeg = table.number(row, 'elevation_deg');
  if (elevationDeg === undefined || Math.abs(elevationDeg) <= 90) return elevationDeg;
  throw table.error(row, `elevation_deg is ${elevationDeg}`, "Give the angle from the array's plane, from -90 to 90.");
}

function antennasIn(table: Table, row: TableRow): Antennas | undefined {
  const text = table.text(row, 'antennas_wavelengths') ?? '';
  if (isBlank(text)) return undefined;
  const antennas = parseAntennas(text);
  if (antennas) return antennas;
  const { least, most } = ACROSS_WAVELENGTHS;
  const limits = `2 to ${MOST_ANTENNAS} antennas, ${least} to ${most} wavelengths across`;
  const fix = `Give x and y, or x, y and z, of ${limits}, as in 0 0 / 0 -0.5 / 0.5 0.`;
  throw table.error(row, `antennas_wavelengths is ${quoted(text)}`, fix);
}
