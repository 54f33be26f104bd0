import type { RadioInfo, RunResults, ScoredFix } from '../../campaign/results.js';
import { groupsOf } from '../../core/group-by.js';
import { someOf } from '../../core/words.js';
import type { Exhibits, Section } from '../exhibits.js';
import { markup, preformatted } from '../markup.js';
import { note } from '../page.js';
import type { Series } from '../series.js';
import { healthTables, radioColumns } from '../tables/health.js';
import { numberColumn, proseColumn, type Table, textColumn } from '../tables/table.js';
import { describeCase, NONE, shortReason } from '../words.js';

/** In the order in which they are listed. */
const KINDS = ['no fix', 'anchor lost', 'CSI lost', 'not served', 'skipped', 'warning'] as const;
const KIND_OF_STATUS: Partial<Record<ScoredFix['status'], Problem['kind']>> = {
  failed: 'no fix',
  unserved: 'not served',
  skipped: 'skipped',
};

interface Problem {
  kind: (typeof KINDS)[number];
  radio: string;
  /** Or a window of `walk`. */
  point: string;
  walk?: string;
  reason: string;
  anchor?: string;
  method?: string;
  inCase?: string;
}

export function problemsSection(results: RunResults, all: readonly Series[], exhibits: Exhibits): Section {
  const problems = problemsOf(results, all);
  return {
    title: 'Failures and radio health',
    content: [
      results.tracebacks?.map(({ method, text }) => markup`<h3>Traceback of ${method}</h3>${preformatted(text)}`),
      problems.length > 0
        ? exhibits.table(problemTable(problems, results.radios))
        : note('No fix failed, and no capture drew a warning.'),
      healthTables(results.quality, results.radios).map((table) => [
        markup`<h3>${table.title}</h3>`,
        exhibits.table(table),
      ]),
    ],
  };
}

function problemsOf({ quality }: RunResults, all: readonly Series[]): Problem[] {
  const problems: Problem[] = [];
  for (const { fixes, parameters } of all) {
    const inCase = describeCase(parameters) || undefined;
    for (const { status, radio, point, walk, method, reason = 'no reason was given' } of fixes) {
      const kind = KIND_OF_STATUS[status];
      if (kind) problems.push({ kind, radio, point, walk, method, reason, inCase });
    }
  }
  // Where a whole radio failed, its anchors have nothing to add.
  const told = new Set(problems.map(({ radio, point, reason }) => JSON.stringify([radio, point, reason])));
  for (const { radio, point, walk, anchor, failure, lostCsi, warnings } of quality) {
    if (failure && !told.has(JSON.stringify([radio, point, failure])))
      problems.push({ kind: 'anchor lost', radio, point, walk, anchor, reason: failure });
    if (lostCsi) problems.push({ kind: 'CSI lost', radio, point, walk, anchor, reason: lostCsi });
    for (const reason of warnings) problems.push({ kind: 'warning', radio, point, walk, anchor, reason });
  }
  for (const problem of problems) problem.reason = shortReason(problem.reason);
  return problems.sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
}

/**
 * Every measured capture has a name and counts of its own, and the same warning about two is still one cause.
 * So is a failure that many windows of a walk share.
 */
function causeOf({ kind, walk, reason }: Problem): string {
  return kind === 'warning' || walk !== undefined
    ? reason
        .replace(/^\S+: /, '')
        .replace(/\d+(\.\d+)?/g, '#')
        .replace(/s\b/g, '')
    : reason;
}

/** A row per cause. The CSV names every point, and has every wording. */
function problemTable(problems: readonly Problem[], radios: readonly RadioInfo[]): Table<Problem[]> {
  const distinct = (group: Problem[], key: keyof Problem): string[] => [
    ...new Set(group.flatMap((problem) => problem[key] ?? [])),
  ];
  const listColumn = (title: string, key: keyof Problem, limit: number) => ({
    ...textColumn(title, title.toLowerCase(), (group: Problem[]) => distinct(group, key).join('; ')),
    text: (group: Problem[]) => someOf(distinct(group, key), limit) || NONE,
  });
  return {
    title: 'Failures and warnings',
    columns: [
      textColumn('What', 'kind', ([{ kind }]) => kind),
      ...Object.values(radioColumns(radios)),
      {
        ...proseColumn('Why', 'reason', (group: Problem[]) => distinct(group, 'reason').join(' | ')),
        text: (group) => {
          const [first, ...alike] = distinct(group, 'reason');
          return alike.length > 0 ? `${first} (And ${alike.length} more like this.)` : first;
        },
      },
      numberColumn('Count', 'point_count', (group) => distinct(group, 'point').length),
      ...(problems.some(({ walk }) => walk) ? [listColumn('Walk', 'walk', 1)] : []),
      { ...listColumn('Points', 'point', 4), ...(problems.some(({ walk }) => walk) && { title: 'Points or windows' }) },
      listColumn('Anchors', 'anchor', 3),
      listColumn('Methods', 'method', 3),
      listColumn('Cases', 'inCase', 1),
    ],
    rows: groupsOf(problems, (problem) => [problem.kind, problem.radio, problem.walk, causeOf(problem)]),
  };
}
