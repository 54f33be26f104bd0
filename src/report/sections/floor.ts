import type { RunResults } from '../../campaign/results.js';
import { groupsOf } from '../../core/group-by.js';
import { count } from '../../core/words.js';
import type { Exhibits, Section } from '../exhibits.js';
import { errorMapFigure, FEWEST_FOR_ERROR_MAP } from '../figures/error-map.js';
import { positionsFigure } from '../figures/positions.js';
import { spectraFigure } from '../figures/spectra.js';
import { type Markup, markup } from '../markup.js';
import { fold, note } from '../page.js';
import { byRadio, leadsOf, POSITION, type Series } from '../series.js';

/** Beyond this many points, the folded plans are packed. */
const MAX_POINTS_UNPACKED = 100;
const MAX_SPECTRA_PLANS = 40;

/** The series are those of one case. */
export function floorSection(results: RunResults, series: readonly Series[], exhibits: Exhibits): Section | undefined {
  if (series.length === 0) return undefined;
  const leads = leadsOf(series);
  const others = byRadio(series).flatMap((own) => own.slice(1));
  const plans = (some: readonly Series[]): Markup => exhibits.figures(some.map((one) => positionsFigure(results, one)));
  const dense = leads.filter((lead) => POSITION.errors(lead, 'all').length >= FEWEST_FOR_ERROR_MAP);
  const state = results.points.length > MAX_POINTS_UNPACKED ? 'packed' : 'closed';
  return {
    title: 'Floor plan',
    content: [
      dense.length > 0 && exhibits.figures(dense.map((lead) => errorMapFigure(results, lead))),
      leads.length > 1 ? plans(leads) : markup`<div class="lone">${plans(leads)}</div>`,
      others.length > 0 && fold('The other methods', plans(others), { state }),
    ],
  };
}

/** The series are those of the first case, which the pictures are of. */
export function spectraSection(
  results: RunResults,
  series: readonly Series[],
  exhibits: Exhibits,
): Section | undefined {
  const leads = leadsOf(series);
  const links = groupsOf(results.pictures, ({ radio, anchor }) => [radio, anchor]);
  const [first, ...others] = links.slice(0, MAX_SPECTRA_PLANS).flatMap((pictures) => {
    const lead = leads.find(({ radio }) => radio === pictures[0].radio)!;
    return spectraFigure(results, lead, pictures) ?? [];
  });
  if (!first) return undefined;
  const left = links.length - MAX_SPECTRA_PLANS;
  return {
    title: 'Angle spectra',
    content: [
      exhibits.figures([first]),
      others.map((figure) => fold(figure.title, exhibits.figures([figure]))),
      left > 0 && note(`The maps of ${count(left, 'more anchor')} are under Points.`),
    ],
  };
}
