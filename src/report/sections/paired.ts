import type { Exhibits, Section } from '../exhibits.js';
import { pairsFigure } from '../figures/pairs.js';
import { type Markup, markup } from '../markup.js';
import { fold, note } from '../page.js';
import { comparePaired, methodPairs, radioContenders } from '../paired.js';
import { errorScale } from '../plot/axes.js';
import { leadsOf, placeNoun, POSITION, type Series, titled } from '../series.js';
import { pairedTable } from '../tables/paired.js';

export function pairedNote(series: readonly Series[]): Markup {
  const noun = placeNoun(series);
  const test = `two-sided sign test${series[0].walk ? ' that takes only blocks of successive windows as independent' : ''}`;
  return note(
    `Only ${noun}s that both scored are counted. A − B is the median of the differences, ${noun} by ${noun}; p is that of a ` +
      `${test}, and a verdict needs p < 0.05. Simulated and measured results get no verdict against each other.`,
  );
}

/** With more radios than this, each is set only against the first, and a fused one against its parts. */
const MAX_RADIOS_ALL_PAIRS = 5;

/** The series are those of one case. */
export function pairedSection(series: readonly Series[], exhibits: Exhibits): Section | undefined {
  const leads = leadsOf(series);
  const oneMethod = leads.every(({ method }) => method === leads[0].method);
  const radios = radioContenders(series);
  const ofRadios = radios.flatMap((a, index) =>
    radios
      .slice(index + 1)
      .filter((b) => radios.length <= MAX_RADIOS_ALL_PAIRS || index === 0 || b.series.parts?.includes(a.series.radio))
      .flatMap((b) => comparePaired(a, b)),
  );
  const ofMethods = methodPairs(series);
  if (ofRadios.length + ofMethods.length === 0) return undefined;
  const scale = errorScale(
    leads.flatMap((lead) => POSITION.errors(lead, 'all')),
    '',
    0,
  );
  const figures = ofRadios.filter(({ condition }) => condition === 'all').map(({ a, b }) => pairsFigure(a, b, scale));
  return {
    title: titled('Paired comparisons', series),
    content: [
      pairedNote(series),
      ofRadios.length > 0 && [
        markup`<h3>Between radios${oneMethod && `, method ${leads[0].method}`}</h3>`,
        !series[0].walk && exhibits.figures(figures),
        exhibits.table(pairedTable(titled('Paired radios', series), ofRadios)),
        series[0].walk && fold('Window by window', exhibits.figures(figures)),
      ],
      ofMethods.length > 0 && [
        markup`<h3>Between methods</h3>`,
        exhibits.table(pairedTable(titled('Paired methods', series), ofMethods)),
      ],
    ],
  };
}
