import { join } from 'node:path';
import { guardOutputs, hasOwnMark } from '../core/output-guard.js';
import { count, someOf } from '../core/words.js';
import { type ComparedRun, type Comparison, scopesOf } from './comparison.js';
import { Exhibits, type Section } from './exhibits.js';
import { cdfFigures, sharedScale } from './figures/cdf.js';
import { markup } from './markup.js';
import { fold, note } from './page.js';
import { formerFiles, writePageFiles } from './page-files.js';
import { whyUnpaired } from './run-differences.js';
import { errorTableNote } from './sections/accuracy.js';
import { caveatMarkup } from './sections/caveats.js';
import { comparedFloorSection } from './sections/compared-floor.js';
import { originNotes } from './sections/overview.js';
import { pairedNote } from './sections/paired.js';
import { type Fact, factsOf } from './sections/provenance.js';
import { comparisonVerdict, differencesTable, runCaveats } from './sections/runs.js';
import { taggedSeries, tagsSection } from './sections/tags.js';
import { timesSection } from './sections/times.js';
import { walkFacts } from './sections/walks.js';
import { ANGLE, atPoints, groupTitle, hasErrors, POSITION, type Quantity, RANGE, titled } from './series.js';
import { errorTable } from './tables/errors.js';
import { fixRows, fixTable, linkRows, linkTable, pointColumn, unscoredByPoint } from './tables/estimates.js';
import { pairedRunsTable } from './tables/paired.js';
import { proseColumn, textColumn } from './tables/table.js';

const MAX_FIGURES = 48;

/** Writes compare.html, which needs no other file, with `figures/` and `tables/` beside it, and gives its path. */
export function writeComparison(comparison: Comparison, directory: string): string {
  const { runs, groups } = comparison;
  const exhibits = new Exhibits('compare-');
  const differences = differencesTable(runs);
  const unpaired = whyUnpaired(comparison);
  const scopes = scopesOf(comparison);
  const tagged = runs.flatMap(({ label, results }) =>
    taggedSeries(
      atPoints(groups.flat()).filter(({ run }) => run === label),
      results.points,
    ),
  );
  const pairs = scopes
    .filter((scope) => scope.paired.length > 0)
    .map((scope) => [pairedNote(scope.groups[0]), exhibits.table(pairedRunsTable(scope.paired))]);
  const sections = [
    ...scopes.map((scope) => errorSection(scope, POSITION, exhibits)),
    tagsSection(tagged, exhibits),
    { title: 'Paired comparisons', content: [unpaired.map(note), pairs] },
    comparedFloorSection(comparison, exhibits),
    ...[ANGLE, RANGE].flatMap((quantity) => scopes.map((scope) => errorSection(scope, quantity, exhibits))),
    estimatesSection(comparison, exhibits),
    timesSection(runs, exhibits),
    differences.rows.length > 0 && { title: differences.title, content: exhibits.table(differences) },
    runsSection(runs, exhibits),
  ].filter((section) => !!section);
  const header = [
    note(someOf(runs.map(({ label }) => label))),
    [...comparisonVerdict(comparison), ...unpaired].map((sentence) => markup`<p class="verdict">${sentence}</p>`),
    originNotes(groups.flat().map((series) => ({ ...series, label: `${series.label} in ${series.run}` }))),
    runCaveats(runs).map(caveatMarkup),
  ];
  const drawn = exhibits.files(directory, 'compare', `Comparison of ${count(runs.length, 'run')}`, header, sections);
  const own = new Set(formerFiles(directory, 'compare').map((name) => join(directory, name)));
  guardOutputs({
    derived: [...drawn.files.keys()].map((name) => join(directory, name)),
    isOwn: (file) => own.has(file) || hasOwnMark(file),
    fix: 'Give --out another folder.',
  });
  return writePageFiles(directory, drawn);
}

function errorSection({ groups }: Comparison, quantity: Quantity, exhibits: Exhibits): Section | undefined {
  const scored = groups.filter((group) => hasErrors(group, quantity));
  if (scored.length === 0) return undefined;
  const scale = sharedScale(scored.flat(), quantity);
  const figures = scored.slice(0, MAX_FIGURES).flatMap((group) =>
    cdfFigures({
      title: `${quantity.name} error: ${groupTitle(group)}`,
      details: [],
      curves: group
        .filter(({ unserved }) => !unserved)
        .map((series) => ({ name: series.run!, color: series.color, series })),
      quantity,
      conditions: ['los', 'nlos'],
      scale,
    }),
  );
  const table = exhibits.table(errorTable(groups.flat(), quantity));
  return {
    title: titled(`${quantity.name} error`, groups.flat()),
    content: [
      exhibits.figures(figures),
      scored.length > MAX_FIGURES && note(`The first ${MAX_FIGURES} of ${scored.length} figures. The table has all.`),
      quantity === POSITION ? [table, errorTableNote(scored[0])] : fold('Table', table),
    ],
  };
}

/** Without a truth, the runs' estimates of each point stand next to each other. */
function estimatesSection({ groups }: Comparison, exhibits: Exhibits): Section | undefined {
  const links = unscoredByPoint(linkRows(atPoints(groups.flat())));
  const fixes = unscoredByPoint(fixRows(atPoints(groups.flat()))).filter(({ fix }) => fix);
  if (links.length + fixes.length === 0) return undefined;
  return {
    title: 'Estimates',
    content: [
      note('These points have no true position, so their estimates cannot be scored.'),
      links.length > 0 && exhibits.table(linkTable('Estimated angles and ranges', links, pointColumn())),
      fixes.length > 0 && exhibits.table(fixTable('Estimated positions', fixes, pointColumn())),
    ],
  };
}

function runsSection(runs: readonly ComparedRun[], exhibits: Exhibits): Section {
  const facts = runs.map(({ results }) => {
    const walks = (results.walks ?? []).map((walk): Fact => [`Walk ${walk.name}`, walkFacts(walk)]);
    return new Map([...factsOf(results), ['Points', String(results.points.length)], ...walks]);
  });
  return {
    title: 'Runs',
    content: exhibits.table({
      title: 'Runs',
      columns: [
        textColumn('Item', 'item', (item: string) => item),
        ...runs.map(({ label }, index) => proseColumn(label, label, (item: string) => facts[index].get(item))),
      ],
      rows: [...new Set(facts.flatMap((own) => [...own.keys()]))],
    }),
  };
}
