import type { RunResults } from '../../campaign/results.js';
import type { Exhibits, Section } from '../exhibits.js';
import { positionsFigure } from '../figures/positions.js';
import { fold } from '../page.js';
import { byRadio, leadsOf, type Series } from '../series.js';

/** The series are those of one case. */
export function floorSection(results: RunResults, series: readonly Series[], exhibits: Exhibits): Section {
  const others = byRadio(series).flatMap((own) => own.slice(1));
  const plans = (some: readonly Series[]) => exhibits.figures(some.map((one) => positionsFigure(results, one)));
  return {
    title: 'Floor plan',
    content: [plans(leadsOf(series)), others.length > 0 && fold('The other methods', plans(others))],
  };
}
