import type { RunResults, ScoredFix } from '../../campaign/results.js';
import { areaM2 } from '../../channel/outline.js';
import type { Anchor, Position } from '../../channel/site.js';
import { indices } from '../../channel/subset.js';
import { count } from '../../core/words.js';
import { sum } from '../../dsp/statistics.js';
import { toRadians } from '../../dsp/units.js';
import type { Fix } from '../../locate/fusion.js';
import { type Content, type Markup, markup } from '../markup.js';
import { type Figure, frameFigure, WIDTHS } from '../plot/figure.js';
import { drawSymbol, type LegendEntry } from '../plot/legend.js';
import { ALARM, INK, MUTED } from '../plot/palette.js';
import { shareShown, thinned } from '../plot/thin.js';
import type { Series } from '../series.js';
import { describeCase, originLine, roughM } from '../words.js';
import { ANCHOR_KEY, drawLabel, drawPlan, type Projection, segment } from './floor.js';

/** Up to so many points a plan has room for names, for ellipses and bearings, and for full-size marks in a column. */
const ROOM = { names: 12, ellipses: 60, column: 150 };

export function truthOf({ trueXM, trueYM }: ScoredFix): Position | undefined {
  return trueXM === undefined || trueYM === undefined ? undefined : { xM: trueXM, yM: trueYM };
}

/** Those that the series' radios used, or their parts. */
export function anchorsIn({ anchors, observations }: RunResults, ...all: readonly Series[]): readonly Anchor[] {
  const parts = new Set(all.flatMap((series) => series.parts ?? []));
  const used = new Set<string>();
  for (const series of all) for (const { anchor } of series.observations) used.add(anchor);
  if (parts.size > 0) for (const { radio, anchor } of observations) if (parts.has(radio)) used.add(anchor);
  return used.size > 0 ? anchors.filter(({ name }) => used.has(name)) : anchors;
}

/** True positions joined to their estimates. A point without a fix shows the bearings and ranges that it has. */
export function positionsFigure(results: RunResults, series: Series): Figure {
  const { color } = series;
  const fixes = thinned(series.fixes);
  const anchors = anchorsIn(results, series);
  const roomy = fixes.length <= ROOM.ellipses;
  const size = fixes.length <= ROOM.column ? 1 : 0.7;
  // The estimate of a point that the site model learned from would flatter it.
  const unlearned = fixes.filter(({ status }) => status !== 'learned');
  const estimates = unlearned.flatMap(({ fix }) => fix ?? []);
  const loci = roomy ? lociOf(series, anchors) : [];
  const regionsM2 = sum(estimates.map(regionM2));
  const crowded = estimates.length > 3 && regionsM2 > areaM2(results.floor);
  const withRegions = roomy && regionsM2 > 0 && !crowded;
  let outside = 0;
  const drawing = drawPlan(
    { floor: results.floor, anchors },
    { width: fixes.length <= ROOM.column ? WIDTHS.column : WIDTHS.wide, shown: estimates },
    (to) => {
      outside = [...estimates, ...loci.map((locus) => spotOn(locus, to))].filter((at) => !at || !inView(to, at)).length;
      return [
        loci.map((locus) => drawLocus(to, locus, color)),
        loci.length <= ROOM.names && loci.map((locus) => drawName(to, locus.point, spotOn(locus, to))),
        withRegions && estimates.map((fix) => drawEllipse(to, fix, color)),
        fixes.map((fix) => drawTruth(to, fix, size)),
        unlearned.map((fix) => drawEstimate(to, fix, color, size)),
        fixes.length <= ROOM.names && fixes.map((fix) => drawName(to, fix.point, truthOf(fix) ?? fix.fix)),
      ];
    },
  );
  const keys: [boolean, LegendEntry][] = [
    [estimates.length > 0, { label: 'Estimate', symbol: 'dot', color, startsRow: true }],
    [withRegions, { label: '95 % region', symbol: 'ellipse', color }],
    [loci.length > 0, { label: 'Bearing or range alone', color, dash: LOCUS_DASH }],
  ];
  const details = [
    describeCase(series.parameters),
    shareShown(fixes, series.fixes),
    outside > 0 && `${count(outside, 'estimate')} beyond the frame`,
  ];
  return frameFigure(
    {
      title: `Positions: ${series.label}, ${series.method}`,
      subtitle: originLine([series], ...details),
      legend: [ANCHOR_KEY, ...truthKeys(fixes), ...keys.filter(([used]) => used).map(([, key]) => key)],
      caption: roomy && crowded ? 'The 95 % regions are left out: together they would cover the floor.' : undefined,
    },
    drawing,
  );
}

/** Of what `drawTruth` draws of these. */
export function truthKeys(fixes: readonly ScoredFix[]): LegendEntry[] {
  const unlearned = fixes.filter(({ status }) => status !== 'learned');
  const keys: [boolean, LegendEntry][] = [
    [unlearned.some(({ los }) => los === true), { label: 'True, LOS', symbol: 'ring' }],
    [unlearned.some(({ los }) => los === false), { label: 'True, NLOS', symbol: 'square' }],
    [unlearned.length < fixes.length, { label: 'Known, not scored', symbol: 'diamond', color: MUTED }],
    [fixes.some((fix) => fix.status === 'failed' && truthOf(fix)), { label: 'Failed', symbol: 'cross', color: ALARM }],
  ];
  return keys.filter(([used]) => used).map(([, key]) => key);
}

function inView(to: Projection, at: Position): boolean {
  return to.x(at) >= 0 && to.x(at) <= to.width && to.y(at) >= 0 && to.y(at) <= to.height;
}

export function drawTruth(to: Projection, fix: ScoredFix, size: number): Content {
  const truth = truthOf(fix);
  if (!truth) return undefined;
  const [x, y] = [to.x(truth), to.y(truth)];
  if (fix.status === 'learned') return drawSymbol('diamond', x, y, { color: MUTED, size, title: fix.point });
  return [
    drawSymbol(fix.los ? 'ring' : 'square', x, y, { color: INK, size, title: fix.point }),
    fix.status === 'failed' && drawSymbol('cross', x, y, { color: ALARM, size: 1.4 * size, title: fix.point }),
  ];
}

export function drawEstimate(to: Projection, scored: ScoredFix, color: string, size = 1): Content {
  const { fix, point, errorM } = scored;
  if (!fix) return undefined;
  const truth = truthOf(scored);
  const title = errorM === undefined ? point : `${point}: ${roughM(errorM)} m`;
  return [
    truth && markup`<path d="${segment(to, truth, fix)}" stroke="${color}" stroke-width="${size}"/>`,
    drawSymbol('dot', to.x(fix), to.y(fix), { color, size: 0.6 * size, title }),
  ];
}

export function regionM2({ ellipse }: Fix): number {
  return ellipse ? Math.PI * ellipse.semiMajorM * ellipse.semiMinorM : 0;
}

export function drawEllipse(to: Projection, fix: Fix, color: string): Content {
  if (!fix.ellipse) return undefined;
  const { semiMajorM, semiMinorM, headingDeg } = fix.ellipse;
  if (!Number.isFinite(semiMajorM + semiMinorM + headingDeg)) return undefined;
  return markup`<ellipse transform="translate(${to.x(fix)},${to.y(fix)}) rotate(${-headingDeg})"
 rx="${semiMajorM * to.pxPerM}" ry="${semiMinorM * to.pxPerM}" fill="${color}" fill-opacity="0.07" stroke="${color}"
 stroke-opacity="0.5" stroke-width="0.7"/>`;
}

function drawName(to: Projection, name: string, at: Position | undefined): Content {
  return at && inView(to, at) && drawLabel(to, name, to.x(at), to.y(at) + 15, MUTED);
}

interface Locus {
  point: string;
  anchor: Anchor;
  aoaDeg?: number;
  rangeM?: number;
}

const LOCUS_DASH = '4 3';

function lociOf({ fixes, observations }: Series, anchors: readonly Anchor[]): Locus[] {
  const partial = new Set(fixes.filter(({ status }) => status === 'partial').map(({ point }) => point));
  return observations
    .filter(({ point, aoaDeg, rangeM }) => partial.has(point) && (aoaDeg ?? rangeM) !== undefined)
    .map((observation) => ({ ...observation, anchor: anchors.find(({ name }) => name === observation.anchor)! }));
}

function seenFrom(anchor: Anchor, aoaDeg: number, rangeM: number): Position {
  const headingRad = toRadians(anchor.facingDeg + aoaDeg);
  return { xM: anchor.xM + rangeM * Math.cos(headingRad), yM: anchor.yM + rangeM * Math.sin(headingRad) };
}

/** A place on the line or the circle that is in view, for its name. */
function spotOn({ anchor, aoaDeg, rangeM }: Locus, to: Projection): Position | undefined {
  const anglesDeg = aoaDeg === undefined ? indices(24).map((step) => 30 + 15 * step) : [aoaDeg];
  const rangesM = rangeM === undefined ? [0.6, 0.3, 0.1, 0].map((share) => (share * to.width) / to.pxPerM) : [rangeM];
  const spots = anglesDeg.flatMap((angleDeg) => rangesM.map((distanceM) => seenFrom(anchor, angleDeg, distanceM)));
  return spots.find((at) => inView(to, at));
}

function drawLocus(to: Projection, { point, anchor, aoaDeg, rangeM }: Locus, color: string): Markup {
  const farM = (to.width + to.height) / to.pxPerM;
  const ray = aoaDeg !== undefined && markup`<path d="${segment(to, anchor, seenFrom(anchor, aoaDeg, farM))}"/>`;
  const reaches = rangeM !== undefined && rangeM > 0 && rangeM < farM;
  const ring = reaches && markup`<circle cx="${to.x(anchor)}" cy="${to.y(anchor)}" r="${rangeM * to.pxPerM}"/>`;
  return markup`<g fill="none" stroke="${color}" stroke-dasharray="${LOCUS_DASH}"><title>${point}</title>${ray}${ring}</g>`;
}
