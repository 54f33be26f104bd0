import { type Comparison, scopesOf } from '../report/comparison.js';
import { printable } from '../report/markup.js';
import { whyUnpaired } from '../report/run-differences.js';
import { comparisonVerdict, differencesTable, runCaveats } from '../report/sections/runs.js';
import { atPoints, hasTruth, POSITION } from '../report/series.js';
import { errorTable } from '../report/tables/errors.js';
import { linkTable, pointColumn, unscoredByPoint, linkRows } from '../report/tables/estimates.js';
import { pairedRunsTable } from '../report/tables/paired.js';
import type { Table } from '../report/tables/table.js';
import { NONE } from '../report/words.js';
import { formatTable } from './table.js';

/** What is too wide for a terminal; the page and the JSON have it. */
const LEFT_OUT = ['condition', 'p90_low_m', 'max_m', 'median_a_m', 'median_b_m', 'a_closer', 'b_closer'];
const DIFFERENCES_SHOWN = 12;

export function describeComparison(comparison: Comparison, page: string | undefined): string {
  const { runs, groups } = comparison;
  const links = unscoredByPoint(linkRows(atPoints(groups.flat())));
  const tables = scopesOf(comparison).flatMap((scope) => {
    const all = scope.groups.flat();
    const overAll = scope.paired.filter(({ condition }) => condition === 'all');
    return [
      (hasTruth(all) || all[0].walk || links.length === 0) && tableText(errorTable(all, POSITION, ['all'])),
      overAll.length > 0 && tableText(pairedRunsTable(overAll)),
    ];
  });
  const differences = differencesTable(runs);
  const left = differences.rows.length - DIFFERENCES_SHOWN;
  const lines = (sentences: string[]): string => sentences.map(printable).join('\n');
  return [
    lines([...comparisonVerdict(comparison), ...whyUnpaired(comparison)]),
    lines(runCaveats(runs).map(({ title, text }) => `${title}. ${text}`)),
    differences.rows.length > 0 &&
      tableText({ ...differences, rows: differences.rows.slice(0, DIFFERENCES_SHOWN) }) +
        (left > 0 ? `\nand ${left} more, which --json lists` : ''),
    ...tables,
    links.length > 0 && tableText(linkTable('Estimates at the points without a true position', links, pointColumn())),
    page === undefined ? 'Add --out DIR for a page with figures, and with LOS and NLOS apart.' : `Page: ${page}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function tableText<Row>({ title, columns, rows }: Table<Row>): string {
  const shown = columns.filter(({ fields: [[name]] }) => !LEFT_OUT.includes(name));
  const plain = (text: string): string => (text === NONE ? '-' : text.replaceAll('−', '-'));
  const cells = rows.map((row) => shown.map(({ text }) => plain(text(row))));
  return `${title}\n${formatTable(
    shown.map((column) => plain(column.title)),
    cells,
  )}`;
}
