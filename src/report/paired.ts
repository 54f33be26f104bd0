import type { ScoredFix } from '../campaign/results.js';
import { median } from '../dsp/statistics.js';
import { blockSignTest, estimateQuantile } from './blocks.js';
import { type Estimate, FEWEST_FOR_INTERVAL, signTest } from './intervals.js';
import { blocksIn, byRadio, inCondition, leadsOf, type Series } from './series.js';
import { type Condition, CONDITIONS } from './words.js';

export interface Contender {
  name: string;
  series: Series;
}

/** Two series on the points or the windows that both scored. */
export interface PairedComparison {
  a: Contender;
  b: Contender;
  condition: Condition;
  points: number;
  /** Of a walk: how many blocks of its windows count as independent. */
  blocks?: number;
  medianAM: number;
  medianBM: number;
  /** The median of A's error minus B's. */
  differenceM: Estimate;
  /** At how many points each has the smaller error. */
  aCloser: number;
  bCloser: number;
  pValue: number;
}

const SIGNIFICANCE = 0.05;
/** True positions closer than this are one mark. */
const SAME_MARK_M = 0.01;
/** Two analyses of one walk may fit its clock a few tenths of a second apart. */
const SAME_STEP_M = 0.3;

/** Over all common points, and over those that are LOS for both and NLOS for both, if that is a real split. */
export function comparePaired(a: Contender, b: Contender): PairedComparison[] {
  const all = commonPoints(a.series.fixes, b.series.fixes);
  const rows = CONDITIONS.flatMap((condition) => {
    const pairs = inCondition(all, condition);
    const differencesM = pairs.map(({ aM, bM }) => aM - bM);
    const blocks = blocksIn(
      a.series,
      pairs.map(({ point }) => point),
    );
    const differenceM = estimateQuantile(differencesM, 0.5, blocks);
    if (!differenceM) return [];
    const aCloser = differencesM.filter((difference) => difference < 0).length;
    const bCloser = differencesM.filter((difference) => difference > 0).length;
    const medians = { medianAM: median(pairs.map(({ aM }) => aM)), medianBM: median(pairs.map(({ bM }) => bM)) };
    const pValue = blocks === undefined ? signTest(aCloser, bCloser) : blockSignTest(differencesM, blocks);
    return { a, b, condition, points: pairs.length, blocks, ...medians, differenceM, aCloser, bCloser, pValue };
  });
  return rows.filter((row) => row.condition === 'all' || (row.points < rows[0].points && !isTooShort(row)));
}

/** The errors at one point. */
export interface Pair {
  point: string;
  aM: number;
  bM: number;
  /** Absent where it is LOS for only one of the two. */
  los?: boolean;
}

/** A name alone does not make a pair: two runs may give it to different marks. */
export function commonPoints(first: readonly ScoredFix[], second: readonly ScoredFix[]): Pair[] {
  const others = new Map(second.map((fix) => [fix.point, fix]));
  return first.flatMap((fix) => {
    const other = others.get(fix.point);
    if (fix.errorM === undefined || other?.errorM === undefined) return [];
    if (
      Math.hypot(fix.trueXM! - other.trueXM!, fix.trueYM! - other.trueYM!) >
      (fix.walk === undefined ? SAME_MARK_M : SAME_STEP_M)
    )
      return [];
    return { point: fix.point, aM: fix.errorM, bM: other.errorM, los: fix.los === other.los ? fix.los : undefined };
  });
}

/** Each radio's leading method. The series are those of one case. */
export function radioContenders(series: readonly Series[]): Contender[] {
  const leads = leadsOf(series);
  const oneMethod = leads.every(({ method }) => method === leads[0].method);
  return leads.map((lead) => (oneMethod ? { name: lead.label, series: lead } : withMethod(lead)));
}

/** On each radio, the leading method against each other one. */
export function methodPairs(series: readonly Series[]): PairedComparison[] {
  return byRadio(series).flatMap(([lead, ...others]) =>
    others.flatMap((other) => comparePaired(withMethod(lead), withMethod(other))),
  );
}

function withMethod(series: Series): Contender {
  return { name: `${series.label}, ${series.method}`, series };
}

/** The one that is clearly closer, if either is. A simulation is never said to beat a measurement, or to lose to one. */
export function closerOf({ a, b, aCloser, bCloser, pValue }: PairedComparison): Contender | undefined {
  if (a.series.simulated !== b.series.simulated || pValue >= SIGNIFICANCE) return undefined;
  return aCloser > bCloser ? a : b;
}

/** For programs, which get `A` or `B`, unless `nameOf` names the closer one for people. */
export function verdictOf(
  row: PairedComparison,
  nameOf = (closer: Contender): string => (closer === row.a ? 'A' : 'B'),
): string {
  if (row.a.series.simulated !== row.b.series.simulated) return 'not comparable';
  if (isTooShort(row)) return 'too short';
  const closer = closerOf(row);
  return closer ? `${nameOf(closer)} is closer` : 'no clear difference';
}

/** A walk with so few blocks can give no verdict, whatever its errors. */
export function isTooShort({ blocks = Infinity }: PairedComparison): boolean {
  return blocks < FEWEST_FOR_INTERVAL;
}
