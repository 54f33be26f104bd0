import type { Log } from '../../core/log.js';
import { unservedReason } from './collect.js';
import { type FusionInput, withCorrections } from './fusion.js';
import type { MethodOutcome } from './job.js';
import type { Ledger } from './ledger.js';
import { sceneAt, type Setup } from './setup.js';
import type { Threads } from './threads.js';

/** Enough to be worth sending the scene and its error maps to a thread. */
export const POINTS_PER_TASK = 100;

/**
 * Fits the noise of each case, radio and method to all its points and fuses them again, as `locbed locate` does.
 * It reads only the ledger, in the campaign's order, so it does not matter where or when a point was estimated.
 */
export async function fuseAgain(ledger: Ledger, { run, jobs }: Threads, log: Log): Promise<void> {
  const series = ledger.setups
    .flat()
    .flatMap((setup) => (unservedReason(ledger, setup) ? [] : setup.methods.map((method) => ({ setup, method }))));
  await inLanes(series, { jobs, log, label: 'Fitting the noise' }, (one) => refit(ledger, one.setup, one.method, run));
}

/** Works on `jobs` items at a time, so that only a few series are in memory. The results keep the items' order. */
export async function inLanes<Item, Result>(
  items: readonly Item[],
  { jobs, log, label }: { jobs: number; log: Log; label: string },
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  if (items.length === 0) return [];
  const progress = log.progress(label, items.length);
  const results = new Array<Result>(items.length);
  const queue = items.entries();
  const lane = async (): Promise<void> => {
    for (const [index, item] of queue) {
      results[index] = await work(item);
      progress.advance();
    }
  };
  await Promise.all(Array.from({ length: jobs }, lane)).finally(() => progress.finish());
  return results;
}

/** What one radio's method observed of a point, with the site model applied. */
export function inputAt(
  ledger: Ledger,
  setup: Setup,
  method: string,
  pointIndex: number,
): { outcome?: MethodOutcome; input: FusionInput } {
  const variant = ledger.variantOf(setup);
  const outcome = ledger.resultsOf(setup.setIndex)[pointIndex]?.outcomes[variant][setup.methods.indexOf(method)];
  const measured = { observations: outcome?.observations ?? [], scene: sceneAt(setup, pointIndex) };
  const corrections = method === 'default' ? setup.site?.corrections : setup.site?.withoutMaps;
  return { outcome, input: withCorrections(measured, corrections) };
}

async function refit(ledger: Ledger, setup: Setup, method: string, run: Threads['run']): Promise<void> {
  const points = setup.campaign.points.flatMap((_, pointIndex) => {
    const { outcome, input } = inputAt(ledger, setup, method, pointIndex);
    return outcome?.fitsNoise && outcome.observations.length > 0 ? [{ outcome, input }] : [];
  });
  const fixed = points.filter(({ outcome }) => outcome.verdict.status === 'ok');
  if (fixed.length === 0) return;
  const inputs = points.map(({ input }) => input);
  const noise = await run('fitPoints', inputs);
  const parts = Array.from({ length: Math.ceil(fixed.length / POINTS_PER_TASK) }, async (_, index) => {
    const part = fixed.slice(index * POINTS_PER_TASK, (index + 1) * POINTS_PER_TASK);
    const { verdicts } = await run('fusePoints', { points: part.map(({ input }) => input), noise });
    part.forEach(({ outcome }, i) => (outcome.verdict = verdicts[i]));
  });
  await Promise.all(parts);
}
