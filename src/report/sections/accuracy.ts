import { repeatsWarning } from '../../channel/line-spacing.js';
import { someOf } from '../../core/words.js';
import { SHORTEST_BLOCK_S } from '../blocks.js';
import type { Exhibits, Section } from '../exhibits.js';
import { cdfFigures, methodCurves, radioCurves, sharedScale } from '../figures/cdf.js';
import { FEWEST_FOR_INTERVAL } from '../intervals.js';
import type { Markup } from '../markup.js';
import { fold, note } from '../page.js';
import type { Figure } from '../plot/figure.js';
import {
  ANGLE,
  byRadio,
  hasErrors,
  hasTruth,
  placeNoun,
  POSITION,
  type Quantity,
  RANGE,
  type Series,
  titled,
} from '../series.js';
import { errorTable } from '../tables/errors.js';
import { CONDITION_NAMES, CONDITIONS, describeCase } from '../words.js';

const POINTS_NOTE =
  'A point is LOS when one of the radio’s anchors sees it, or when the campaign says so. Failed fixes are counted, and left out of curves and percentiles. ' +
  `Intervals are percentile bootstrap intervals, given from ${FEWEST_FOR_INTERVAL} values up; none reaches beyond ` +
  'the largest error seen, so with fewer than about 40 values that of the 90th percentile ends too low.';

const WALKS_NOTE =
  'A window is dropped when the truth does not cover its time, and failed when it has no fix. Neither ' +
  'is in curves and percentiles. Successive windows are alike, so an interval comes from the spread between blocks of ' +
  `them, and needs ${FEWEST_FOR_INTERVAL * SHORTEST_BLOCK_S} s of scored windows.`;

export function errorTableNote(series: readonly Series[]): Markup {
  return note(series[0].walk ? WALKS_NOTE : POINTS_NOTE);
}

const SPLIT = ['los', 'nlos'] as const;

/** The series are those of one case. Where they are pooled from walks, `parts` are each walk's own. */
export function positionSection(
  series: readonly Series[],
  exhibits: Exhibits,
  parts: readonly Series[] = [],
): Section | undefined {
  if (!hasTruth(series)) return undefined;
  const title = titled('Position error', series);
  const shared = { ...radioCurves(series), quantity: POSITION, scale: sharedScale(series, POSITION) };
  // A walk is often in sight, or out of it, all the way.
  const isSplit = SPLIT.every((condition) => series.some((one) => POSITION.errors(one, condition).length > 0));
  const conditions = series[0].walk && !isSplit ? (['all'] as const) : CONDITIONS;
  const figures = conditions.flatMap((condition) => {
    const which = `${CONDITION_NAMES[condition]} ${placeNoun(series)}s`;
    return cdfFigures({ ...shared, title: `${title}, ${which}`, conditions: [condition] });
  });
  const byWalk = { ...errorTable(parts, POSITION, ['all']), title: 'Position error by walk' };
  return {
    title,
    content: [
      exhibits.figures([...figures, ...methodFigures(series, POSITION)]),
      exhibits.table(errorTable(series, POSITION, [...conditions])),
      errorTableNote(series),
      series[0].walk?.isPooled && fold('Walk by walk', exhibits.table(byWalk)),
    ],
  };
}

export function linkSection(all: readonly Series[], exhibits: Exhibits): Section | undefined {
  const series = all.filter(({ parts }) => !parts);
  const quantities = [ANGLE, RANGE].filter((quantity) => hasErrors(series, quantity));
  if (quantities.length === 0) return undefined;
  const figures = quantities.flatMap((quantity) => {
    const scale = sharedScale(series, quantity);
    return cdfFigures({
      ...radioCurves(series),
      title: titled(`${quantity.name} error`, series),
      quantity,
      conditions: SPLIT,
      scale,
    });
  });
  return {
    title: titled(quantities.length > 1 ? 'Angle and range error' : `${quantities[0].name} error`, series),
    content: [
      note('Absolute errors of single links. A link is LOS when no wall stands between its anchor and the client.'),
      aliasNote(series),
      exhibits.figures(figures),
      quantities.map((quantity) =>
        fold(`${quantity.name} error: table and methods`, [
          exhibits.figures(methodFigures(series, quantity)),
          exhibits.table(errorTable(series, quantity)),
        ]),
      ),
    ],
  };
}

/** Without it, large angle errors beside small position errors would look like a fault. */
function aliasNote(series: readonly Series[]): Markup | false {
  const aliased = series.filter(({ observations }) =>
    observations.some((row) => row.antennasWavelengths ?? repeatsWarning(row.spacingWavelengths)),
  );
  const labels = [...new Set(aliased.map(({ label }) => label))];
  return (
    labels.length > 0 &&
    note(
      `Angles of ${someOf(labels)} come from arrays to which distant directions can look alike. ` +
        'A wrong choice counts in full here. Of the methods’ positions, only the default’s allow for it.',
    )
  );
}

/** A figure for each radio that has several methods. */
function methodFigures(series: readonly Series[], quantity: Quantity): Figure[] {
  const scale = sharedScale(series, quantity);
  return byRadio(series)
    .map((own) => own.filter((one) => hasErrors([one], quantity)))
    .filter((own) => own.length > 1)
    .flatMap((own) =>
      cdfFigures({
        title: `${titled(`${quantity.name} error by method`, own)}: ${own[0].label}`,
        details: [describeCase(own[0].parameters)],
        curves: methodCurves(own),
        quantity,
        conditions: SPLIT,
        scale,
      }),
    );
}
