// The fixes of fused radios at a run's points.
import type { Log } from '../../core/log.js';
import { unservedReason } from '../estimation/collect.js';
import type { Verdict } from '../estimation/job.js';
import type { Ledger } from '../estimation/ledger.js';
import { score } from '../estimation/scoring.js';
import { inLanes, inputAt, POINTS_PER_TASK } from '../estimation/second-fusion.js';
import { truthAt } from '../estimation/setup.js';
import type { Threads } from '../estimation/threads.js';
import { methodLabel } from '../methods.js';
import { tracebackWarnings } from '../outside/tracebacks.js';
import type { ScoredFix } from '../results.js';
import { mergeInputs } from './merge.js';
import type { FusedSetup } from './radios.js';

/** By case, fused radio, method and point. Like the second fusion, it reads only the ledger. */
export async function fuseRadios(ledger: Ledger, threads: Threads, log: Log): Promise<ScoredFix[]> {
  if (ledger.loaded.campaign.points.length === 0) return [];
  const series = ledger.fused.flatMap((fused) => fused.methods.map((method) => ({ fused, method })));
  const rows = await inLanes(series, { jobs: threads.jobs, log, label: 'Fusing the radios' }, async (one) => {
    const verdicts = await verdictsOf(ledger, one.fused, one.method, threads, log);
    return verdicts.map((verdict, pointIndex) => scored(one.fused, methodLabel(one.method), verdict, pointIndex));
  });
  return rows.flat();
}

async function verdictsOf(
  ledger: Ledger,
  { parts }: FusedSetup,
  method: string,
  { run }: Threads,
  log: Log,
): Promise<Verdict[]> {
  const { campaign, baseDirectory } = ledger.loaded;
  const points = campaign.points.map((_, pointIndex) => parts.map((part) => inputAt(ledger, part, method, pointIndex)));
  if (parts.some((part) => unservedReason(ledger, part))) return points.map(() => ({ status: 'unserved' }));
  const inputs = points.map((own) => own.map(({ input }) => input));
  const fitsNoise = points.some((own) => own.some(({ outcome }) => outcome?.fitsNoise));
  const noises = fitsNoise ? await run('fitParts', inputs) : [];
  const fusion = { name: method, baseDirectory, timeoutS: campaign.moduleTimeoutS };
  const verdicts: Verdict[] = [];
  for (let first = 0; first < points.length; first += POINTS_PER_TASK) {
    const merged = inputs.slice(first, first + POINTS_PER_TASK).map((own) => mergeInputs(own, noises));
    const fused = await run('fusePoints', { points: merged, method: fusion });
    verdicts.push(...fused.verdicts);
    tracebackWarnings(log, ledger.tracebacks)(fused.tracebacks);
  }
  // Where no radio saw anything, their own reasons say why.
  return verdicts.map((verdict, pointIndex) => {
    const own = points[pointIndex].map(({ outcome }) => outcome?.verdict);
    const failures = own.flatMap((one, i) => (one?.status === 'failed' ? `${parts[i].set.name}: ${one.reason}` : []));
    if (verdict.status !== 'skipped') return verdict;
    return failures.length > 0 ? { status: 'failed', reason: failures.join('; ') } : (own[0] ?? verdict);
  });
}

function scored({ caseIndex, radio, parts }: FusedSetup, method: string, verdict: Verdict, pointIndex: number) {
  const truths = parts.map((part) => truthAt(part, pointIndex));
  const truth = {
    ...truths[0],
    anchors: truths.flatMap(({ anchors }) => anchors),
    isLearned: truths.some(({ isLearned }) => isLearned),
  };
  return score({ method, verdict, observations: [], fitsNoise: false }, { caseIndex, radio: radio.name }, truth).fix;
}
