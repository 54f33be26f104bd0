import type { CaptureQuality, RunResults } from '../../campaign/results.js';
import { hasPosition, type MeasurementPoint } from '../../channel/site.js';
import { count } from '../../core/words.js';
import { type Content, type Markup, markup } from '../markup.js';
import { note } from '../page.js';
import type { Figure } from '../plot/figure.js';
import { card, originBadge } from '../sections/overview.js';
import { byCase, hasTruth, leadsOf, POSITION, type Series, seriesOf } from '../series.js';
import { errorTable } from '../tables/errors.js';
import { healthTable } from '../tables/health.js';
import { tableMarkup } from '../tables/table.js';
import { decimal, describeCase, roughM, shortReason } from '../words.js';
import { livePlanFigure, liveSpectraFigure } from './figures.js';

export interface LiveState {
  /** Called only when a browser is looking. */
  results?: () => RunResults;
  /** Where the client goes next, or is being measured now. */
  next?: MeasurementPoint;
  /** What the run is doing, in a few words. */
  activity?: string;
  finished?: boolean;
}

/** The parts of the page as markup, from top to bottom. */
export type LiveView = Record<'heading' | 'status' | 'latest' | 'spectra' | 'totals', string>;

/** What matters most comes first, where a phone shows it. */
const TOTALS = ['radio', 'median_m', 'p90_m', 'scored', 'failed', 'method', 'origin'];

export function liveView(state: LiveState = { activity: 'Starting' }): LiveView {
  const results = state.results?.();
  if (!results) return { heading: '', status: statusOf(state).source, latest: '', spectra: '', totals: '' };
  const leads = leadsOf(byCase(seriesOf(results))[0] ?? []);
  const done = new Set(results.fixes.map(({ point }) => point));
  const current = state.next && done.has(state.next.name) ? state.next : undefined;
  const latest = (current ?? results.points.findLast(({ name }) => done.has(name)))?.name;
  const origins = [true, false].filter((simulated) => results.radios.some((radio) => radio.simulated === simulated));
  const progress = markup`<progress max="${results.points.length}" value="${done.size}"></progress>
<p class="note">${done.size} of ${count(results.points.length, 'point')}</p>`;
  const plan = livePlanFigure(results, leads, { latest, next: state.finished ? undefined : state.next });
  const spectra = latest === undefined ? [] : leads.flatMap((lead) => liveSpectraFigure(results, lead, latest) ?? []);
  return {
    heading: markup`<h1>${results.name} ${origins.map((simulated) => [originBadge({ simulated }), ' '])}</h1>`.source,
    status: markup`${statusOf(state)}${progress}`.source,
    latest: markup`<div class="latest"><figure class="plan"><div class="drawing">${plan.content}</div></figure>
<div>${latest !== undefined && latestCards(results, leads, latest)}</div></div>`.source,
    spectra: markup`<div class="figures">${spectra.map(plainFigure)}</div>`.source,
    totals: markup`${totalsOf(results, leads)}`.source,
  };
}

function statusOf({ next, activity, finished }: LiveState): Markup {
  const place = next && hasPosition(next) && ` at x ${decimal(next.xM, 2)} m, y ${decimal(next.yM, 2)} m`;
  const facing = next?.facingDeg !== undefined && `, facing ${decimal(next.facingDeg, 0)}°`;
  const headline = finished
    ? markup`<strong>Finished</strong>`
    : next && markup`Next: <strong>${next.name}</strong>${place}${facing}`;
  return markup`<p>${headline}</p><p>${activity}</p>`;
}

function plainFigure({ content, width }: Figure): Markup {
  return markup`<figure style="width:${width}px"><div class="drawing">${content}</div></figure>`;
}

function latestCards({ quality }: RunResults, leads: readonly Series[], point: string): Content {
  const cards = leads.flatMap((lead) => {
    const fix = lead.fixes.find((row) => row.point === point);
    if (!fix) return [];
    const links = quality.filter((link) => link.point === point && link.radio === lead.radio);
    const place = fix.fix && `x ${decimal(fix.fix.xM, 2)} m, y ${decimal(fix.fix.yM, 2)} m`;
    const outcome = place
      ? [fix.errorM !== undefined && markup`<strong>${roughM(fix.errorM)} m</strong> error<br>`, place]
      : markup`<span class="problem">${fix.status}: ${shortReason(fix.reason ?? '')}</span>`;
    return card(lead, [markup`<p>${outcome}</p>`, links.map(linkLine)]);
  });
  return markup`<h3>Latest: ${point}</h3><div class="cards">${cards}</div>`;
}

function linkLine({ anchor, failure, snrDb, frames, calibrated, warnings }: CaptureQuality): Markup {
  const facts = [
    snrDb !== undefined && `SNR ${decimal(snrDb, 0)} dB`,
    count(frames, 'frame'),
    !calibrated && 'not calibrated',
  ];
  const problems = shortReason([failure, ...warnings].filter(Boolean).join(' '));
  return markup`<p><small>${anchor}: ${!failure && facts.filter(Boolean).join(', ')}
 ${problems && markup`<span class="${failure ? 'problem' : 'warning'}">${problems}</span>`}</small></p>`;
}

function totalsOf({ quality, radios }: RunResults, leads: readonly Series[]): Content {
  const errors = errorTable(leads, POSITION, ['all']);
  const columns = TOTALS.flatMap((field) => errors.columns.filter(({ fields: [[name]] }) => name === field));
  const inCase = leads.length > 0 && describeCase(leads[0].parameters);
  return [
    quality.length > 0 && markup`<h2>Radio health</h2>${tableMarkup(healthTable(quality, radios))}`,
    hasTruth(leads) && markup`<h2>So far</h2>${tableMarkup({ ...errors, columns })}`,
    inCase && note(`This page follows the sweep’s first case: ${inCase}.`),
  ];
}
