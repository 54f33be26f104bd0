import type { Plan } from '../campaign/plan/plan.js';
import { printable } from '../report/markup.js';
import { CAUTION, describeModel, percent, whyNoFix } from '../report/plan/words.js';
import { fixed, formatTable } from './table.js';

export function describePlan(
  { radios, proposed, underM }: Plan,
  files: { page?: string; anchorsFile?: string },
): string {
  const [hasPoints, hasBefore] = [radios.some(({ atPoints }) => atPoints), radios.some(({ before }) => before)];
  const titles = ['radio', 'anchors', 'median_m', 'p90_m', `under_${underM}_m_%`, 'no_fix_%'];
  const errors = formatTable(
    [...titles, ...(hasPoints ? ['points_median_m'] : []), ...(hasBefore ? ['median_before_m'] : [])],
    radios.map((radio) => [
      radio.radio,
      radio.anchors.length,
      fixed(radio.medianM, 2),
      fixed(radio.p90M, 2),
      percent(radio.shareUnder),
      percent(radio.shareWithoutFix),
      ...(hasPoints ? [fixed(radio.atPoints?.medianM, 2)] : []),
      ...(hasBefore ? [fixed(radio.before?.medianM, 2)] : []),
    ]),
  );
  const anchors = formatTable(
    ['proposed', 'x_m', 'y_m', 'z_m', 'facing_deg'],
    proposed.map(({ name, xM, yM, zM, facingDeg }) => [name, fixed(xM, 2), fixed(yM, 2), fixed(zM, 2), facingDeg]),
  );
  const notes = radios.flatMap((radio) => {
    const [why, { assumed }] = [whyNoFix(radio), describeModel(radio)];
    return [
      ...(why ? [`${radio.radio}: no fix, as ${why}.`] : []),
      ...(assumed ? [`${radio.radio}: assumed ${assumed}.`] : []),
    ];
  });
  const written = [
    files.page ? `Map: ${files.page}` : 'Add --out DIR for the map.',
    ...(files.anchorsFile ? [`Anchors: ${files.anchorsFile}`] : []),
  ];
  const lines = (texts: string[]): string => texts.map(printable).join('\n');
  return [errors, ...(proposed.length > 0 ? [anchors] : []), lines([...notes, CAUTION]), lines(written)].join('\n\n');
}
