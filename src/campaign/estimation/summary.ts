import { groupsOf } from '../../core/group-by.js';
import { quantile } from '../../dsp/statistics.js';
import type { RadioInfo, ScoredFix, SummaryRow, SweepParameters } from '../results.js';

/** A row per case, radio and method over all points, and for the LOS and the NLOS points where there are any. */
export function summarize(
  fixes: readonly ScoredFix[],
  cases: readonly SweepParameters[],
  radioIn: (caseIndex: number, radio: string) => RadioInfo,
): SummaryRow[] {
  return groupsOf(fixes, ({ caseIndex, radio, method }) => [caseIndex, radio, method]).flatMap((group) => {
    const [{ caseIndex, radio, method }] = group;
    const { technology, simulated } = radioIn(caseIndex, radio);
    const about = { radio, technology, simulated, method, isDefault: method === 'default' };
    return (['all', 'los', 'nlos'] as const).flatMap((condition) => {
      const members = group.filter(({ los }) => condition === 'all' || los === (condition === 'los'));
      return members.length > 0 ? [{ ...about, condition, parameters: cases[caseIndex], ...figuresOf(members) }] : [];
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
