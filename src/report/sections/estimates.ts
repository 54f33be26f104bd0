import type { RunResults } from '../../campaign/results.js';
import { hasPosition } from '../../channel/site.js';
import { count } from '../../core/words.js';
import type { Exhibits, Section } from '../exhibits.js';
import { markup } from '../markup.js';
import { note } from '../page.js';
import type { Series } from '../series.js';
import { fixRows, fixTable, linkRows, linkTable, pointColumn, unscoredByPoint } from '../tables/estimates.js';

/** What was found at the points that have no true position to be scored against. */
export function estimatesSection(
  { points }: RunResults,
  all: readonly Series[],
  exhibits: Exhibits,
): Section | undefined {
  const unplaced = points.filter((point) => !hasPosition(point)).length;
  if (unplaced === 0) return undefined;
  const fixes = unscoredByPoint(fixRows(all)).filter(({ status }) => status !== 'skipped');
  const links = unscoredByPoint(linkRows(all));
  const which = unplaced === points.length ? 'any point' : count(unplaced, 'point');
  return {
    title: 'Estimates',
    content: [
      note(`The campaign gives no true position for ${which}, so these estimates cannot be scored.`),
      links.length > 0 && [
        markup`<h3>Angles and ranges</h3>`,
        exhibits.table(linkTable('Estimated angles and ranges', links, pointColumn())),
      ],
      fixes.length > 0 && [
        markup`<h3>Positions</h3>`,
        exhibits.table(fixTable('Estimated positions', fixes, pointColumn())),
      ],
    ],
  };
}
