import { type RunResults, type SummaryRow, sweptKeys } from '../campaign/results.js';
import { count } from '../core/words.js';
import { printable } from '../report/markup.js';
import { originOf, TECHNOLOGY_NAMES } from '../report/words.js';
import { describeCaveats } from './run-notes.js';
import { type Cell, fixed, formatTable } from './table.js';
import { describeWalks } from './walk-text.js';

const ROWS_SHOWN = 40;

/** The comparison of a run's radios and methods; without true positions, its estimates. */
export function describeResults(results: RunResults, directory: string): string {
  const { name, points, cases, provenance, fixes } = results;
  const sweep = cases.length > 1 ? `, ${count(cases.length, 'case')}` : '';
  const places = [
    ...(points.length > 0 ? [count(points.length, 'point')] : []),
    ...(results.walks ? [count(results.walks.length, 'walk')] : []),
  ];
  const title = `${printable(name)}: ${places.join(', ')}${sweep}, seed ${provenance.seed}`;
  const hasTruth = fixes.some(({ trueXM }) => trueXM !== undefined);
  const table = hasTruth ? errorTable(results) : estimateTable(results);
  return [title, table, ...describeWalks(results), ...describeCaveats(results, directory)].join('\n\n');
}

function errorTable(results: RunResults): string {
  const swept = sweptKeys(results.cases);
  const keyOf = (row: SummaryRow, condition: string): string =>
    JSON.stringify([row.parameters, row.walk, row.radio, row.method, condition]);
  const mediansM = new Map(results.summary.map((row) => [keyOf(row, row.condition), row.medianM]));
  const rows = results.summary
    .filter(({ condition }) => condition === 'all')
    .map((row): Cell[] => [
      ...swept.map((key) => row.parameters[key]?.toString()),
      ...(results.walks ? [row.walk ?? '(points)'] : []),
      ...[row.radio, TECHNOLOGY_NAMES[row.technology], originOf(row), marked(row.method, row), row.scored, row.failed],
      ...[row.medianM, row.p90M, row.maxM].map((errorM) => fixed(errorM, 2)),
      ...['los', 'nlos'].map((condition) => fixed(mediansM.get(keyOf(row, condition)), 2)),
    ]);
  const figures = ['scored', 'failed', 'median', 'p90', 'max', 'LOS median', 'NLOS median'];
  const header = [...swept, ...(results.walks ? ['walk'] : []), 'radio', 'technology', 'data', 'method', ...figures];
  return `Position error in metres\n${shortened(header, rows, 'summary.json')}`;
}

function estimateTable(results: RunResults): string {
  const swept = sweptKeys(results.cases);
  const keyOf = (row: Pick<RunResults['fixes'][number], 'caseIndex' | 'point' | 'radio' | 'method'>): string =>
    JSON.stringify([row.caseIndex, row.point, row.radio, row.method]);
  const fixes = new Map(results.fixes.map((row) => [keyOf(row), row.fix]));
  const origins = new Map(results.radios.map((radio) => [radio.name, originOf(radio)]));
  const rows = results.observations.map((row): Cell[] => [
    ...swept.map((key) => results.cases[row.caseIndex][key]?.toString()),
    ...[row.point, row.radio, origins.get(row.radio), row.method, row.anchor, marked(fixed(row.aoaDeg, 1), row)],
    ...[row.rangeM, fixes.get(keyOf(row))?.xM, fixes.get(keyOf(row))?.yM].map((valueM) => fixed(valueM, 2)),
  ]);
  const header = [...swept, 'point', 'radio', 'data', 'method', 'anchor', 'angle (°)', 'range (m)', 'x (m)', 'y (m)'];
  return `Estimates (no point has a true position, so there are no errors)\n${shortened(header, rows, 'observations.csv')}`;
}

/** A note under the table explains the star. */
function marked(text: string, { uncalibrated }: { uncalibrated?: boolean }): string {
  return uncalibrated ? `${text} *` : text;
}

function shortened(header: string[], rows: Cell[][], file: string): string {
  const rest = rows.length > ROWS_SHOWN ? `\nand ${rows.length - ROWS_SHOWN} more rows in ${file}` : '';
  return formatTable(header, rows.slice(0, ROWS_SHOWN)) + rest;
}
