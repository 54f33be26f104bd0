import type { LinkPicture, RunResults, ScoredFix, ScoredObservation } from '../../campaign/results.js';
import type { Position } from '../../channel/site.js';
import { clamp } from '../../dsp/units.js';
import type { AngleDelayMap } from '../../analysis/angle-delay-map.js';
import { type Content, type Markup, markup } from '../markup.js';
import { type Figure, frameFigure, WIDTHS } from '../plot/figure.js';
import type { LegendEntry } from '../plot/legend.js';
import { COLORS, FAINT, INK } from '../plot/palette.js';
import { shareShown } from '../plot/thin.js';
import type { Series } from '../series.js';
import { decimal, describeCase, originLine } from '../words.js';
import { ANCHOR_KEY, drawPlan, type Projection } from './floor.js';
import { truthOf } from './positions.js';

/** In pixels: the box at a point, and the spectrum in its upper part. */
const BOX = { width: 58, height: 56, curveHeight: 30 };
const DEPTH_DB = 20;
const SIGHT_COLORS = { los: INK, nlos: COLORS[4] };
const ESTIMATE_COLOR = COLORS[0];
const TRUTH_DASH = '2 2';

interface Spot {
  at: Position;
  fix: ScoredFix;
  map: AngleDelayMap;
  observation?: ScoredObservation;
}

/** The floor with what one anchor saw of each point, after thesis figure 3.4. The pictures are that anchor's. */
export function spectraFigure(
  results: RunResults,
  series: Series,
  pictures: readonly LinkPicture[],
): Figure | undefined {
  const [{ anchor }] = pictures;
  const fixes = new Map(series.fixes.map((fix) => [fix.point, fix]));
  const observations = new Map(
    series.observations.filter((row) => row.anchor === anchor).map((row) => [row.point, row]),
  );
  const spots = pictures.flatMap(({ point, map }): Spot | [] => {
    const fix = fixes.get(point);
    const at = fix && (truthOf(fix) ?? fix.fix);
    return at && map.angles.count > 1 ? { at, fix, map, observation: observations.get(point) } : [];
  });
  if (spots.length === 0) return undefined;
  const site = { floor: results.floor, anchors: results.anchors.filter(({ name }) => name === anchor) };
  let shown: Spot[] = [];
  const options = { width: WIDTHS.wide, padding: BOX.width / 2 + 1, shown: spots.map(({ at }) => at) };
  const plan = drawPlan(site, options, (to) =>
    (shown = spreadOut(spots, site.anchors, to)).map((spot) => drawSpot(spot, to)),
  );
  const has = (los: boolean | undefined): boolean =>
    shown.some(({ fix, observation }) => (observation?.los ?? fix.los) === los);
  const scored = has(true) || has(false);
  const keys: (LegendEntry | false)[] = [
    ANCHOR_KEY,
    has(true) && { label: 'Spectrum, LOS', color: SIGHT_COLORS.los },
    has(false) && { label: 'Spectrum, NLOS', color: SIGHT_COLORS.nlos },
    has(undefined) && { label: 'Spectrum, at the estimated position', color: SIGHT_COLORS.los },
    scored && { label: 'True angle', dash: TRUTH_DASH },
    { label: 'Estimated angle', symbol: 'dot', color: ESTIMATE_COLOR },
  ];
  const limitDeg = -spots[0].map.angles.firstDeg;
  const reading = `Boxes: beamformed power from −${limitDeg}° to ${limitDeg}°, over ${DEPTH_DB} dB`;
  const ranged = shown.some(({ observation }) => observation?.rangeErrorM !== undefined);
  const errors = ranged ? 'errors of the range (r) and of the position (p)' : 'error of the position (p)';
  return frameFigure(
    {
      title: `Angle spectra: ${series.label} at ${anchor}`,
      subtitle: originLine(
        [{ ...series, uncalibrated: spots.some(({ observation }) => observation?.uncalibrated) }],
        `method ${series.method}`,
        describeCase(series.parameters),
        shareShown(shown, spots),
        scored ? `${reading}; under it the ${errors} in metres` : reading,
      ),
      legend: keys.filter((key) => key !== false),
    },
    plan,
  );
}

/** Leaves out each spot whose box would cover an earlier one. If some must go, those that cover the anchor do too. */
function spreadOut(spots: readonly Spot[], anchors: readonly Position[], to: Projection): Spot[] {
  const near = (a: Position, b: Position, boxes: number): boolean =>
    Math.abs(to.x(a) - to.x(b)) < boxes * (BOX.width + 1) && Math.abs(to.y(a) - to.y(b)) < boxes * (BOX.height + 1);
  const kept: Spot[] = [];
  for (const spot of spots) if (!kept.some(({ at }) => near(at, spot.at, 1))) kept.push(spot);
  const clear = kept.filter(({ at }) => !anchors.some((anchor) => near(at, anchor, 0.6)));
  return kept.length < spots.length && clear.length > 0 ? clear : kept;
}

function drawSpot({ at, fix, map, observation }: Spot, to: Projection): Markup {
  const { width, height, curveHeight } = BOX;
  const rangeErrorM = observation?.rangeErrorM;
  const errors = [rangeErrorM !== undefined && `r ${decimal(Math.abs(rangeErrorM), 2)}`];
  const unscored = fix.status === 'learned' ? 'known' : 'no fix';
  if (truthOf(fix)) errors.push(fix.errorM === undefined ? unscored : `p ${decimal(fix.errorM, 2)}`);
  const lines = errors.filter((line) => line !== false);
  const color = (observation?.los ?? fix.los) === false ? SIGHT_COLORS.nlos : SIGHT_COLORS.los;
  return markup`<g transform="translate(${to.x(at) - width / 2},${to.y(at) - height / 2})"><title>${fix.point}</title>
<rect width="${width}" height="${height}" rx="2" fill="#fff" fill-opacity="0.85" stroke="${FAINT}"/>
${drawSpectrum(map, observation, { width, height: lines.length > 0 ? curveHeight : height - 3, color })}${lines.map(
    (line, index) =>
      markup`<text x="${width / 2}" y="${curveHeight + 12 + 11 * index}" text-anchor="middle" font-size="10">${line}</text>`,
  )}</g>`;
}

function drawSpectrum(
  { angles, spectrumDb }: AngleDelayMap,
  { aoaDeg, trueAoaDeg }: Partial<ScoredObservation> = {},
  { width, height, color }: { width: number; height: number; color: string },
): Content {
  const inset = 3;
  const x = (angleDeg: number): number =>
    inset + (width - 2 * inset) * clamp((angleDeg - angles.firstDeg) / ((angles.count - 1) * angles.stepDeg), 0, 1);
  const y = (levelDb: number): number => inset + (height - inset) * Math.min(1, -levelDb / DEPTH_DB);
  const curve = spectrumDb.map((levelDb, i) => markup`${x(angles.firstDeg + i * angles.stepDeg)},${y(levelDb)} `);
  return [
    markup`<path d="M${inset},${height}H${width - inset}" stroke="${FAINT}"/>`,
    markup`<polyline points="${curve}" fill="none" stroke="${color}" stroke-width="1.3" stroke-linejoin="round"/>`,
    trueAoaDeg !== undefined &&
      markup`<path d="M${x(trueAoaDeg)},1V${height}" stroke="${INK}" stroke-width="0.8" stroke-dasharray="${TRUTH_DASH}"/>`,
    aoaDeg !== undefined && markup`<circle cx="${x(aoaDeg)}" cy="${height}" r="2.3" fill="${ESTIMATE_COLOR}"/>`,
  ];
}
