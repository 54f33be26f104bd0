import type { CaptureQuality, RunResults } from '../../campaign/results.js';
import { hasPosition } from '../../channel/site.js';
import { count, listOf } from '../../core/words.js';
import { type Content, type Markup, markup } from '../markup.js';
import { definitionsBlock, note } from '../page.js';
import type { Figure } from '../plot/figure.js';
import { calibrationOf, givesAngle, qualityOf } from '../quality.js';
import { card, originBadge, partsLine, resultOf } from '../sections/overview.js';
import {
  atPoints,
  byCase,
  byWalk,
  failedCount,
  hasTruth,
  leadsOf,
  looksOf,
  POSITION,
  type Series,
  seriesOf,
} from '../series.js';
import { errorTable } from '../tables/errors.js';
import { healthTables } from '../tables/health.js';
import { tableMarkup } from '../tables/table.js';
import { decimal, describeCase, describeDuration, roughM, shortReason } from '../words.js';
import { livePlanFigure, liveSpectraFigure, liveWalkFigure } from './figures.js';
import type { LiveView } from './parts.js';
import { type LiveState, type Progress, progressOf, type Walking } from './progress.js';

/** What matters most comes first, where a phone shows it. */
const TOTALS = [
  'walk',
  'radio',
  'median_m',
  'p90_m',
  'scored',
  'dropped',
  'failed',
  'not_heard',
  'method',
  'origin',
  'angles',
];

export function liveView(state: LiveState): LiveView {
  const ended = state.finished === true || state.stoppedBy !== undefined;
  const stored = state.results?.();
  if (!stored) return { parts: { status: statusOf(state).source }, ended, finished: false };
  const results = { ...stored, quality: qualityOf(stored) };
  const [inCase = []] = byCase(seriesOf(results));
  const leads = leadsOf(atPoints(inCase));
  const walks = byWalk(inCase.filter(({ walk }) => walk)).map(leadsOf);
  const walking = ended ? undefined : state.walking;
  const progress = progressOf(results, state);
  const { latest } = progress;
  const origins = [true, false].filter((simulated) => results.radios.some((radio) => radio.simulated === simulated));
  // Points and walks are not mixed on one plan.
  const walked = walking ? (walks.find(([{ walk }]) => walk!.name === walking.name) ?? []) : (walks.at(-1) ?? []);
  const showsWalk = walking !== undefined || results.points.length === 0;
  const plan = showsWalk
    ? liveWalkFigure(results, walked, walking)
    : livePlanFigure(results, leads, progress, ended ? undefined : state.next);
  const spectra =
    latest === undefined || showsWalk ? [] : leads.flatMap((lead) => liveSpectraFigure(results, lead, latest) ?? []);
  const parts = {
    definitions: definitionsBlock([plan]).source,
    heading: markup`<h1>${results.name} ${origins.map((simulated) => [originBadge({ simulated }), ' '])}</h1>`.source,
    status: statusOf(state, progress).source,
    latest: markup`<div class="latest"><figure class="plan"><div class="drawing">${plan.content}</div></figure>
<div>${showsWalk ? walkCards(results, walked, walking) : latestCards(results, leads, latest)}</div></div>`.source,
    spectra: markup`<div class="figures">${spectra.map(plainFigure)}</div>`.source,
    totals: markup`${totalsOf(results, leads, walks.flat())}`.source,
  };
  const whole =
    progress.captured.size === results.points.length &&
    !state.walksLeft &&
    failedCount(results.fixes.filter(({ walk }) => walk === undefined)) === 0;
  return { parts, ended, finished: state.finished === true && whole };
}

/** While the run lasts this keeps its height, so that nothing under it moves. */
function statusOf(
  { next, walking, walksLeft = 0, activity, finished, stoppedBy }: LiveState,
  progress?: Progress,
): Markup {
  const { captured, skipped = 0, remaining = 0 } = progress ?? {};
  const visited = (captured?.size ?? 0) + skipped;
  const isRunning = !finished && stoppedBy === undefined;
  const tally = visited + remaining > 0 && `${visited} of ${count(visited + remaining, 'point')}`;
  const facts = [tally, skipped > 0 && `${skipped} skipped`, isRunning && activity];
  const [done, whole] =
    walking && isRunning
      ? wayOf(walking)
      : visited + remaining > 0
        ? [visited, visited + remaining]
        : [Number(!!finished && walksLeft === 0), 1];
  const bar = markup`<progress max="${whole}" value="${done}"></progress>
<p class="line note">${facts.filter(Boolean).join(' · ')}</p>`;
  const lines = (headline: Content, detail: Content): Markup =>
    markup`<p class="line">${headline}</p><p class="line">${detail}</p>${bar}`;
  if (stoppedBy !== undefined) {
    const reason = stoppedBy.split('\n').map((line) => markup`<p>${line}</p>`);
    return markup`<p class="line"><strong class="problem">Stopped</strong></p>${reason}${bar}`;
  }
  const left = [remaining > 0 && count(remaining, 'point'), walksLeft > 0 && count(walksLeft, 'walk')].filter(Boolean);
  if (finished && left.length === 0) return lines(markup`<strong>Finished</strong>`, '');
  if (finished) return lines(markup`<strong>Quit early</strong>`, `${listOf(left)} left for --resume`);
  if (walking) return lines(markup`Walk: <strong>${walking.name}</strong>`, walkingLine(walking));
  const place = next && hasPosition(next) && `x ${decimal(next.xM, 2)} m, y ${decimal(next.yM, 2)} m`;
  const facing = next?.facingDeg !== undefined && `facing ${decimal(next.facingDeg, 0)}°`;
  return lines(next && markup`Next: <strong>${next.name}</strong>`, [place, facing].filter(Boolean).join(', '));
}

/** How far a walk is, and of how much. */
function wayOf({ route, nextWaypoint, elapsedS = 0, durationS }: Walking): [done: number, whole: number] {
  if (route && nextWaypoint !== undefined) return [nextWaypoint, route.length];
  return durationS === undefined ? [0, 1] : [elapsedS, durationS];
}

function walkingLine({ route, nextWaypoint = -1, elapsedS, durationS }: Walking): string {
  const waypoint = route?.[nextWaypoint];
  const times = [elapsedS, durationS].flatMap((timeS) => (timeS === undefined ? [] : describeDuration(timeS)));
  const place =
    waypoint && `to waypoint ${nextWaypoint + 1}: x ${decimal(waypoint[0], 2)} m, y ${decimal(waypoint[1], 2)} m`;
  return [times.join(' of '), place].filter(Boolean).join(' · ');
}

function walkCards({ radios }: RunResults, leads: readonly Series[], walking: Walking | undefined): Content {
  const looks = looksOf(radios);
  const cards = looks.map((look) => {
    const lead = leads.find(({ radio }) => radio === look.radio);
    return card(lead ?? look, [lead ? resultOf(lead) : note('No track yet'), partsLine(look, looks)]);
  });
  return markup`<h3>Walk: ${walking?.name ?? leads[0]?.walk!.name ?? 'none yet'}</h3><div class="cards">${cards}</div>`;
}

export function plainFigure({ content, width }: Figure): Markup {
  return markup`<figure style="width:${width}px"><div class="drawing">${content}</div></figure>`;
}

/** Every radio has its card from the start. */
function latestCards({ quality, radios }: RunResults, leads: readonly Series[], point: string | undefined): Content {
  const cards = looksOf(radios).map((look) => {
    const fix = leads.find(({ radio }) => radio === look.radio)?.fixes.find((row) => row.point === point);
    if (!fix) return card(look, note(look.parts ? 'Fused once all points are in' : 'No result yet'));
    const links = quality.filter((link) => link.point === point && !link.walk && link.radio === look.radio);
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

function totalsOf({ quality, radios }: RunResults, leads: readonly Series[], walks: readonly Series[]): Content {
  const table = (series: readonly Series[]): Markup => {
    const errors = errorTable(series, POSITION, ['all']);
    const columns = TOTALS.flatMap((field) => errors.columns.filter(({ fields: [[name]] }) => name === field));
    return tableMarkup({ ...errors, columns });
  };
  const inCase = describeCase([...leads, ...walks][0]?.parameters ?? {});
  return [
    healthTables(quality, radios).map((health) => markup`<h2>${health.title}</h2>${tableMarkup(health)}`),
    hasTruth(leads) && markup`<h2>So far</h2>${table(leads)}`,
    walks.length > 0 && markup`<h2>Walks</h2>${table(walks)}`,
    inCase !== '' && note(`This page follows the sweep’s first case: ${inCase}.`),
  ];
}
