// A site's error levels and its kind of angle, fitted to a whole table or again and again to the points so far.
import type { Observation } from '../channel/observation.js';
import type { FusionScene, Noise } from '../locate/fusion.js';
import { fitNoise, SAMPLED_SPARES } from '../locate/noise.js';
import { isMeasured, measurementCount, sightingsOf } from '../locate/sightings.js';

export interface NoiseOptions {
  /** Error levels that are known. The others are fitted. */
  noise?: Partial<Noise>;
  /** Whether angles are taken for cones where those fit far better than azimuths. */
  triesCones?: boolean;
}

export interface Levels {
  scene: FusionScene;
  noise: Noise;
}

/** Cones must be this much more probable, in the log, to overrule the convention. */
const CONE_EVIDENCE = 10;

/** The error levels and the kind of angle that fit the points best. */
export function fitLevels(
  points: readonly (readonly Observation[])[],
  scene: FusionScene,
  { noise: known, triesCones }: NoiseOptions,
): Levels {
  const given = { scene, ...fitNoise(points, scene, known) };
  const hasAngles = points.some((observations) => observations.some(({ aoaDeg }) => isMeasured(aoaDeg)));
  if (!triesCones || scene.heightM === undefined || !hasAngles) return given;
  const withCones = { ...scene, azimuths: false };
  const cones = { scene: withCones, ...fitNoise(points, withCones, known) };
  return cones.logEvidence < given.logEvidence + CONE_EVIDENCE ? given : cones;
}

/** In measurements beyond the two that a position takes. A fit costs as much as a hundred fixes, so fits grow rarer. */
const REFIT = { first: 4, growth: 3, longestWait: 5000 };
/** A level that few measurements show is often too low, so after this many it is doubled, and later ever less. */
const DOUBLED_AT = 8;
const REMEMBERED_FITS = 3;
/** The points that are kept lie ever further apart, so that they are from all of the site and not from one corner. */
const KEPT = { points: 256, longestStride: 32 };

export class RunningLevels {
  levels: Levels;
  #points: (readonly Observation[])[] = [];
  #stride = 1;
  #count = 0;
  #spares = 0;
  /** Of the fits so far. */
  #weight = 0;
  #due = REFIT.first;

  constructor(
    private readonly scene: FusionScene,
    private readonly options: NoiseOptions,
  ) {
    this.levels = fitLevels([], scene, options);
  }

  /** Takes observations of one place. */
  learn(observations: readonly Observation[]): void {
    const spares = measurementCount(sightingsOf(observations, this.scene)) - 2;
    if (spares <= 0) return;
    if (this.#count++ % this.#stride === 0) this.#keep(observations);
    this.#spares += spares;
    if (this.#spares < this.#due) return;
    this.#due = Math.min(REFIT.growth * this.#spares, this.#spares + REFIT.longestWait);
    const { scene, noise } = fitLevels(this.#points, this.scene, this.options);
    // Each fit draws another small sample, so the deviations are averaged over the fits.
    const weight = Math.min(this.#spares, SAMPLED_SPARES);
    const share = weight / (weight + this.#weight);
    this.#weight = Math.min(this.#weight + weight, REMEMBERED_FITS * SAMPLED_SPARES);
    for (const level of ['rangeSigmaM', 'aoaSigmaDeg', 'arrivalSigmaNs'] as const) {
      if (noise[level] === undefined) continue;
      const fitted = noise[level] * (1 + DOUBLED_AT / this.#spares);
      noise[level] = fitted ** share * (this.levels.noise[level] ?? fitted) ** (1 - share);
    }
    this.levels = { scene, noise: { ...noise, ...this.options.noise } };
  }

  #keep(observations: readonly Observation[]): void {
    if (this.#points.push(observations) <= KEPT.points) return;
    if (this.#stride === KEPT.longestStride) return void this.#points.shift();
    this.#points = this.#points.filter((_, i) => i % 2 === 0);
    this.#stride *= 2;
  }
}
