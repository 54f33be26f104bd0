import * as Plot from '@observablehq/plot';
import { areaM2, outlineOf } from '../../channel/outline.js';
import {
  type Anchor,
  cornersOf,
  distanceM,
  type Floor,
  type Position,
  type Site,
  type Wall,
} from '../../channel/site.js';
import { groupBy } from '../../core/group-by.js';
import { sum } from '../../dsp/statistics.js';
import { clamp } from '../../dsp/units.js';
import { type Content, type Markup, markup } from '../markup.js';
import { roundTicks } from '../plot/axes.js';
import { type Drawing, drawPlot } from '../plot/figure.js';
import type { LegendEntry } from '../plot/legend.js';
import { FAINT, INK } from '../plot/palette.js';
import { shorten, textWidth } from '../plot/text.js';
import { decimal } from '../words.js';
import { definitionOf, drawPicture } from './floor-picture.js';

/** From the floor to the pixels of a plan, which is as true to scale in x as in y. */
export interface Projection {
  x(position: Position): number;
  y(position: Position): number;
  pxPerM: number;
  width: number;
  height: number;
}

export interface PlanOptions {
  width: number;
  /** Positions to keep in view, as far as that leaves the floor most of the figure. */
  shown?: readonly Position[];
  /** Pixels to leave free around the floor, and to the right of the frame. */
  padding?: number;
  marginRight?: number;
  /** Colours the floor: drawn under the picture and the walls, and cut off at the outline. */
  ground?: (to: Projection) => Content;
}

export const ANCHOR_KEY: LegendEntry = { label: 'Anchor', symbol: 'triangle' };

const MARGINS = { marginTop: 6, marginBottom: 36 };
/** How far the view grows beyond the floor, as a share of the floor's longer side. */
const MAX_OVERHANG = 0.25;
const WALL = '#8b949e';
const MAX_NAMED_ANCHORS = 24;

/** The floor's picture and walls, then what `draw` gives, then anchors. Whatever lies outside the frame is cut off. */
export function drawPlan(site: Site, options: PlanOptions, draw: (to: Projection) => Content): Drawing {
  const { floor, anchors } = site;
  const { width, shown = [], padding = 12, marginRight = 12 } = options;
  const overhangM = MAX_OVERHANG * Math.max(floor.widthM, floor.depthM);
  const { min, max } = cornersOf(floor);
  const extent = (axis: keyof Position): { centreM: number; spanM: number } => {
    const wanted = [
      ...anchors.map((anchor) => anchor[axis]),
      ...shown.map((position) => clamp(position[axis], min[axis] - overhangM, max[axis] + overhangM)),
    ];
    const [lowM, highM] = [
      wanted.reduce((a, b) => Math.min(a, b), min[axis]),
      wanted.reduce((a, b) => Math.max(a, b), max[axis]),
    ];
    return { centreM: (lowM + highM) / 2, spanM: highM - lowM };
  };
  const [across, up] = [extent('xM'), extent('yM')];
  // A building's or a map's own coordinates can have many digits.
  const labelWidth = (axis: keyof Position): number =>
    Math.max(...[min, max].map((corner) => textWidth(decimal(corner[axis], max[axis] - min[axis] < 10 ? 1 : 0), 11)));
  const marginLeft = Math.max(42, Math.ceil(labelWidth('yM')) + 28);
  const areaWidth = width - marginLeft - marginRight;
  const pxPerM = (areaWidth - 2 * padding) / Math.max(across.spanM, up.spanM / 1.3);
  const areaHeight = Math.max(60, Math.round(up.spanM * pxPerM + 2 * padding));
  const to: Projection = {
    x: ({ xM }) => areaWidth / 2 + (xM - across.centreM) * pxPerM,
    y: ({ yM }) => areaHeight / 2 - (yM - up.centreM) * pxPerM,
    pxPerM,
    width: areaWidth,
    height: areaHeight,
  };
  const axis = (label: string, centreM: number, px: number, spacingPx: number, insetPx = 0): Plot.ScaleOptions => {
    const domain = [centreM - px / 2 / pxPerM, centreM + px / 2 / pxPerM];
    const tickFormat = (valueM: number): string => String(valueM).replace('-', '−');
    return { label, domain, ticks: ticksOf(domain, px, spacingPx, insetPx), tickFormat };
  };
  const axes = drawPlot({
    width,
    height: areaHeight + MARGINS.marginTop + MARGINS.marginBottom,
    ...MARGINS,
    marginLeft,
    marginRight,
    x: axis(
      'x (m)',
      across.centreM,
      areaWidth,
      Math.max(40, labelWidth('xM') + 12),
      labelWidth('xM') / 2 - marginRight,
    ),
    y: axis('y (m)', up.centreM, areaHeight, 36),
    marks: [Plot.frame({ stroke: FAINT })],
  });
  const marks = anchors.map((anchor) => drawAnchor(anchor, to, anchors.length <= MAX_NAMED_ANCHORS));
  const content = markup`${axes.content}<svg x="${marginLeft}" y="${MARGINS.marginTop}" width="${areaWidth}"
 height="${areaHeight}">${drawFloor(floor, to, options.ground?.(to))}${draw(to)}${marks}</svg>`;
  return { ...axes, content, definitions: floor.picture && [definitionOf(floor.picture).image] };
}

/** Round values at least `spacingPx` apart, and none in the last `insetPx`, where its label would be cut off. */
function ticksOf([lowM, highM]: number[], lengthPx: number, spacingPx: number, insetPx = 0): number[] {
  const insetM = (Math.max(0, insetPx) * (highM - lowM)) / lengthPx;
  return roundTicks(lowM, highM, Math.max(3, lengthPx / spacingPx + 1)).filter((atM) => atM <= highM - insetM);
}

function drawFloor(floor: Floor, to: Projection, ground: Content): Content {
  const outline = markup`${polyline(to, outlineOf(floor))}Z`;
  // Painting over what lies outside needs no id, as a clip path would.
  const veil = (opacity: number): Markup =>
    markup`<path d="M0,0H${to.width}V${to.height}H0Z${outline}" fill="#fff" fill-opacity="${opacity}" fill-rule="evenodd"/>`;
  const walls = (color: string, rimPx = 0): Markup =>
    markup`<g fill="none" stroke="${color}" stroke-linecap="square"><path d="${outline}" stroke-width="0.6"/>${drawWalls(floor, to, rimPx)}</g>`;
  return [
    markup`<path class="floor" d="${outline}" fill="${floor.picture ? '#fff' : '#f7f8fa'}"/>`,
    !!ground && [ground, veil(1)],
    floor.picture && [drawPicture(floor.picture, to), veil(0.5)],
    // No one colour shows on both the dark and the light shades of a map.
    ground ? [walls('#fff', 0.6), walls(INK)] : walls(WALL),
  ];
}

/** A wall is the thicker the more it takes from a ray, and all are thinner where they are dense. */
function drawWalls(floor: Floor, to: Projection, rimPx: number): Markup[] {
  const { walls } = floor;
  const spacingM = areaM2(floor) / sum(walls.map((wall) => distanceM(wall.from, wall.to)));
  const thickestPx = clamp((spacingM * to.pxPerM) / 15, 1, 3);
  const widthOf = ({ penetrationLossDb }: Wall): number =>
    (thickestPx * clamp(Math.round(penetrationLossDb), 4, 15)) / 15;
  return [...groupBy(walls, widthOf)].map(
    ([width, alike]) =>
      markup`<path d="${alike.map((wall) => segment(to, wall.from, wall.to))}" stroke-width="${Math.max(0.5, width) + 2 * rimPx}"/>`,
  );
}

/** A triangle that points along the array's broadside. */
function drawAnchor(anchor: Anchor, to: Projection, named: boolean): Markup {
  const [x, y] = [to.x(anchor), to.y(anchor)];
  const label = drawLabel(to, anchor.name, x, y > 22 ? y - 10 : y + 18, INK, 'bold');
  return markup`<path transform="translate(${x},${y}) rotate(${-anchor.facingDeg})" d="M-5,-5L8,0L-5,5Z" stroke="#fff"
 stroke-width="0.8"><title>${anchor.name}</title></path>${named && label}`;
}

/** A name that stays in the frame and legible over lines. It is drawn twice: not every reader knows `paint-order`. */
export function drawLabel(
  to: Projection,
  name: string,
  x: number,
  y: number,
  color: string,
  weight = 'normal',
): Markup {
  const text = shorten(name, 90, 10);
  const half = textWidth(text, 12) / 2;
  return markup`<g transform="translate(${clamp(x, half, to.width - half)},${clamp(y, 10, to.height - 3)})" text-anchor="middle" font-size="10" font-weight="${weight}"><text
 stroke="#fff" stroke-width="2.5" stroke-linejoin="round" aria-hidden="true">${text}</text><text fill="${color}">${text}</text></g>`;
}

/** Path data. */
export function segment(to: Projection, start: Position, end: Position): Markup {
  return markup`M${to.x(start)},${to.y(start)}L${to.x(end)},${to.y(end)}`;
}

/** Path data. */
export function polyline(to: Projection, positions: readonly Position[]): Markup {
  return markup`${positions.map((at, index) => markup`${index === 0 ? 'M' : 'L'}${to.x(at)},${to.y(at)}`)}`;
}
