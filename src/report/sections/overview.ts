import type { RunResults } from '../../campaign/results.js';
import { groupsOf } from '../../core/group-by.js';
import { count, listOf, someOf } from '../../core/words.js';
import { type Content, type Markup, markup } from '../markup.js';
import { note } from '../page.js';
import {
  atPoints,
  byCase,
  leadsOf,
  type Look,
  looksOf,
  overWalks,
  placeNoun,
  POSITION,
  type Series,
  walkTitle,
} from '../series.js';
import { errorRow } from '../tables/errors.js';
import { runVerdict } from '../verdict.js';
import { isMixed, originOf, roughM } from '../words.js';
import { caveatMarkup, caveatsOf } from './caveats.js';

export function originBadge(source: { simulated: boolean }): Markup {
  return markup`<span class="badge ${originOf(source)}">${originOf(source)}</span>`;
}

/** What the run was and what it found, and unless it is a sweep, a card with each radio's result. */
export function overview(results: RunResults, all: readonly Series[]): Content {
  const { points, walks = [], anchors, radios, provenance } = results;
  const cases = byCase(all).length;
  const fused = radios.filter(({ parts }) => parts).length;
  const facts = [
    ...(points.length > 0 || walks.length === 0 ? [count(points.length, 'point')] : []),
    ...(walks.length > 0 ? [count(walks.length, 'walk')] : []),
    count(anchors.length, 'anchor'),
    count(radios.length - fused, 'radio') + (fused > 0 ? ` and ${fused} fused` : ''),
    ...(cases > 1 ? [count(cases, 'case')] : []),
    `seed ${provenance.seed}`,
    `started ${provenance.startedAt.slice(0, 16).replace('T', ' ')} UTC`,
  ];
  const scopes = [atPoints(all), overWalks(all)].filter((series) => series.length > 0);
  const headingOf = ([first]: Series[]): string | undefined =>
    walkTitle(first)?.replace(/^./, (letter) => letter.toUpperCase()) ?? (scopes.length > 1 ? 'Points' : undefined);
  const looks = looksOf(radios);
  const verdict = (series: Series[]): Content => {
    const [headline, ...details] = runVerdict(series);
    const opening = [headingOf(series), headline].filter(Boolean).join(': ');
    return headline !== undefined && markup`<p class="verdict"><strong>${opening}</strong> ${details.join(' ')}</p>`;
  };
  const cards = (series: Series[]): Content => [
    headingOf(series) && markup`<h3>${headingOf(series)}</h3>`,
    markup`<div class="cards">${leadsOf(series).map((lead) => card(lead, [resultOf(lead), partsLine(lead, looks)]))}</div>`,
  ];
  return [
    note(facts.join(' · ')),
    scopes.map(verdict),
    originNotes(looks),
    caveatsOf(results, all).map(caveatMarkup),
    cases === 1 && scopes.map(cards),
  ];
}

/** What a fused radio is made of. */
export function partsLine({ parts }: Look, looks: readonly Look[]): Content {
  const labels = parts?.map((part) => looks.find(({ radio }) => radio === part)?.label ?? part);
  return labels && markup`<p><small>from ${listOf(labels)}</small></p>`;
}

/** A line for the simulated sources, and one for the measured ones. */
export function originNotes(sources: readonly Pick<Look, 'label' | 'simulated' | 'parts'>[]): Content {
  const labelsOf = (some: typeof sources): string => someOf([...new Set(some.map(({ label }) => label))]);
  return groupsOf(sources, ({ simulated }) => [simulated]).map((group) => {
    const [{ simulated }] = group;
    // Such a fusion may have measured parts too.
    const fused = group.filter(({ parts }) => parts && simulated && isMixed(sources));
    const own = group.filter((source) => !fused.includes(source));
    const subject = isMixed(sources) ? `The figures of ${labelsOf(own)}` : 'These figures';
    const source = simulated ? 'a simulation: no signal crossed real air' : 'signals that real radios recorded';
    const rest = fused.length > 0 && ` Those of ${labelsOf(fused)} rest on it, and so count as simulated.`;
    return markup`<p>${originBadge(group[0])} ${subject} come from ${source}.${rest}</p>`;
  });
}

export function card(look: Look & Pick<Series, 'uncalibrated'>, content: Content): Markup {
  return markup`<div class="card" style="border-left-color:${look.color}">
<h3>${look.label} <span>${look.uncalibrated && markup`<span class="badge uncalibrated">uncalibrated</span> `}${originBadge(look)}</span></h3>${content}</div>`;
}

export function resultOf(series: Series): Markup {
  if (series.unserved) return markup`<p><strong>No figure</strong></p><p>${series.unserved}</p>`;
  const { scored, failed, dropped, median, p90 } = errorRow(series, POSITION, 'all');
  const having = (wanted: string): number => series.fixes.filter(({ status }) => status === wanted).length;
  const others = [
    failed ? markup` · <span class="problem">${failed} failed</span>` : undefined,
    !!median && !!dropped && ` · ${dropped} dropped`,
    having('skipped') > 0 && ` · ${having('skipped')} ${series.walk ? 'not heard' : 'skipped'}`,
    having('learned') > 0 && ` · ${having('learned')} known, not scored`,
    ` · method ${series.method}`,
  ];
  if (!median) {
    const measured = (key: 'aoaDeg' | 'rangeM'): number =>
      series.observations.filter((observation) => observation[key] !== undefined).length;
    const found = having('ok') + having('partial') + having('learned');
    const links = !series.parts && ` · ${count(measured('aoaDeg'), 'angle')} · ${count(measured('rangeM'), 'range')}`;
    return markup`<p><strong>${found}</strong> ${placeNoun([series])}${found !== 1 && 's'} with estimates</p>
<p>${count(having('ok') + having('learned'), 'fix', 'fixes')}${links}</p>
<p><small>none scored${others}</small></p>`;
  }
  const split = (['los', 'nlos'] as const).flatMap((condition) => {
    const part = errorRow(series, POSITION, condition).median;
    return part ? `${condition.toUpperCase()} ${roughM(part.value)} m` : [];
  });
  const figures = [...split, `90th pct. ${roughM(p90?.value)} m`];
  return markup`<p><strong>${roughM(median.value)} m</strong> median error</p>
<p>${figures.map((figure, index) => markup`${index > 0 && ' · '}<span class="whole">${figure}</span>`)}</p><p><small>${scored} scored${others}</small></p>`;
}
