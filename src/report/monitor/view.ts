import type { MonitorState, RadioState } from '../../campaign/monitor/state.js';
import { type Floor, hasPosition } from '../../channel/site.js';
import { toRadians } from '../../dsp/units.js';
import { ANCHOR_KEY, drawPlan, type Projection, segment } from '../figures/floor.js';
import { drawEllipse } from '../figures/positions.js';
import { anchorSpectraFigure } from '../live/figures.js';
import type { LiveView } from '../live/parts.js';
import { plainFigure } from '../live/view.js';
import { type Content, type Markup, markup } from '../markup.js';
import { definitionsBlock } from '../page.js';
import { type Figure, frameFigure, WIDTHS } from '../plot/figure.js';
import { drawSymbol, type LegendEntry } from '../plot/legend.js';
import { DASHES, INK, MUTED } from '../plot/palette.js';
import { card, originBadge } from '../sections/overview.js';
import { type Look, looksOf } from '../series.js';
import { tableMarkup } from '../tables/table.js';
import { isMixed, originLine, originOf } from '../words.js';
import { antennaTable, clockOf, countsOf, linkTable, outcomeOf, rowsOf, troublesOf } from './tables.js';

type Shown = RadioState & Look;

/** The live page of a monitor. It has no state while the radios start. An open page finds the next monitor too. */
export function monitorView(floor: Floor, state: MonitorState | undefined, stoppedBy?: string): LiveView {
  const ended = stoppedBy !== undefined;
  const activity = state ? `Monitoring for ${clockOf(state)}` : 'Starting the radios';
  const status = markup`<p>${ended ? markup`<span class="problem">Stopped</span> ${stoppedBy}` : activity}</p>`.source;
  if (!state) return { parts: { status }, ended, finished: false };
  const radios = looksOf(state.radios).map((look, index): Shown => ({ ...state.radios[index], ...look }));
  const origins = [...new Set(radios.map(({ simulated }) => simulated))];
  const plan = planFigure(floor, radios);
  const parts = {
    definitions: definitionsBlock([plan]).source,
    heading: markup`<h1>${state.name} ${origins.map((simulated) => [originBadge({ simulated }), ' '])}</h1>`.source,
    status,
    latest: markup`<div class="latest"><figure class="plan"><div class="drawing">${plan.content}</div></figure>
<div>${radios.map(radioSection)}</div></div>`.source,
    spectra:
      markup`<div class="figures">${radios.flatMap((radio) => spectraFigure(radio) ?? []).map(plainFigure)}</div>`
        .source,
  };
  return { parts, ended, finished: false };
}

function radioSection(radio: Shown): Markup {
  const rows = rowsOf([radio]);
  const isTroubled = radio.status !== 'waiting' && !radio.fix;
  const outcome = markup`<p${isTroubled && markup` class="problem"`}>${outcomeOf(radio)}</p><small>${countsOf(radio)}</small>`;
  const tables = [
    ...(rows.length > 0 ? [linkTable(rows)] : []),
    ...(rows.some(({ levelsDb }) => levelsDb) ? [antennaTable(rows)] : []),
  ];
  return markup`${card(radio, outcome)}${tables.map((table) => markup`<div class="cards">${tableMarkup(table)}</div>`)}
${troublesOf(radio).map((trouble) => markup`<p><small class="warning">${trouble}</small></p>`)}`;
}

function spectraFigure(radio: Shown): Figure | undefined {
  return anchorSpectraFigure(
    { title: `Angle spectra: ${radio.label}`, subtitle: originLine([radio]) },
    radio.anchors.flatMap(({ name, spectrum, aoaDeg }) => (spectrum ? { anchor: name, map: spectrum, aoaDeg } : [])),
  );
}

function planFigure(floor: Floor, radios: readonly Shown[]): Figure {
  const anchors = [...new Map(rowsOf(radios).map((anchor) => [anchor.name, anchor])).values()];
  const clients = radios.flatMap(({ client }) => (client && hasPosition(client) ? client : []));
  const plan = drawPlan({ floor, anchors }, { width: WIDTHS.column }, (to) => [
    radios.map((radio) => drawRadio(to, radio)),
    clients.map((at) => drawSymbol('ring', to.x(at), to.y(at), { color: INK, size: 1.6, title: at.name })),
  ]);
  const legend: LegendEntry[] = [
    ANCHOR_KEY,
    ...radios.map(
      ({ label, color, ...radio }) =>
        ({ label: label + (isMixed(radios) ? `, ${originOf(radio)}` : ''), symbol: 'dot', color }) as const,
    ),
    { label: '95 % region', symbol: 'ellipse', color: MUTED },
    { label: 'Bearing', color: MUTED, dash: DASHES.dashed },
    ...(clients.length > 0 ? [{ label: 'True place', symbol: 'ring' } as const] : []),
  ];
  return frameFigure({ title: 'Floor plan', subtitle: originLine(radios), legend }, plan);
}

/** Each anchor's bearing, as long as its range if it has one; the last fixes; and the newest with its region. */
function drawRadio(to: Projection, { anchors, trail, fix, color, label }: Shown): Content {
  const bearings = anchors.map(({ aoaDeg, rangeM = (to.width + to.height) / to.pxPerM, facingDeg, xM, yM }) => {
    if (aoaDeg === undefined) return undefined;
    const headingRad = toRadians(facingDeg + aoaDeg);
    return segment(to, { xM, yM }, { xM: xM + rangeM * Math.cos(headingRad), yM: yM + rangeM * Math.sin(headingRad) });
  });
  const newest = fix && drawSymbol('dot', to.x(fix), to.y(fix), { color, size: 1.1, title: label });
  return markup`<path d="${bearings}" stroke="${color}" stroke-opacity="0.6" stroke-dasharray="${DASHES.dashed}"/>
<g opacity="0.35">${trail.map((at) => drawSymbol('dot', to.x(at), to.y(at), { color, size: 0.4 }))}</g>
${fix && markup`${drawEllipse(to, fix, color)}<g class="fix">${newest}</g>`}`;
}
