import { readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { MeasurementPoint } from '../../channel/site.js';
import { type Contents, formatJson, isTemporaryFile, writeTogether } from '../../core/atomic-file.js';
import { formatCsv } from '../../formats/table.js';
import { formatAntennas, formatHypotheses } from '../../locate/antennas-cell.js';
import {
  type RunResults,
  type ScoredFix,
  type ScoredObservation,
  type SummaryRow,
  sweptKeys,
  type WalkResult,
} from '../results.js';
import { trackFiles } from '../walks/track-files.js';
import { type Manifest, MANIFEST_FILE } from './manifest.js';
import { RESULTS_FILE, writeResults } from './results-file.js';

export { loadRunResults } from './results-file.js';

type Cell = string | number | boolean | undefined;

/** To a tenth of a millimetre, or as many decimals of another unit. */
const rounded = (value: number | undefined): Cell => (value === undefined ? value : Number(value.toFixed(4)));

const FIX_COLUMNS: Record<string, (row: ScoredFix) => Cell> = {
  point: (row) => row.point,
  radio: (row) => row.radio,
  method: (row) => row.method,
  los: (row) => row.los,
  true_x_m: (row) => row.trueXM,
  true_y_m: (row) => row.trueYM,
  x_m: (row) => rounded(row.fix?.xM),
  y_m: (row) => rounded(row.fix?.yM),
  error_m: (row) => rounded(row.errorM),
  sigma_m: (row) => rounded(row.fix?.sigmaM),
  status: (row) => row.status,
};

const TAG_COLUMNS = { tags: (_: ScoredFix, point?: MeasurementPoint): Cell => point?.tags?.join('; ') };

const OBSERVATION_COLUMNS: Record<string, (row: ScoredObservation, point?: MeasurementPoint) => Cell> = {
  point: (row) => row.point,
  anchor: (row) => row.anchor,
  radio: (row) => row.radio,
  method: (row) => row.method,
  los: (row) => row.los,
  range_m: (row) => rounded(row.rangeM),
  aoa_deg: (row) => rounded(row.aoaDeg),
  range_sigma_m: (row) => rounded(row.rangeSigmaM),
  aoa_sigma_deg: (row) => rounded(row.aoaSigmaDeg),
  snr_db: (row) => rounded(row.snrDb),
  true_range_m: (row) => rounded(row.trueRangeM),
  true_aoa_deg: (row) => rounded(row.trueAoaDeg),
  spacing_wavelengths: (row) => rounded(row.spacingWavelengths),
  antennas_wavelengths: (row) => row.antennasWavelengths && formatAntennas(row.antennasWavelengths),
  aoa_lobe_sigma_deg: (row) => rounded(row.aoaLobeSigmaDeg),
  elevation_deg: (row) => rounded(row.elevationDeg),
  mean_excess_delay_ns: (row) => rounded(row.meanExcessDelayNs),
  uncalibrated: (row) => row.uncalibrated,
  hypotheses: (row) => row.hypotheses && formatHypotheses(row.hypotheses),
  true_x_m: (_, point) => point?.xM,
  true_y_m: (_, point) => point?.yM,
};

/** Only a run with walks has these. */
const WALK_COLUMNS: Record<string, (row: Pick<ScoredFix, 'walk' | 'timeS'>) => Cell> = {
  walk: (row) => row.walk,
  time_s: (row) => (row.timeS === undefined ? undefined : Number(row.timeS.toFixed(6))),
};

export interface Summary extends Pick<RunResults, 'name' | 'findings' | 'site'> {
  /** As in the provenance. */
  changes?: Record<string, unknown>;
  results: SummaryRow[];
  walks?: Omit<WalkResult, 'truth'>[];
}

export function summaryOf({ name, provenance, summary, findings, site, walks }: RunResults): Summary {
  const brief = walks?.map((walk) => ({ ...walk, truth: undefined }));
  return { name, changes: provenance.changes, results: summary, walks: brief, findings, site };
}

/** The report's files by their paths from the run directory, and those that only its last version had. */
export type DrawReport = (
  results: RunResults,
  directory: string,
) => { files: ReadonlyMap<string, Contents>; stale: readonly string[] };

/** Replaces all that is derived from the captures, or none of it. A `manifest` with new corrections goes with it. */
export function writeOutputs(
  directory: string,
  results: RunResults,
  { manifest, report }: { manifest?: Manifest; report?: DrawReport } = {},
): void {
  const drawn = report?.(results, directory);
  const tracks = trackFiles(results, directory);
  const ofWalks = results.walks && WALK_COLUMNS;
  const ofTags = results.points.some(({ tags }) => tags?.length) ? TAG_COLUMNS : undefined;
  const files: [path: string, contents: Contents][] = [
    ['fixes.csv', tableOf<ScoredFix>({ ...FIX_COLUMNS, ...ofWalks, ...ofTags }, results.fixes, results)],
    [
      'observations.csv',
      tableOf<ScoredObservation>({ ...OBSERVATION_COLUMNS, ...ofWalks }, results.observations, results),
    ],
    [RESULTS_FILE, (descriptor) => writeResults(descriptor, results)],
    ['summary.json', formatJson(summaryOf(results))],
    ...tracks.files,
    ...(drawn?.files ?? []),
  ];
  if (manifest) files.unshift([MANIFEST_FILE, formatJson(manifest)]);
  for (const folder of new Set(files.map(([path]) => dirname(join(directory, path))))) removeTemporaryFiles(folder);
  writeTogether(files.map(([path, contents]) => [join(directory, path), contents]));
  for (const path of [...tracks.stale, ...(drawn?.stale ?? [])]) rmSync(join(directory, path), { force: true });
}

/** The caller holds the run's lock, so these are of a process that was killed. */
function removeTemporaryFiles(folder: string): void {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
  for (const name of readdirSync(folder).filter(isTemporaryFile)) rmSync(join(folder, name));
}

function tableOf<Row extends { caseIndex: number; point: string; radio: string; method: string }>(
  columns: Record<string, (row: Row, point?: MeasurementPoint) => Cell>,
  rows: readonly Row[],
  { cases, points, fixes }: RunResults,
): string {
  const swept = sweptKeys(cases);
  const pointsByName = new Map(points.map((point) => [point.name, point]));
  // A window's true position depends on when its radio heard the client.
  const keyOf = ({ caseIndex, point, radio, method }: Row | ScoredFix): string =>
    JSON.stringify([caseIndex, point, radio, method]);
  const windows = new Map(fixes.flatMap((fix) => (fix.walk === undefined ? [] : [[keyOf(fix), fix] as const])));
  const pointOf = (row: Row): MeasurementPoint => {
    const window = windows.size > 0 ? windows.get(keyOf(row)) : undefined;
    return window ? { name: row.point, xM: window.trueXM, yM: window.trueYM } : pointsByName.get(row.point)!;
  };
  const cellsOf = (row: Row): Cell[] => {
    const point = pointOf(row);
    return [
      ...Object.values(columns).map((cell) => cell(row, point)),
      ...swept.map((key) => cases[row.caseIndex][key]),
    ];
  };
  return formatCsv([...Object.keys(columns), ...swept], rows.map(cellsOf));
}
