import { resolve } from 'node:path';
import { hasPosition } from '../../channel/site.js';
import { type Log, silentLog } from '../../core/log.js';
import type { TableLayout } from '../../formats/table.js';
import { defined, readPoints } from '../../locate/tables.js';
import { correctionsOf } from '../../site/apply.js';
import { type ChainVerdicts, learnAllChains } from '../../site/learn.js';
import type { KnownPoint, SiteModel } from '../../site/model.js';
import { knownAmong, learnSite, type RadioSurvey } from '../../site/survey.js';
import { storedCampaign } from '../corrections.js';
import type { EstimationResult } from '../estimation/job.js';
import { Ledger } from '../estimation/ledger.js';
import type { LinkQuality } from '../estimation/quality.js';
import { sceneAt, type Setup, variantAt } from '../estimation/setup.js';
import { type Threads, withThreads } from '../estimation/threads.js';
import { anchorsOf, pointAt } from '../site.js';
import { requireCaptures } from '../store/lost-captures.js';
import { readManifest } from '../store/manifest.js';
import { type KnownWindow, knownWindows } from '../walks/known-windows.js';
import { type MeasuredWalk, measureWalks } from '../walks/measured-walk.js';
import { storedWalk, walkOf } from '../walks/stored-walk.js';
import { WalkAnalysis } from '../walks/walk-analysis.js';
import { ChosenWalks, namedWalks } from './chosen-walks.js';

export interface RunSurveyOptions {
  /** A table of the points, walks and windows to learn from. Absent, like `walks`: all that have a truth. */
  knownPath?: string;
  knownLayout?: TableLayout;
  /** The names of walks to learn from, beside what that table names. */
  walks?: string[];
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
  walks: ChosenWalks;
  heightM?: number;
  threads: Threads;
  log: Log;
}

/** What the default method made of one set of captures. */
interface Measured {
  setup: Setup;
  /** In the order of the known points. */
  results: EstimationResult[];
  walks: MeasuredWalk[];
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
  const named = namedWalks(loaded.campaign, options.walks, directory);
  const listed = knownPath === undefined ? named : [...readPoints(knownPath, log, knownLayout), ...(named ?? [])];
  const walks = new ChosenWalks(loaded.campaign, listed);
  const ofPoints = listed?.filter(({ name }) => !walks.isOfWalk(name));
  const hasPoints = walks.isEmpty || (ofPoints ? ofPoints.length > 0 : raised.some(hasPosition));
  const byName = hasPoints ? knownAmong(raised, ofPoints, { source: directory, knownPath }, log) : undefined;
  const known = points.flatMap(({ name }, pointIndex) =>
    byName?.has(name) ? { point: byName.get(name)!, pointIndex } : [],
  );

  const surveys = await withThreads({ jobs, signal }, (threads) =>
    surveySets({ ledger, known, walks, heightM, threads, log }),
  );
  const run = {
    name: loaded.campaign.name,
    startedAt: manifest.startedAt,
    simulated: manifest.radios.some(({ simulated }) => simulated),
  };
  return learnSite(surveys, { source: directory, run });
}

/** The chains come first: the angles of an anchor whose chains are wrong have to be estimated again. */
async function surveySets(work: Work): Promise<RadioSurvey[]> {
  const { ledger, known, log } = work;
  const measured: Measured[] = [];
  for (const [setup] of ledger.setups) {
    measured.push(await measure(plainSetup(ledger, setup), `Measuring ${setup.set.name}`, work));
  }
  const firstWindows = await windowsOf(measured, work);
  const allChains: ChainVerdicts[] = [];
  for (const [index, one] of measured.entries()) {
    const { setup, results } = one;
    warnOfLosses(one, log);
    const chains = learnAllChains(setup.anchors, [
      ...results.flatMap(({ quality }, i) => quality.map((link) => ({ ...link, point: known[i].point }))),
      ...firstWindows[index].flatMap(({ point, arrays }) => arrays.map((link) => ({ ...link, point }))),
    ]);
    allChains.push(chains);
    if (![...chains.values()].some((verdict) => verdict.chains)) continue;
    const corrections = correctionsOf(
      setup.anchors.map((surveyed) => ({ surveyed, chains: chains.get(surveyed.name)?.chains })),
    );
    const site = { file: 'the survey', corrections, withoutMaps: corrections, isLearned: () => false };
    measured[index] = await measure({ ...setup, site }, `Measuring ${setup.set.name} with its chains corrected`, work);
  }
  const windows = measured.some(({ setup }) => setup.site) ? await windowsOf(measured, work) : firstWindows;
  return measured.map((one, index) => {
    const { set, limits, anchors, floor } = one.setup;
    const carriers = qualitiesOf(one).flatMap(({ anchor, carrierHz }) =>
      carrierHz ? [[anchor, carrierHz] as const] : [],
    );
    const ofPoints = one.results.map(({ outcomes: [[{ observations }]] }, i) => ({
      point: known[i].point,
      observations,
      scene: { ...sceneAt(one.setup, known[i].pointIndex), anchors },
    }));
    const fixes = [...ofPoints, ...windows[index]];
    const chains = allChains[index];
    return { name: set.name, swept: set.swept, limits, anchors, floor, chains, carriersHz: new Map(carriers), fixes };
  });
}

/** With all the radio's anchors, and with the analysis settings that the campaign has outside its sweep. */
function plainSetup(ledger: Ledger, setup: Setup): Setup {
  const { campaign, set } = setup;
  const radio = campaign.radios.find(({ name }) => name === set.name)!;
  const { antennas, streams, bandwidthMHz, frames } = ledger.loaded.campaign.analysis;
  const limits = defined({ antennas, streams, bandwidthMHz, frames });
  return { ...setup, anchors: anchorsOf(campaign, radio), limits, methods: ['default'] };
}

async function measure(setup: Setup, label: string, { ledger, known, walks, threads, log }: Work): Promise<Measured> {
  const progress = (known.length > 0 ? log : silentLog).progress(label, known.length);
  const ofPoints = known.map(({ pointIndex }) => {
    const variant = variantAt(setup, pointIndex);
    const variants = [{ ...variant, caseIndex: 0, scene: { ...variant.scene, anchors: setup.anchors } }];
    const job = { ...ledger.jobFor({ setIndex: setup.setIndex, pointIndex }), variants };
    return threads.run('estimatePoint', job).finally(() => progress.advance());
  });
  const results = await Promise.all(ofPoints).finally(() => progress.finish());
  const stored = walks.indices.map((walkIndex) => storedWalk(ledger, [setup], walkIndex));
  return { setup, results, walks: await measureWalks(stored, threads, { log, label }) };
}

/** By set. All radios together fit a walk's clock, as they do in the run. */
async function windowsOf(measured: readonly Measured[], work: Work): Promise<KnownWindow[][]> {
  const { ledger, walks, heightM, threads, log } = work;
  const all = measured.flatMap((one) => one.walks);
  const windows = measured.map((): KnownWindow[] => []);
  for (const walkIndex of walks.indices) {
    const analysis = new WalkAnalysis(ledger, walkIndex, all, { threads, log, keeps: false });
    const [{ setup: first }] = measured;
    for (const note of (await analysis.truthOf(first)).notes) log.warn(`${analysis.walkOf(first).name}: ${note}`);
    for (const [index, { setup }] of measured.entries()) {
      const chosen = await knownWindows(analysis, setup, (point) => walks.chosen(analysis.walkOf(setup).name, point));
      const raised = chosen.map((one) => ({ ...one, point: { ...one.point, zM: one.point.zM ?? heightM } }));
      windows[index] = windows[index].concat(raised);
    }
  }
  return windows;
}

function qualitiesOf({ setup, results, walks }: Measured): (LinkQuality & { point: string; anchor: string })[] {
  return [
    ...results.flatMap(({ quality }) => quality),
    ...walks.flatMap(({ quality, walkIndex }) =>
      Array.from(quality, ([anchor, own]) => ({ ...own, anchor, point: walkOf(setup, walkIndex).name })),
    ),
  ];
}

function warnOfLosses(measured: Measured, log: Log): void {
  const links = qualitiesOf(measured);
  const lost = links.filter(({ failure }) => failure);
  if (lost.length === 0) return;
  const [{ point, anchor, failure }] = lost;
  const { name } = measured.setup.set;
  log.warn(`${name}: ${lost.length} of ${links.length} links gave nothing, such as ${anchor} at ${point}: ${failure}`);
}
