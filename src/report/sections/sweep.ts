import type { Exhibits, Section } from '../exhibits.js';
import { sweepFigures } from '../figures/sweep.js';
import { fold, note } from '../page.js';
import { ANGLE, byCase, hasErrors, hasTruth, POSITION, RANGE, type Series, titled } from '../series.js';
import { errorTable } from '../tables/errors.js';
import { describeCase } from '../words.js';

/** `shown` are the series of the case that the other sections show. */
export function sweepSection(
  all: readonly Series[],
  shown: readonly Series[],
  exhibits: Exhibits,
): Section | undefined {
  if (byCase(all).length < 2) return undefined;
  const tables = [POSITION, ANGLE, RANGE]
    .filter((quantity) => hasErrors(all, quantity))
    .map((quantity) => {
      const title = `${titled(`${quantity.name} error by case`, all)}, LOS and NLOS`;
      return fold(title, exhibits.table({ ...errorTable(all, quantity), title }));
    });
  return {
    title: titled('Sweep', all),
    content: [
      hasTruth(all) && [
        exhibits.figures(sweepFigures(all)),
        exhibits.table({ ...errorTable(all, POSITION, ['all']), title: titled('Position error by case', all) }),
      ],
      tables,
      shown.length > 0 &&
        note(
          `Below, the figures, their tables and the ${shown[0].walk ? 'walks' : 'points'} are of one case: ${describeCase(shown[0].parameters)}.`,
        ),
    ],
  };
}
