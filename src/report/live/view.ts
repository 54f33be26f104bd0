import type { CaptureQuality, RunResults } from '../../campaign/results.js';
import { hasPosition } from '../../channel/site.js';
import { count } from '../../core/words.js';
import { type Content, type Markup, markup } from '../markup.js';
import { definitionsBlock, note } from '../page.js';
import type { Figure } from '../plot/figure.js';
import { calibrationOf, givesAngle, qualityOf } from '../quality.js';
import { card, originBadge } from '../sections/overview.js';
import { byCase, failedCount, hasTruth, leadsOf, looksOf, POSITION, type Series, seriesOf } from '../series.js';
import { errorTable } from '../tables/errors.js';
import { healthTable } from '../tables/health.js';
import { tableMarkup } from '../tables/table.js';
import { decimal, describeCase, roughM, shortReason } from '../words.js';
import { livePlanFigure, liveSpectraFigure } from './figures.js';
import type { LiveView } from './parts.js';
import { type LiveState, type Progress, progressOf } from './progress.js';

/** What matters most comes first, where a phone shows it. */
const TOTALS = ['radio', 'median_m', 'p90_m', 'scored', 'failed', 'method', 'origin', 'angles'];

export function liveView(state: LiveState): LiveView {
  const ended = state.finished === true || state.stoppedBy !== undefined;
  const stored = state.results?.();
  if (!stored) return { parts: { status: statusOf(state).source }, ended, finished: false };
  const results = { ...stored, quality: qualityOf(stored) };
  const leads = leadsOf(byCase(seriesOf(results))[0] ?? []);
  const progress = progressOf(results, state);
  const { latest } = progress;
  const origins = [true, false].filter((simulated) => results.radios.some((radio) => radio.simulated === simulated));
  const plan = livePlanFigure(results, leads, progress, ended ? undefined : state.next);
  const spectra = latest === undefined ? [] : leads.flatMap((lead) => liveSpectraFigure(results, lead, latest) ?? []);
  const parts = {
    definitions: definitionsBlock([plan]).source,
    heading: markup`<h1>${results.name} ${origins.map((simulated) => [originBadge({ simulated }), ' '])}</h1>`.source,
    status: statusOf(state, progress).source,
    latest: markup`<div class="latest"><figure class="plan"><div class="drawing">${plan.content}</div></figure>
<div>${latestCards(results, leads, latest)}</div></div>`.source,
    spectra: markup`<div class="figures">${spectra.map(plainFigure)}</div>`.source,
    totals: markup`${totalsOf(results, leads)}`.source,
  };
  const whole = progress.captured.size === results.points.length && failedCount(results.fixes) === 0;
  return { parts, ended, finished: state.finished === true && whole };
}

/** While the run lasts this keeps its height, so that nothing under it moves. */
function statusOf({ next, activity, finished, stoppedBy }: LiveState, progress?: Progress): Markup {
  const { captured, skipped = 0, remaining = 0 } = progress ?? {};
  const visited = (captured?.size ?? 0) + skipped;
  const tally = captured && `${visited} of ${count(visited + remaining, 'point')}`;
  const facts = [tally, skipped > 0 && `${skipped} skipped`, !finished && stoppedBy === undefined && activity];
  const bar = markup`<progress max="${Math.max(1, visited + remaining)}" value="${visited}"></progress>
<p class="line note">${facts.filter(Boolean).join(' · ')}</p>`;
  const lines = (headline: Content, detail: Content): Markup =>
    markup`<p class="line">${headline}</p><p class="line">${detail}</p>${bar}`;
  if (stoppedBy !== undefined) {
    const reason = stoppedBy.split('\n').map((line) => markup`<p>${line}</p>`);
    return markup`<p class="line"><strong class="problem">Stopped</strong></p>${reason}${bar}`;
  }
  if (finished && remaining === 0) return lines(markup`<strong>Finished</strong>`, '');
  if (finished) return lines(markup`<strong>Quit early</strong>`, `${count(remaining, 'point')} left for --resume`);
  const place = next && hasPosition(next) && `x ${decimal(next.xM, 2)} m, y ${decimal(next.yM, 2)} m`;
  const facing = next?.facingDeg !== undefined && `facing ${decimal(next.facingDeg, 0)}°`;
  return lines(next && markup`Next: <strong>${next.name}</strong>`, [place, facing].filter(Boolean).join(', '));
}

export function plainFigure({ content, width }: Figure): Markup {
  return markup`<figure style="width:${width}px"><div class="drawing">${content}</div></figure>`;
}

/** Every radio has its card from the start. */
function latestCards({ quality, radios }: RunResults, leads: readonly Series[], point: string | undefined): Content {
  const cards = looksOf(radios).map((look) => {
    const fix = leads.find(({ radio }) => radio === look.radio)?.fixes.find((row) => row.point === point);
    if (!fix) return card(look, note('No result yet'));
    const links = quality.filter((link) => link.point === point && link.radio === look.radio);
    const place = fix.fix && `x ${decimal(fix.fix.xM, 2)} m, y ${decimal(fix.fix.yM, 2)} m`;
    const outcome = place
      ? [fix.errorM !== undefined && markup`<strong>${roughM(fix.errorM)} m</strong> error<br>`, place]
      : markup`<span class="problem">${fix.status}: ${shortReason(fix.reason ?? '')}</span>`;
    const uncalibrated = links.some((link) => givesAngle(link) && !link.calibrated);
    return card({ ...look, uncalibrated }, [markup`<p>${outcome}</p>`, links.map(linkLine)]);
  });
  return markup`<h3>Latest: ${point ?? 'none yet'}</h3><div class="cards">${cards}</div>`;
}

function linkLine(link: CaptureQuality): Markup {
  const { anchor, failure, snrDb, frames, calibrated, lostCsi, warnings } = link;
  const facts = [
    snrDb !== undefined && `SNR ${decimal(snrDb, 0)} dB`,
    lostCsi ? 'range only' : count(frames, 'frame'),
    givesAngle(link) && !calibrated && `calibrated: ${calibrationOf(link)}`,
  ];
  const problems = shortReason([failure, lostCsi && `CSI lost: ${lostCsi}`, ...warnings].filter(Boolean).join(' '));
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
