import type { SetLabel } from '../analysis/locate-options.js';
import { describeScore } from '../analysis/locate-truth.js';
import type { Located } from '../analysis/locate.js';
import { fixed, formatTable } from './table.js';

export function describeLocated({ fixes, failed, sets, score }: Located): string {
  const titles = sets.length > 1 ? ['radio', ...Object.keys(sets[0].swept ?? {})] : [];
  const labelOf = ({ radio = '', swept = {} }: SetLabel): string[] =>
    sets.length > 1 ? [radio, ...Object.values(swept)] : [];
  const metres = (...valuesM: (number | null | undefined)[]): string[] =>
    valuesM.map((one) => fixed(one ?? undefined, 2));
  const rows = fixes.map((fix) => [
    fix.point,
    ...labelOf(fix),
    ...metres(fix.xM, fix.yM, fix.sigmaM),
    fix.anchors,
    ...(score ? metres(fix.errorM) : []),
  ]);
  const reasons = failed.map((failure) => [failure.point, ...labelOf(failure), failure.reason]);
  const scores = sets.flatMap(({ score: own, ...label }) =>
    own ? [[...labelOf(label), own.scored, own.dropped, ...metres(own.medianM, own.p90M)]] : [],
  );
  const header = ['point', ...titles, 'x_m', 'y_m', 'sigma_m', 'anchors', ...(score ? ['error_m'] : [])];
  return [
    rows.length > 0 && formatTable(header, rows),
    reasons.length > 0 && formatTable(['failed', ...titles, 'reason'], reasons),
    scores.length > 1 && formatTable([...titles, 'scored', 'dropped', 'median_m', 'p90_m'], scores),
    `${fixes.length} located, ${failed.length} failed.${score ? `\n${describeScore(score)}` : ''}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
