// One walk's tracks, and apart from them its truth on the radios' clock.
import type { Observation } from '../../channel/observation.js';
import { boundsOf } from '../../channel/outline.js';
import { type Anchor, hasLineOfSight, hasPosition, type MeasurementPoint } from '../../channel/site.js';
import { poseAt, shiftedInTime } from '../../channel/trajectory.js';
import type { Log } from '../../core/log.js';
import { median } from '../../dsp/statistics.js';
import type { FusionScene } from '../../locate/fusion.js';
import { correctObservation, correctScene } from '../../site/apply.js';
import { fitClockOffset, type TimedFix } from '../../track/clock-offset.js';
import type { Verdict } from '../estimation/job.js';
import type { Ledger } from '../estimation/ledger.js';
import type { Setup } from '../estimation/setup.js';
import type { Threads } from '../estimation/threads.js';
import type { Walk } from '../file/walk-schema.js';
import { tracebackWarnings } from '../outside/tracebacks.js';
import type { MeasuredWalk } from './measured-walk.js';
import type { LinkOutcome } from './piece-job.js';
import { walkOf } from './stored-walk.js';
import { readTruth, type WalkTruth } from './truth.js';
import { windowName } from './window-name.js';

/** What one method made of a window on one radio, or on the radios of a fusion. */
export interface SeenWindow {
  index: number;
  /** The median of its observations' times. */
  timeS: number;
  /** By radio, as measured. */
  parts: Observation[][];
  /** Why anchors that heard the client gave nothing. */
  losses: string[];
}

export interface Track {
  /** By the windows' index. */
  verdicts: Map<number, Verdict>;
  warnings: string[];
}

export interface AlignedTruth extends WalkTruth {
  clockOffsetS?: number;
}

/** To a tenth of a millimetre, as the tables and tracks have it. */
const rounded = (valueM: number): number => Number(valueM.toFixed(4));

export class WalkAnalysis {
  readonly #measured = new Map<Setup, MeasuredWalk>();
  readonly #truths = new Map<string, Promise<AlignedTruth>>();
  readonly #showOnce: ReturnType<typeof tracebackWarnings>;

  /** With `keeps`, the run gets a copy of the truth's file. */
  constructor(
    private readonly ledger: Ledger,
    readonly walkIndex: number,
    measured: readonly MeasuredWalk[],
    private readonly tools: { threads: Threads; log: Log; keeps: boolean },
  ) {
    this.#showOnce = tracebackWarnings(tools.log, ledger.tracebacks);
    for (const walk of measured.filter((one) => one.walkIndex === walkIndex)) {
      for (const setup of walk.setups) this.#measured.set(setup, walk);
      for (const { tracebacks } of walk.results) this.#showOnce(tracebacks);
    }
  }

  get setups(): Setup[] {
    return [...this.#measured.keys()];
  }

  measuredOf(setup: Setup): MeasuredWalk {
    return this.#measured.get(setup)!;
  }

  walkOf(setup: Setup): Walk {
    return walkOf(setup, this.walkIndex);
  }

  /** Every window in which any of these radios heard the client, in the order of time. */
  windowsOf(parts: readonly Setup[], method: string): SeenWindow[] {
    const indices = new Set(parts.flatMap((setup) => [...this.measuredOf(setup).windows.keys()]));
    const { windowS } = this.walkOf(parts[0]);
    return [...indices]
      .sort((a, b) => a - b)
      .map((index) => {
        const outcomes = parts.map((setup) => this.outcomesOf(setup, method, index));
        const seen = outcomes.map((own) => own.flatMap(({ observations }) => observations));
        const timesS = seen.flat().map(({ timeS }) => timeS!);
        const losses = outcomes.flat().flatMap(({ anchor, failure }) => (failure ? `${anchor}: ${failure}` : []));
        return { index, timeS: timesS.length > 0 ? median(timesS) : (index + 0.5) * windowS, parts: seen, losses };
      });
  }

  /** Of the anchors that the setup uses. */
  outcomesOf(setup: Setup, method: string, index: number): (LinkOutcome & { anchor: string })[] {
    const { windows, setups } = this.measuredOf(setup);
    const [variant, place] = [setups.indexOf(setup), setup.methods.indexOf(method)];
    return setup.anchors.flatMap(({ name }) =>
      (windows.get(index) ?? []).flatMap(({ anchor, outcomes }) =>
        anchor === name ? { anchor, ...outcomes[variant][place] } : [],
      ),
    );
  }

  /** As the campaign declares it, before any correction. */
  sceneOf(setup: Setup): FusionScene {
    const { anchors, campaign, floor } = setup;
    const azimuths = this.measuredOf(setup).results.some(({ hasAzimuths }) => hasAzimuths);
    return { anchors, heightM: campaign.clientHeightM, bounds: boundsOf(floor), ...(azimuths && { azimuths }) };
  }

  /** The fixes of the windows that have observations, with the site model applied. */
  async locate(parts: Setup[], method: string, all: readonly SeenWindow[], tracker: Walk['tracker']): Promise<Track> {
    const seen = all.filter((window) => window.parts.some(({ length }) => length > 0));
    if (seen.length === 0) return { verdicts: new Map(), warnings: [] };
    const { baseDirectory, campaign } = this.ledger.loaded;
    const corrections = parts.map(({ site }) => (method === 'default' ? site?.corrections : site?.withoutMaps));
    const corrected = (observations: Observation[], part: number): Observation[] =>
      observations.map((one) => (corrections[part] ? correctObservation(one, corrections[part]) : one));
    const { verdicts, warnings, tracebacks } = await this.tools.threads.run('locateWindows', {
      scenes: parts.map((setup, i) =>
        corrections[i] ? correctScene(this.sceneOf(setup), corrections[i]) : this.sceneOf(setup),
      ),
      windows: seen.map((window) => ({ timeS: window.timeS, parts: window.parts.map(corrected) })),
      tracker,
      method: { name: method, baseDirectory, timeoutS: campaign.moduleTimeoutS },
    });
    this.#showOnce(tracebacks);
    return { verdicts: new Map(seen.map(({ index }, i) => [index, verdicts[i]])), warnings };
  }

  /** Cases that describe the truth alike share it, and the one fit of its clock. */
  truthOf(setup: Setup): Promise<AlignedTruth> {
    const key = JSON.stringify({ ...this.walkOf(setup), windowS: undefined, tracker: undefined });
    if (!this.#truths.has(key)) this.#truths.set(key, this.#alignedTruth(setup));
    return this.#truths.get(key)!;
  }

  /** A window as a point, which has a position where the truth has one. */
  pointOf(setup: Setup, { index, timeS }: Pick<SeenWindow, 'index' | 'timeS'>, truth: WalkTruth): MeasurementPoint {
    const { name, windowS } = this.walkOf(setup);
    const pose = poseAt(truth.trajectory, timeS, truth.maxGapS);
    // A trajectory's own height is often that of a robot's base, or of where a SLAM system started.
    const position = pose && {
      xM: rounded(pose.xM),
      yM: rounded(pose.yM),
      zM: setup.campaign.clientHeightM ?? pose.zM,
    };
    return { name: windowName(name, index, windowS), ...position };
  }

  async #alignedTruth(setup: Setup): Promise<AlignedTruth> {
    const truth = readTruth(this.ledger, setup, this.walkIndex, this.tools);
    let { clockOffsetS } = this.walkOf(setup);
    if (clockOffsetS === undefined || truth.trajectory.length === 0) return truth;
    if (clockOffsetS === 'fit') {
      const ofCase = this.setups.filter(({ caseIndex }) => caseIndex === setup.caseIndex);
      const fixes = (await Promise.all(ofCase.map((one) => this.#smoothedFixes(one)))).flat();
      const fit = fitClockOffset(truth.trajectory, fixes, truth.maxGapS);
      if ('problem' in fit) {
        return { ...truth, notes: [...truth.notes, `No clock offset was found, and none is added: ${fit.problem}.`] };
      }
      clockOffsetS = Number(fit.offsetS.toFixed(3));
      if (fit.doubt) truth.notes.push(`The fitted clock offset may be wrong: ${fit.doubt}.`);
    }
    return { ...truth, trajectory: shiftedInTime(truth.trajectory, clockOffsetS), clockOffsetS };
  }

  /** A smoothed track neither lags nor needs two measurements in each window. */
  async #smoothedFixes(setup: Setup): Promise<TimedFix[]> {
    const method = setup.methods.includes('default') ? 'default' : setup.methods[0];
    const windows = this.windowsOf([setup], method);
    const { verdicts } = await this.locate([setup], method, windows, 'smooth');
    return windows.flatMap(({ index, timeS }) => {
      const fix = verdicts.get(index)?.fix;
      return fix ? { ...fix, timeS } : [];
    });
  }
}

/** The anchors that the case uses there. Only `nlosOnly` chooses them by the truth. */
export function anchorsAt({ campaign, floor, anchors }: Setup, point: MeasurementPoint): Anchor[] {
  if (!campaign.analysis.nlosOnly || !hasPosition(point)) return anchors;
  return anchors.filter((anchor) => !hasLineOfSight(floor, anchor, point));
}
