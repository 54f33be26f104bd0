import type { RunResults } from '../../campaign/results.js';
import { hasPosition } from '../../channel/site.js';
import type { Exhibits, Section } from '../exhibits.js';
import { markup } from '../markup.js';
import { note } from '../page.js';
import type { Series } from '../series.js';
import { fixRows, fixTable, linkRows, linkTable, pointColumn } from '../tables/estimates.js';
import { count } from '../words.js';

/** What was found at the points that have no true position to be scored against. */
export function estimatesSection(
  { points }: RunResults,
  all: readonly Series[],
  exhibits: Exhibits,
): Section | undefined {
  const unplaced = new Set(points.filter((point) => !hasPosition(point)).map(({ name }) => name));
  if (unplaced.size === 0) return undefined;
  const fixes = fixRows(all).filter(({ point, status }) => unplaced.has(point) && status !== 'skipped');
  const links = linkRows(all).filter(({ point }) => unplaced.has(point));
  const which = unplaced.size === points.length ? 'any point' : count(unplaced.size, 'point');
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
