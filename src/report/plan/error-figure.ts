import type { Plan, RadioPlan } from '../../campaign/plan/plan.js';
import { cornersOf, type Floor } from '../../channel/site.js';
import { quantile } from '../../dsp/statistics.js';
import { ANCHOR_KEY, drawPlan, type Projection } from '../figures/floor.js';
import { type Markup, markup } from '../markup.js';
import { roundTicks } from '../plot/axes.js';
import { type Figure, frameFigure, WIDTHS } from '../plot/figure.js';
import { drawColorBar, drawImage } from '../plot/heatmap.js';
import { drawSymbol, type LegendEntry } from '../plot/legend.js';
import { COLORS, MUTED } from '../plot/palette.js';
import { rasterUrl } from '../plot/raster.js';
import { percent } from './words.js';

/** The widest figure that a phone shrinks to fit. */
const WIDTH = Math.floor(1.3 * WIDTHS.column);
const BAR_WIDTH = 72;
/** Stands out from every shade of the map. */
const MARK = COLORS[1];

export function errorFigure({ floor, anchors, proposed, underM }: Plan, radio: RadioPlan): Figure {
  const own = anchors.filter(({ name }) => radio.anchors.includes(name));
  const added = own.filter((anchor) => proposed.includes(anchor));
  const errorsM = radio.errorsM.map((row) => row.map((errorM) => errorM ?? NaN));
  const p95M = quantile(errorsM.flat().filter(Number.isFinite), 0.95) || underM;
  const topM = roundTicks(0, 2 * p95M, 11).find((tick) => tick >= p95M)!;
  const { min, max } = cornersOf(floor);
  const ground = (to: Projection): Markup => {
    const [width, height] = [floor.widthM * to.pxPerM, floor.depthM * to.pxPerM];
    return markup`${drawImage(rasterUrl(errorsM, [0, topM]), to.x(min), to.y(max), width, height)}<path
 d="${contour(errorsM, underM, floor, to)}" fill="none" stroke="${MARK}" stroke-width="1.2" stroke-linecap="round"/>`;
  };
  const plan = drawPlan({ floor, anchors: own }, { width: WIDTH, marginRight: BAR_WIDTH, ground }, (to) =>
    added.map((anchor) => drawSymbol('ring', to.x(anchor), to.y(anchor), { color: MARK, size: 2.4 })),
  );
  const scale = { label: `Error (m), cut off at ${topM}`, domain: [0, topM] } as const;
  const bar = drawColorBar(scale, plan.width - BAR_WIDTH + 6, 10, plan.height - 50);
  const legend: (LegendEntry | false)[] = [
    ANCHOR_KEY,
    added.length > 0 && { label: 'Proposed', symbol: 'ring', color: MARK },
    radio.shareUnder > 0 && radio.shareUnder + radio.shareWithoutFix < 1 && { label: `${underM} m`, color: MARK },
    radio.shareWithoutFix > 0 && { label: 'White: no fix', symbol: 'square', color: MUTED },
  ];
  return frameFigure(
    {
      title: `Predicted error: ${radio.radio}`,
      subtitle: `Predicted · ${percent(radio.shareUnder)} % of the floor is under ${underM} m`,
      legend: legend.filter((entry) => entry !== false),
    },
    { ...plan, content: markup`${plan.content}${bar}` },
  );
}

/** Path data of the borders between cells under the level and cells over it. */
function contour(errorsM: readonly number[][], levelM: number, floor: Floor, to: Projection): Markup[] {
  const { min } = cornersOf(floor);
  const [width, height] = [(floor.widthM * to.pxPerM) / errorsM[0].length, (floor.depthM * to.pxPerM) / errorsM.length];
  const parts = (a: number, b = NaN): boolean => Math.min(a, b) <= levelM && Math.max(a, b) > levelM;
  return errorsM.flatMap((row, y) =>
    row.flatMap((errorM, x) => {
      const corner = (): Markup => markup`M${to.x(min) + (x + 1) * width},${to.y(min) - (y + 1) * height}`;
      return [
        ...(parts(errorM, row.at(x + 1)) ? [markup`${corner()}v${height}`] : []),
        ...(parts(errorM, errorsM.at(y + 1)?.[x]) ? [markup`${corner()}h${-width}`] : []),
      ];
    }),
  );
}
