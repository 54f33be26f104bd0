import type { RunResults, WalkResult } from '../../campaign/results.js';
import type { Exhibits, Section } from '../exhibits.js';
import { methodCurves, radioCurves } from '../figures/cdf.js';
import { errorMapFigure, FEWEST_FOR_ERROR_MAP } from '../figures/error-map.js';
import { errorTimeFigure } from '../figures/error-time.js';
import { anchorsIn } from '../figures/positions.js';
import { tracksFigure } from '../figures/tracks.js';
import { type Content, markup } from '../markup.js';
import { fold, note } from '../page.js';
import { player } from '../player.js';
import type { Figure } from '../plot/figure.js';
import { byRadio, leadsOf, POSITION, type Series, titled } from '../series.js';
import { decimal, describeCase, describeDuration } from '../words.js';

/** More walks than this are folded, but for the first. */
const MAX_WALKS_OPEN = 3;

/** The series are those of one case. */
export function walksSection(results: RunResults, series: readonly Series[], exhibits: Exhibits): Section | undefined {
  const { walks = [] } = results;
  if (walks.length === 0) return undefined;
  const content = walks.map((walk, index) => {
    const own = series.filter((one) => one.walk?.name === walk.name);
    const part = [
      note(own.length > 0 ? walkFacts(walk) : 'This walk has no windows.'),
      walk.notes.map((text) => markup`<p class="caveat">${text}</p>`),
      own.length > 0 && walkFigures(results, walk, own, exhibits),
    ];
    if (walks.length > MAX_WALKS_OPEN)
      return fold(markup`<b>${walk.name}</b>`, part, { state: index ? 'closed' : 'open' });
    return [markup`<h3>${walk.name}</h3>`, part];
  });
  return { title: 'Walks', content };
}

export function walkFacts({ startS, endS, windowS, truth, clockOffsetS, clockFitted }: WalkResult): string {
  const offset = `${decimal(clockOffsetS, 2)} s added to the truth’s times`;
  const facts = [
    describeDuration(endS - startS),
    `windows of ${windowS} s`,
    truth.length === 0 && 'no truth',
    truth.length > 1 && `the truth is in ${truth.length} stretches`,
    clockFitted ? `clock offset fitted: ${offset}` : !!clockOffsetS && `clock offset as given: ${offset}`,
  ];
  return facts.filter(Boolean).join(' · ');
}

function walkFigures(results: RunResults, walk: WalkResult, series: readonly Series[], exhibits: Exhibits): Content {
  const leads = leadsOf(series);
  const { floor } = results;
  const ofRadios = radioCurves(series);
  const [tracks, overTime] = [titled('Tracks', series), titled('Error over time', series)];
  const plan = tracksFigure({
    ...ofRadios,
    title: tracks,
    site: { floor, anchors: anchorsIn(results, ...leads) },
    truth: walk.truth,
  });
  const errors = errorTimeFigure({ ...ofRadios, title: overTime, span: walk });
  const details = [describeCase(series[0].parameters)];
  const figuresOf = (own: Series[]): (Figure | false | undefined)[] => [
    ...own
      .filter(({ fixes }) => series.length > 1 && fixes.some(({ fix }) => fix))
      .map((one) =>
        tracksFigure({
          title: `${titled('Track', own)}: ${one.label}, ${one.method}`,
          details,
          site: { floor, anchors: anchorsIn(results, one) },
          truth: walk.truth,
          curves: [{ name: 'Track', color: one.color, series: one }],
        }),
      ),
    own.length > 1 &&
      errorTimeFigure({ title: `${overTime}: ${own[0].label}`, details, span: walk, curves: methodCurves(own) }),
    POSITION.errors(own[0], 'all').length >= FEWEST_FOR_ERROR_MAP && errorMapFigure(results, own[0]),
  ];
  const stage = { plan: exhibits.figures([plan]), to: plan.to, errorOverTime: errors && exhibits.figures([errors]) };
  const others = byRadio(series)
    .flatMap(figuresOf)
    .filter((figure) => !!figure);
  return [
    player(walk, leads, stage),
    others.length > 0 &&
      fold('Each radio and method', exhibits.figures(others), { state: isLarge(series) ? 'packed' : 'closed' }),
  ];
}

/** Whether the folded figures are worth packing. */
function isLarge(series: readonly Series[]): boolean {
  return series.reduce((windows, { fixes }) => windows + fixes.length, 0) > 5000;
}
