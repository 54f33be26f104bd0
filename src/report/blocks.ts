// Intervals and tests for the windows of a walk. Neighbours share their echoes and a tracker's memory, so only blocks
// of consecutive windows are taken as independent.
import { indices } from '../channel/subset.js';
import { quantile, sum } from '../dsp/statistics.js';
import { clamp } from '../dsp/units.js';
import { bootstrapQuantile, type Estimate, FEWEST_FOR_INTERVAL } from './intervals.js';

/** A few steps, which take a client out of one pattern of echoes. */
export const SHORTEST_BLOCK_S = 5;
/** Where the walk is long enough. Errors that last for seconds cross the ends of shorter blocks, and give false verdicts. */
const BLOCK_S = 20;
/** More would narrow an interval by under 7 %, whereas longer blocks hold more of a slow drift. */
const MOST_BLOCKS = 20;

export function blockCount(windows: number, windowS: number): number {
  const durationS = windows * windowS;
  const wanted = clamp(Math.floor(durationS / BLOCK_S), FEWEST_FOR_INTERVAL, MOST_BLOCKS);
  return clamp(Math.floor(Math.round(durationS) / SHORTEST_BLOCK_S), 1, Math.min(wanted, windows));
}

/** A quantile with its interval: of a walk's values where there are `blocks`, and else of points'. */
export function estimateQuantile(values: readonly number[], fraction: number, blocks?: number): Estimate | undefined {
  return blocks === undefined ? bootstrapQuantile(values, fraction) : blockQuantile(values, fraction, blocks);
}

function blockSums(values: readonly number[], blocks: number): number[] {
  const startOf = (block: number): number => Math.round((block * values.length) / blocks);
  return indices(blocks).map((block) => sum(values.slice(startOf(block), startOf(block + 1))));
}

/**
 * A quantile of values in the order of time, with Woodruff's interval: the share of values under the quantile varies
 * from block to block, and the limits of that share are read off the sample's distribution.
 */
function blockQuantile(values: readonly number[], fraction: number, blocks: number): Estimate | undefined {
  const n = values.length;
  if (n === 0) return undefined;
  const sorted = Float64Array.from(values).sort();
  const value = quantile(sorted, fraction);
  if (blocks < FEWEST_FOR_INTERVAL) return { value };
  const under = values.map((one) => Number(one <= value));
  const share = sum(under) / n;
  const excesses = blockSums(
    under.map((one) => one - share),
    blocks,
  );
  const variance = (sum(excesses.map((excess) => excess ** 2)) * blocks) / (blocks - 1) / n ** 2;
  // Blocks that agree by chance must not make a walk surer than as many independent points.
  const reach = studentLimit(blocks - 1) * Math.sqrt(Math.max(variance, (fraction * (1 - fraction)) / n));
  const [low, high] = [fraction - reach, fraction + reach].map((limit) => quantile(sorted, clamp(limit, 0, 1)));
  return { value, low, high };
}

/** The 97.5 % point of Student's t (Abramowitz and Stegun 26.7.5), within 0.003 from 5 degrees of freedom up. */
function studentLimit(freedom: number): number {
  return 1.96 + 2.372 / freedom + 2.823 / freedom ** 2 + 2.556 / freedom ** 3;
}

/**
 * The two-sided p-value of so large a lead, were each block's lead as likely to be the other side's. With blocks of one
 * difference this is the sign test.
 */
export function blockSignTest(differences: readonly number[], blocks: number): number {
  const leads = blockSums(differences.map(Math.sign), blocks);
  let chances = new Map([[0, 1]]);
  for (const lead of leads) {
    const next = new Map<number, number>();
    for (const [total, chance] of chances) {
      for (const reached of [total + lead, total - lead]) next.set(reached, (next.get(reached) ?? 0) + chance / 2);
    }
    chances = next;
  }
  const seen = Math.abs(sum(leads));
  return sum([...chances].map(([total, chance]) => (Math.abs(total) >= seen ? chance : 0)));
}
