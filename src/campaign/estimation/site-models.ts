import { silentLog } from '../../core/log.js';
import { type Bench, type Corrections, correctionsFor, learnedPointTest, type LearnedTest } from '../../site/apply.js';
import { readSiteModel } from '../../site/model-file.js';
import type { SiteModel } from '../../site/model.js';

/** One radio's part of a campaign's site model. */
export interface SiteInUse {
  /** As the campaign names it. */
  file: string;
  corrections: Corrections;
  /** For other methods than the default, whose errors the maps describe. */
  withoutMaps: Corrections;
  isLearned: LearnedTest;
}

/** Reads each model once, and draws its maps once for all the cases that use them alike. */
export class SiteModels {
  readonly #models = new Map<string, SiteModel>();
  readonly #inUse = new Map<string, SiteInUse>();

  constructor(private readonly runStartedAt?: string) {}

  /** Throws an `InputError` with the cause where the model at `path` is of another bench. */
  use(path: string, bench: Bench): SiteInUse {
    if (!this.#models.has(path)) this.#models.set(path, readSiteModel(path, silentLog));
    const key = JSON.stringify([path, bench]);
    if (!this.#inUse.has(key)) {
      const model = this.#models.get(path)!;
      const corrections = correctionsFor(model, bench);
      const isLearned = learnedPointTest(model, this.runStartedAt);
      this.#inUse.set(key, {
        file: bench.file,
        corrections,
        withoutMaps: { ...corrections, errorMaps: [] },
        isLearned,
      });
    }
    return this.#inUse.get(key)!;
  }
}
