// From a table's point to its fix: the parts that a whole table and a pipe share.
import type { Observation } from '../channel/observation.js';
import { type Anchor, distanceM } from '../channel/site.js';
import { LocbedError, lookUp } from '../core/errors.js';
import type { Log } from '../core/log.js';
import type { Fix, Fusion, FusionScene } from '../locate/fusion.js';
import { isSurelyBehind } from '../locate/observation-table.js';
import { fuseRobustly } from '../locate/robust.js';
import { isMeasured } from '../locate/sightings.js';
import { defined } from '../locate/tables.js';
import { FUSIONS } from '../methods/fusions.js';
import { type Corrections, correctionsFor, correctObservation, correctScene } from '../site/apply.js';
import type { SiteModel } from '../site/model.js';
import { type Levels, type NoiseOptions, RunningLevels } from '../track/levels.js';
import { LiveTracker } from '../track/live.js';
import type { TablePoint } from './locate-input.js';
import type { LocateOptions, PointFailure, PointFix, SetLabel } from './locate-options.js';

export type Outcome = (Fix & { sigmaM: number }) | LocbedError;

/** What is known before any point. */
export interface Setting {
  options: LocateOptions;
  scene: FusionScene;
  model?: SiteModel;
  log: Log;
}

export function fusionOf({ method = 'default' }: LocateOptions): Fusion {
  return lookUp(FUSIONS, method, 'method');
}

export function fixAlone(observations: readonly Observation[], { scene, noise }: Levels, fuse: Fusion): Outcome {
  return orRefusal(() => {
    if (fuse === fuseRobustly) return fuseRobustly(observations, scene, noise);
    // A baseline has no model of its errors, so its fix is judged by the default's.
    const fix = fuse(observations, scene);
    const best = fuseRobustly(observations, scene, noise);
    return { ...fix, sigmaM: Math.hypot(best.sigmaM, distanceM(fix, best)) };
  });
}

export function resultOf(
  { name: point, timeS, observations }: TablePoint,
  label: SetLabel,
  outcome: Outcome,
  ignoredAnchors: readonly string[] = [],
): PointFix | PointFailure {
  if (outcome instanceof LocbedError) return { point, ...label, reason: outcome.message };
  const heard = new Set(observations.map(({ anchor }) => anchor).filter((one) => !ignoredAnchors.includes(one)));
  return { point, ...label, timeS, ...outcome, anchors: heard.size };
}

/** One set's scene and points as the site model corrects these anchors, and how its error levels are to be found. */
export class CorrectedSet {
  readonly scene: FusionScene;
  readonly noiseOptions: NoiseOptions;
  readonly #corrections: Corrections | undefined;
  #hasWarned = false;

  constructor(
    private readonly setting: Setting,
    private readonly label: SetLabel,
    anchors: readonly Anchor[],
  ) {
    const { scene, options } = setting;
    const { rangeSigmaM, aoaSigmaDeg, arrivalSigmaNs } = options;
    this.#corrections = this.#correctionsOf(anchors);
    // A run's lines of antennas measure cones.
    const angles = options.angles ?? (label.radio === undefined ? undefined : 'cone');
    this.scene = {
      ...(this.#corrections ? correctScene(scene, this.#corrections) : scene),
      azimuths: angles !== 'cone',
    };
    this.noiseOptions = { noise: defined({ rangeSigmaM, aoaSigmaDeg, arrivalSigmaNs }), triesCones: !angles };
  }

  correct(point: TablePoint): TablePoint {
    const [corrections, { options, scene, log }] = [this.#corrections, this.setting];
    if (!corrections) return point;
    const heard = point.observations.map(({ anchor }) => anchor);
    const lacking = heard.filter((name) => !corrections.anchors.some(({ surveyed }) => surveyed.name === name));
    // That refuses the model, and says why.
    if (lacking.length > 0) this.#correctionsOf(scene.anchors.filter(({ name }) => lacking.includes(name)));
    const hasAngles = point.observations.some(({ aoaDeg }) => isMeasured(aoaDeg));
    if (hasAngles && !this.#hasWarned && corrections.anchors.some(({ chains }) => chains)) {
      this.#hasWarned = true;
      log.warn(
        `${options.sitePath}: its chain phases and antenna orders apply to captures, and cannot correct a table's angles`,
      );
    }
    return { ...point, observations: point.observations.map((one) => correctObservation(one, corrections)) };
  }

  #correctionsOf(anchors: readonly Anchor[]): Corrections | undefined {
    const { model, options } = this.setting;
    return model && correctionsFor(model, { file: options.sitePath!, anchors, ...this.label });
  }
}

/** Locates one set's points as they come. Nothing that it uses depends on a later point. */
export class PastOnlyLocator {
  readonly #set: CorrectedSet;
  readonly #fuse: Fusion;
  readonly #engine: LiveTracker | RunningLevels;
  readonly #seeingBehind = new Set<string>();

  constructor(setting: Setting, label: SetLabel) {
    const { scene, model, options } = setting;
    // Which anchors will be heard is not known yet.
    const radios = model?.radios.filter(({ name = label.radio }) => name === (label.radio ?? name)) ?? [];
    const surveyed = new Set(radios.flatMap(({ anchors }) => anchors.map((anchor) => anchor.surveyed.name)));
    this.#set = new CorrectedSet(
      setting,
      label,
      scene.anchors.filter(({ name }) => surveyed.has(name)),
    );
    this.#fuse = fusionOf(options);
    this.#engine = new (options.live ? LiveTracker : RunningLevels)(this.#set.scene, this.#set.noiseOptions);
  }

  get levels(): Levels {
    return this.#engine.levels;
  }

  /** Gives the point as it was understood, too. */
  next(given: TablePoint): { point: TablePoint; outcome: Outcome } {
    for (const { anchor } of given.observations.filter(isSurelyBehind)) this.#seeingBehind.add(anchor);
    const seen = given.observations.map((one) => ({ ...one, fullCircle: this.#seeingBehind.has(one.anchor) }));
    const point = this.#set.correct({ ...given, observations: seen });
    const [engine, { timeS = NaN, observations }] = [this.#engine, point];
    if (engine instanceof LiveTracker) return { point, outcome: orRefusal(() => engine.next({ timeS, observations })) };
    engine.learn(observations);
    return { point, outcome: fixAlone(observations, engine.levels, this.#fuse) };
  }
}

function orRefusal(fix: () => Outcome): Outcome {
  try {
    return fix();
  } catch (error) {
    if (error instanceof LocbedError) return error;
    throw error;
  }
}
