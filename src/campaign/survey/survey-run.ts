import { resolve } from 'node:path';
import { type Log, silentLog } from '../../core/log.js';
import type { TableLayout } from '../../formats/table.js';
import { defined } from '../../locate/tables.js';
import { correctionsOf } from '../../site/apply.js';
import { learnAllChains } from '../../site/learn.js';
import type { KnownPoint, SiteModel } from '../../site/model.js';
import { chooseKnownPoints, learnSite, type RadioSurvey } from '../../site/survey.js';
import { storedCampaign } from '../corrections.js';
import type { EstimationResult, Variant } from '../estimation/job.js';
import { Ledger } from '../estimation/ledger.js';
import { sceneAt, type Setup } from '../estimation/setup.js';
import { type Threads, withThreads } from '../estimation/threads.js';
import { anchorsOf, pointAt } from '../site.js';
import { requireCaptures } from '../store/lost-captures.js';
import { readManifest } from '../store/manifest.js';

export interface RunSurveyOptions {
  /** A table of the points to learn from. Absent: all that the run has a position for. */
  knownPath?: string;
  knownLayout?: TableLayout;
  /** Of the client, where neither the run nor that table gives one. */
  heightM?: number;
  jobs?: number;
  log?: Log;
  signal?: AbortSignal;
}

interface Work {
  ledger: Ledger;
  /** Each with its index among the run's points. */
  known: { point: KnownPoint; pointIndex: number }[];
  threads: Threads;
  log: Log;
}

/**
 * Learns a site model from the stored captures of a run, with the default method whatever the run used. It takes the
 * run's corrections to the survey and to the readings, and starts afresh where the run has a site model.
 */
export async function surveyRun(directory: string, options: RunSurveyOptions = {}): Promise<SiteModel> {
  const { knownPath, knownLayout, heightM, jobs, log = silentLog, signal = new AbortController().signal } = options;
  const manifest = readManifest(directory);
  requireCaptures(directory);
  const loaded = storedCampaign(directory, manifest, { log });
  const cases = loaded.cases.map((one) => ({ ...one, campaign: { ...one.campaign, site: undefined } }));
  const ledger = new Ledger(resolve(directory), manifest, { ...loaded, cases });

  const points = loaded.campaign.points.map((_, index) => pointAt(loaded.campaign, index));
  const raised = points.map((point) => ({ ...point, zM: point.zM ?? heightM }));
  const byName = chooseKnownPoints(raised, { source: directory, knownPath, knownLayout }, log);
  const known = points.flatMap(({ name }, pointIndex) =>
    byName.has(name) ? { point: byName.get(name)!, pointIndex } : [],
  );

  const surveys: RadioSurvey[] = [];
  await withThreads({ jobs, signal }, async (threads) => {
    for (const [setup] of ledger.setups) surveys.push(await surveySet(setup, { ledger, known, threads, log }));
  });
  const run = {
    name: loaded.campaign.name,
    startedAt: manifest.startedAt,
    simulated: manifest.radios.some(({ simulated }) => simulated),
  };
  return learnSite(surveys, { source: directory, run });
}

/** One set of captures, with all its anchors, and with the analysis settings that the campaign has outside its sweep. */
async function surveySet(setup: Setup, { ledger, known, threads, log }: Work): Promise<RadioSurvey> {
  const { set, setIndex, campaign, floor } = setup;
  const anchors = anchorsOf(
    campaign,
    campaign.radios.find(({ name }) => name === set.name)!,
  );
  const { antennas, streams, bandwidthMHz, frames } = ledger.loaded.campaign.analysis;
  const limits = defined({ antennas, streams, bandwidthMHz, frames });
  const sceneOf = (pointIndex: number): Variant['scene'] => ({ ...sceneAt(setup, pointIndex), anchors });

  const estimateAll = (label: string, site?: Variant['site']): Promise<EstimationResult[]> => {
    const progress = log.progress(label, known.length);
    const results = known.map(({ pointIndex }) => {
      const variant = { caseIndex: 0, limits, methods: ['default'], scene: sceneOf(pointIndex), site };
      const job = { ...ledger.jobFor({ setIndex, pointIndex }), variants: [variant] };
      return threads.run('estimatePoint', job).finally(() => progress.advance());
    });
    return Promise.all(results).finally(() => progress.finish());
  };

  let results = await estimateAll(`Measuring ${set.name}`);
  const links = results.flatMap(({ quality }, i) => quality.map((link) => ({ ...link, point: known[i].point })));
  const lost = links.filter(({ failure }) => failure);
  if (lost.length > 0) {
    const [{ point, anchor, failure }] = lost;
    log.warn(
      `${set.name}: ${lost.length} of ${links.length} links gave nothing, such as ${anchor} at ${point.name}: ${failure}`,
    );
  }
  const chains = learnAllChains(anchors, links);
  if ([...chains.values()].some((verdict) => verdict.chains)) {
    const corrections = correctionsOf(
      anchors.map((surveyed) => ({ surveyed, chains: chains.get(surveyed.name)?.chains })),
    );
    results = await estimateAll(`Measuring ${set.name} with its chains corrected`, { file: 'the survey', corrections });
  }
  return {
    name: set.name,
    swept: set.swept,
    limits,
    anchors,
    floor,
    chains,
    carriersHz: new Map(links.flatMap(({ anchor, carrierHz }) => (carrierHz ? [[anchor, carrierHz] as const] : []))),
    fixes: results.map(({ outcomes: [[{ observations }]] }, i) => ({
      point: known[i].point,
      observations,
      scene: sceneOf(known[i].pointIndex),
    })),
  };
}
