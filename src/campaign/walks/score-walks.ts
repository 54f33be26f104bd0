// From the estimates of all pieces to the rows that a run's results hold of its walks.
import type { LinkExtent } from '../../channel/narrow.js';
import type { Log } from '../../core/log.js';
import { captureWarnings } from '../estimation/capture-warnings.js';
import type { Ledger } from '../estimation/ledger.js';
import { inLanes } from '../estimation/second-fusion.js';
import type { Setup } from '../estimation/setup.js';
import type { Threads } from '../estimation/threads.js';
import type { TimedLinks } from '../method-times.js';
import { methodLabel } from '../methods.js';
import type { CaptureQuality, ScoredFix, ScoredObservation, WalkResult } from '../results.js';
import { describeWalk } from './describe-walk.js';
import { checkedWindows, type KnownWindow } from './known-windows.js';
import type { MeasuredWalk } from './measured-walk.js';
import { scoreSeries, type Series } from './score-series.js';
import { WalkAnalysis } from './walk-analysis.js';

export interface WalkRows {
  walks: WalkResult[];
  fixes: ScoredFix[];
  observations: ScoredObservation[];
  /** One for each walk, radio and anchor of the first case. */
  quality: CaptureQuality[];
  timed: TimedLinks[];
  extents: { setIndex: number; extent: LinkExtent }[];
  /** For the self-check. */
  known: KnownWindow[];
}

/** Undefined for a campaign without walks. */
export async function scoreWalks(
  ledger: Ledger,
  measured: readonly MeasuredWalk[],
  threads: Threads,
  log: Log,
): Promise<WalkRows | undefined> {
  const analyses = ledger.loaded.campaign.walks?.map(
    (_, walkIndex) => new WalkAnalysis(ledger, walkIndex, measured, { threads, log, keeps: true }),
  );
  if (!analyses) return undefined;
  const setups = ledger.setups.flat();
  const series: Series[] = [
    ...setups.flatMap((setup) => setup.methods.map((method) => ({ radio: setup.set.name, parts: [setup], method }))),
    ...ledger.fused.flatMap(({ radio, parts, methods }) =>
      methods.map((method) => ({ radio: radio.name, parts, method })),
    ),
  ];
  const tasks = analyses.flatMap((analysis) => series.map((one) => ({ analysis, ...one })));
  const scored = await inLanes(tasks, { jobs: threads.jobs, log, label: 'Tracking' }, (one) =>
    scoreSeries(one.analysis, one),
  );

  const warningsOf = (analysis: WalkAnalysis): string[] =>
    tasks.flatMap(({ radio, method, parts, ...task }, i) =>
      task.analysis === analysis && parts[0].caseIndex === 0
        ? scored[i].warnings.map((warning) => `${radio}, ${methodLabel(method)}: ${warning}.`)
        : [],
    );
  const ofFirstCase = setups.filter(({ caseIndex }) => caseIndex === 0);
  const rows: WalkRows = {
    walks: await Promise.all(analyses.map((analysis) => describeWalk(analysis, warningsOf(analysis)))),
    fixes: scored.flatMap(({ fixes }) => fixes),
    observations: scored.flatMap(({ observations }) => observations),
    quality: analyses.flatMap((analysis) => ofFirstCase.flatMap((setup) => qualityOf(analysis, setup))),
    timed: analyses.flatMap((analysis) => setups.flatMap((setup) => timesOf(analysis, setup))),
    extents: measured.flatMap(({ setups: [{ setIndex }], results }) =>
      results.flatMap(({ extent }) => (extent ? { setIndex, extent } : [])),
    ),
    known: (await Promise.all(ofFirstCase.map((setup) => checkedWindows(analyses, setup)))).flat(),
  };
  captureWarnings(log)(rows);
  return rows;
}

function qualityOf(analysis: WalkAnalysis, setup: Setup): CaptureQuality[] {
  const { name: walk } = analysis.walkOf(setup);
  const { quality } = analysis.measuredOf(setup);
  return Array.from(quality, ([anchor, own]) => ({ point: walk, walk, radio: setup.set.name, anchor, ...own }));
}

function timesOf(analysis: WalkAnalysis, setup: Setup): TimedLinks[] {
  const indices = [...analysis.measuredOf(setup).windows.keys()];
  return setup.methods.map((method) => ({
    caseIndex: setup.caseIndex,
    radio: setup.set.name,
    method: methodLabel(method),
    linksMs: indices.flatMap((index) =>
      analysis.outcomesOf(setup, method, index).flatMap(({ tookMs }) => tookMs ?? []),
    ),
  }));
}
