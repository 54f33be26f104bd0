import type { MeasurementPoint } from '../../channel/site.js';
import { groupBy, groupsOf } from '../../core/group-by.js';
import type { Exhibits, Section } from '../exhibits.js';
import { boxFigures, MAX_BOXES } from '../figures/boxes.js';
import { curveKeys, radioCurves } from '../figures/cdf.js';
import type { Markup } from '../markup.js';
import { fold, note } from '../page.js';
import type { Figure } from '../plot/figure.js';
import { failedCount, hasErrors, hasTruth, leadsOf, POSITION, type Series } from '../series.js';
import { errorTable } from '../tables/errors.js';
import { originLine } from '../words.js';

const UNTAGGED = '(no tag)';

/** Each series at the points of each tag, tag by tag as the campaign first names them. None if no point has a tag. */
export function taggedSeries(series: readonly Series[], points: readonly MeasurementPoint[]): Series[] {
  const entries = points.flatMap(({ name, tags = [] }) => tags.map((tag) => ({ name, tag })));
  if (entries.length === 0) return [];
  const untagged = points.filter(({ tags }) => !tags?.length).map(({ name }) => ({ name, tag: UNTAGGED }));
  const fixesOf = series.map(({ fixes }) => new Map(fixes.map((fix) => [fix.point, fix])));
  return [...groupBy([...entries, ...untagged], ({ tag }) => tag)].flatMap(([tag, members]) => {
    const names = [...new Set(members.map(({ name }) => name))];
    return series
      .map((one, index) => ({ ...one, tag, fixes: names.flatMap((name) => fixesOf[index].get(name) ?? []) }))
      .filter((one) => hasTruth([one]));
  });
}

/** The series are those of `taggedSeries`: of one case, or of compared runs. */
export function tagsSection(tagged: readonly Series[], exhibits: Exhibits): Section | undefined {
  if (!hasErrors(tagged, POSITION)) return undefined;
  const title = 'Position error by tag';
  const leads = groupsOf(tagged, ({ run, tag, parameters }) => [run, tag, parameters]).flatMap(leadsOf);
  const table = (some: readonly Series[], name: string): Markup => {
    const { columns, rows } = errorTable(some, POSITION, ['all']);
    return exhibits.table({
      title: name,
      columns: columns.filter(({ fields: [[field]] }) => field !== 'condition'),
      rows,
    });
  };
  return {
    title,
    content: [
      // Compared runs have no radios in common to colour the boxes by.
      !tagged[0].run && exhibits.figures(tagFigures(title, leads)),
      table(leads, title),
      note('A point with several tags counts under each.'),
      leads.length < tagged.length && fold('All methods', table(tagged, `${title} and method`)),
    ],
  };
}

function tagFigures(title: string, leads: readonly Series[]): Figure[] {
  const tags = [...new Set(leads.map(({ tag }) => tag!))];
  const { curves, details } = radioCurves(leads);
  if (tags.length < 2 || tags.length * curves.length > MAX_BOXES) return [];
  const samples = leads.map((lead) => ({
    group: tags.indexOf(lead.tag!),
    kind: curves.findIndex(({ series }) => series.radio === lead.radio),
    errorsM: POSITION.errors(lead, 'all'),
    failed: failedCount(lead.fixes),
  }));
  const subtitle = originLine(leads, ...details);
  return boxFigures([{ title, subtitle, axis: { label: 'Tag', values: tags }, kinds: curveKeys(curves), samples }]);
}
