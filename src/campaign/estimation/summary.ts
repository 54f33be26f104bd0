import { groupBy } from '../../core/group-by.js';
import { quantile } from '../../dsp/statistics.js';
import type { RunResults, ScoredFix, SummaryRow } from '../results.js';

export type RadioInCase = Pick<SummaryRow, 'technology' | 'simulated' | 'parts' | 'unserved' | 'belowLimits'>;

/** A row per case, radio and method over all points or one walk, and for their LOS and NLOS parts where there are any. */
export function summarize(
  { fixes, observations, cases }: Pick<RunResults, 'fixes' | 'observations' | 'cases'>,
  radioIn: (caseIndex: number, radio: string) => RadioInCase,
): SummaryRow[] {
  const seriesOf = (row: Pick<ScoredFix, 'caseIndex' | 'radio' | 'method' | 'walk'>): string =>
    JSON.stringify([row.caseIndex, row.radio, row.method, row.walk]);
  const uncalibrated = new Set(observations.filter((row) => row.uncalibrated).map(seriesOf));
  return [...groupBy(fixes, seriesOf).values()].flatMap((group) => {
    const [{ caseIndex, radio, method, walk }] = group;
    const { technology, simulated, parts, unserved, belowLimits } = radioIn(caseIndex, radio);
    const isUncalibrated = (parts ?? [radio]).some((one) => uncalibrated.has(seriesOf({ ...group[0], radio: one })));
    const marks = {
      ...(parts && { parts }),
      ...(unserved && { unserved }),
      ...(belowLimits && { belowLimits }),
      ...(isUncalibrated && { uncalibrated: true as const }),
    };
    const about = {
      radio,
      technology,
      simulated,
      ...(walk !== undefined && { walk }),
      method,
      isDefault: method === 'default',
    };
    return (['all', 'los', 'nlos'] as const).flatMap((condition) => {
      const members = group.filter(({ los }) => condition === 'all' || los === (condition === 'los'));
      return members.length > 0
        ? [{ ...about, condition, parameters: cases[caseIndex], ...figuresOf(members), ...marks }]
        : [];
    });
  });
}

function figuresOf(
  fixes: ScoredFix[],
): Pick<SummaryRow, 'scored' | 'failed' | 'unscored' | 'medianM' | 'p90M' | 'maxM'> {
  const errorsM = fixes.flatMap(({ errorM }) => errorM ?? []);
  const failed = fixes.filter(({ status }) => status === 'failed').length;
  const at = (fraction: number): number | null => (errorsM.length > 0 ? quantile(errorsM, fraction) : null);
  const unscored = fixes.length - errorsM.length - failed;
  return { scored: errorsM.length, failed, unscored, medianM: at(0.5), p90M: at(0.9), maxM: at(1) };
}
