import type { FloorPicture } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { findCaptureSet, groupCases } from '../capture-sets.js';
import type { LoadedCampaign } from '../file/load.js';
import { keptPicture } from '../floor/kept-picture.js';
import { type FusedSetup, fusedSetupsOf } from '../fuse/radios.js';
import { checkMethod, methodsIn } from '../methods.js';
import type { Tracebacks } from '../outside/tracebacks.js';
import type { CaptureQuality, LinkPicture, RunResults, ScoredFix, ScoredObservation } from '../results.js';
import { floorOf } from '../site.js';
import { type Slot, slotOf } from '../store/captures.js';
import { siteFileOf } from '../store/inputs.js';
import type { Manifest } from '../store/manifest.js';
import type { WalkRows } from '../walks/score-walks.js';
import { collectResults } from './collect.js';
import type { EstimationJob, EstimationResult } from './job.js';
import { score } from './scoring.js';
import { analysisOf, type Setup, truthAt, variantAt } from './setup.js';
import { SiteModels } from './site-models.js';

/** One capture set at one point: what is captured, estimated and recorded as a whole. */
export interface Unit {
  setIndex: number;
  pointIndex: number;
}

/** A unit's scored results. */
export interface Entry {
  fixes: ScoredFix[];
  observations: ScoredObservation[];
  quality: CaptureQuality[];
  pictures: LinkPicture[];
}

/** Hands out a run's estimation jobs and collects their results, in an order that does not depend on when they come. */
export class Ledger {
  /** For each capture set, those of the cases that share it. */
  readonly setups: readonly Setup[][];
  /** Only the results get it, so that no job carries a copy. */
  readonly picture?: FloorPicture;
  readonly fused: readonly FusedSetup[];
  /** Both are empty until all points are in. */
  fusedFixes: ScoredFix[] = [];
  check: Pick<RunResults, 'findings' | 'checkNotes'> = {};
  readonly tracebacks: Tracebacks = new Map();
  /** Absent until all pieces are in, and without walks. */
  walked?: WalkRows;
  readonly #variants: Map<Setup, number>;
  /** `[set][point]` */
  readonly #results: (EstimationResult | undefined)[][];

  /** Refuses a case that the run has no captures for, and a site model of another bench. */
  constructor(
    readonly directory: string,
    readonly manifest: Manifest,
    readonly loaded: LoadedCampaign,
  ) {
    const floors = loaded.cases.map(({ campaign }) => floorOf(campaign));
    this.picture = keptPicture(directory, manifest.picture, loaded.campaign);
    const models = new SiteModels(manifest.startedAt);
    this.setups = groupCases(loaded.cases).map(({ radioIndex, swept, caseIndices }, setIndex) => {
      const { name: radio } = loaded.campaign.radios[radioIndex];
      const set = findCaptureSet(manifest.captureSets, radio, swept);
      if (!set) {
        throw new InputError(`radio "${radio}" was not captured with ${JSON.stringify(swept)}`, {
          file: directory,
          fix: 'Sweep only methods and analysis settings here, or make a new run.',
        });
      }
      return caseIndices.map((caseIndex): Setup => {
        const { campaign } = loaded.cases[caseIndex];
        const { limits, methods, anchors } = analysisOf(campaign, radioIndex, set);
        const path = siteFileOf(directory, manifest, campaign);
        const site = path ? models.use(path, { file: campaign.site!, anchors, radio, swept, limits }) : undefined;
        return { caseIndex, setIndex, set, campaign, floor: floors[caseIndex], limits, methods, anchors, site };
      });
    });
    this.fused = fusedSetupsOf(this.setups.flat());
    this.#variants = new Map(this.setups.flatMap((setups) => setups.map((setup, variant) => [setup, variant])));
    this.#results = this.setups.map(() => []);
  }

  /** Where a result holds the outcomes of this setup. */
  variantOf(setup: Setup): number {
    return this.#variants.get(setup)!;
  }

  get units(): Unit[] {
    const { points } = this.loaded.campaign;
    return points.flatMap((_, pointIndex) => this.setups.map((_, setIndex) => ({ setIndex, pointIndex })));
  }

  slotFor({ setIndex, pointIndex }: Unit): Slot {
    const { name } = this.loaded.campaign.points[pointIndex];
    const [{ set }] = this.setups[setIndex];
    const corrections = this.manifest.corrections?.readings[set.name];
    return { ...slotOf(this.directory, set.folder, pointIndex, name), corrections };
  }

  jobFor(unit: Unit): EstimationJob {
    const { baseDirectory, campaign } = this.loaded;
    const setups = this.setups[unit.setIndex];
    return {
      slot: this.slotFor(unit),
      baseDirectory,
      moduleTimeoutS: campaign.moduleTimeoutS,
      point: campaign.points[unit.pointIndex].name,
      radio: setups[0].set.name,
      variants: setups.map((setup) => variantAt(setup, unit.pointIndex)),
    };
  }

  /** Keeps a job's result, in place of an earlier one for the unit, and gives it scored. */
  record(unit: Unit, result: EstimationResult): Entry {
    this.#results[unit.setIndex][unit.pointIndex] = result;
    return this.entryOf(unit)!;
  }

  /** By point, with holes where nothing is recorded yet. */
  resultsOf(setIndex: number): readonly (EstimationResult | undefined)[] {
    return this.#results[setIndex];
  }

  entryOf({ setIndex, pointIndex }: Unit): Entry | undefined {
    const result = this.#results[setIndex][pointIndex];
    if (!result) return undefined;
    const scored = this.setups[setIndex].flatMap((setup, variant) => {
      const truth = truthAt(setup, pointIndex);
      return result.outcomes[variant].map((outcome) =>
        score(outcome, { caseIndex: setup.caseIndex, radio: setup.set.name }, truth),
      );
    });
    return {
      fixes: scored.map(({ fix }) => fix),
      observations: scored.flatMap(({ observations }) => observations),
      quality: result.quality,
      pictures: result.pictures,
    };
  }

  /** All that is recorded so far, by case, point, radio and method. */
  results(): RunResults {
    return collectResults(this);
  }
}

/** Finds a missing or broken method module before any work is done. */
export async function checkMethods(loaded: LoadedCampaign): Promise<void> {
  for (const name of methodsIn(loaded)) await checkMethod(name, loaded.baseDirectory, loaded.campaign.moduleTimeoutS);
}
