// A tracker that uses only the past. docs/tracking.md has the model.
import type { Position } from '../channel/site.js';
import { LocbedError } from '../core/errors.js';
import { centreOfMass, coveringSpread, gaussianFix } from '../locate/ellipse.js';
import type { Fix, FusionScene } from '../locate/fusion.js';
import { likelihoodOf } from '../locate/link-model.js';
import { presumedNoise } from '../locate/noise.js';
import { type Cell, explore, type LogDensity, product, QUICK } from '../locate/search.js';
import { measurementCount, searchRegion, type Sighting, sightingsOf } from '../locate/sightings.js';
import { onFloor, sitePrior } from '../locate/site-prior.js';
import { biasOddsFor, widened, wideningFor } from './lasting-errors.js';
import { type Levels, type NoiseOptions, RunningLevels } from './levels.js';
import { modesOf } from './modes.js';
import { Persistence } from './persistence.js';
import { Rivals } from './rivals.js';
import { RunningClock } from './rounded-times.js';
import type { TimedPoint } from './track.js';

export interface LiveOptions extends NoiseOptions {
  /** With `false` the error levels are typical ones, and no fix waits for a fit, which can take half a second. */
  fitsNoise?: boolean;
}

/** The region to search, and the arrays that are aimed at the client, are those of this many points. */
const RECENT_POINTS = 12;
/** Points that cannot place the client alone do so together, if they are this close in time. */
const ROUND = { spanS: 1.2, speedMPerS: 1 };

/** Takes one point after another, and gives each its fix at once. Its memory and its time per fix are bounded. */
export class LiveTracker {
  readonly #running: RunningLevels;
  readonly #clock = new RunningClock();
  readonly #rivals = new Rivals();
  readonly #persistence = new Persistence();
  /** The newest first. */
  #recent: TimedPoint[] = [];
  /** How many of them the error levels have not learnt from. */
  #unlearnt = 0;

  constructor(
    private readonly scene: FusionScene,
    private readonly options: LiveOptions = {},
  ) {
    this.#running = new RunningLevels(scene, options);
  }

  /** The error levels and the kind of angle, as the points so far show them. */
  get levels(): Levels {
    const { fitsNoise = true, noise } = this.options;
    if (fitsNoise) return this.#running.levels;
    const presumed = presumedNoise(this.#recent.map(({ observations }) => sightingsOf(observations, this.scene)));
    return { scene: this.scene, noise: { ...presumed, ...noise } };
  }

  /** One measurement is enough. A point without any is refused with a `LocbedError`, and changes nothing. */
  next(point: TimedPoint): Required<Fix> {
    if (this.#countIn([point]) === 0) throw new LocbedError('has no measurement');
    if (!Number.isFinite(point.timeS)) throw new LocbedError('has no time');
    this.#recent = [point, ...this.#recent].slice(0, RECENT_POINTS);
    const round = this.#newestRound();
    const stepS = this.#clock.stepTo(point.timeS, this.#countIn(this.#recent.slice(0, 2)) === this.#countIn([point]));
    this.#learn(round);

    const { scene, noise } = this.levels;
    const pooled = sightingsIn(this.#recent, scene);
    const [prior, region] = [sitePrior(pooled, scene), searchRegion(pooled, scene)];
    const likelihoods = round.map((one) => likelihoodOf(sightingsIn([one], scene), noise));
    this.#rivals.advance(stepS, product(likelihoods[0], prior), region);

    const movesM2 = round.map(({ timeS }) => (ROUND.speedMPerS * (timeS - point.timeS)) ** 2 / 2);
    const ofRound: LogDensity = (xM, yM, blurM2) =>
      likelihoods.reduce((log, likelihood, i) => log + likelihood(xM, yM, blurM2 + movesM2[i]), 0);
    const untracked = explore(product(ofRound, prior), region, QUICK).cells;
    this.#rivals.offer(measurementCount(pooled) > 1 ? modesOf(untracked) : []);
    return this.#fixOf(untracked, sightingsIn([point], scene), measurementCount(pooled) - 2);
  }

  /** The newest point, and if that has no measurement to spare, those just before it that each add another. */
  #newestRound(): TimedPoint[] {
    const [newest, ...older] = this.#recent;
    const round = [newest];
    if (this.#countIn(round) > 2) return round;
    for (const point of older) {
      const isFresh = Math.abs(newest.timeS - point.timeS) <= ROUND.spanS;
      if (!isFresh || this.#countIn([...round, point]) === this.#countIn(round)) break;
      round.push(point);
    }
    return round;
  }

  #learn(round: readonly TimedPoint[]): void {
    if (this.options.fitsNoise === false || ++this.#unlearnt < round.length || this.#countIn(round) <= 2) return;
    this.#running.learn(round.flatMap(({ observations }) => observations));
    this.#unlearnt = 0;
  }

  /** The leader's position. Its ellipse takes in the rivals, and the untracked posterior at the odds of a lasting bias. */
  #fixOf(untracked: readonly Cell[], sightings: readonly Sighting[], spare: number): Required<Fix> {
    const covering = (cells: readonly Cell[], centre: Position): Required<Fix> => {
      const at = onFloor(this.scene, centre);
      return gaussianFix(at, coveringSpread(cells, at));
    };
    const persistence = this.#persistence.points;
    const tracks = this.#rivals.whereabouts(persistence);
    if (tracks.length === 0) return covering(untracked, centreOfMass(untracked));
    const leader = tracks[0].mode;
    this.#persistence.note(sightings, leader);
    const cells = [
      ...tracks.flatMap(({ mode, share }) => widened(mode.cells, mode, wideningFor(persistence), share / mode.mass)),
      ...widened(untracked, leader, 1, biasOddsFor(persistence, Math.max(1, spare))),
    ];
    return covering(cells, leader);
  }

  #countIn(points: readonly TimedPoint[]): number {
    return measurementCount(sightingsIn(points, this.scene));
  }
}

/** What a `LiveTracker` makes of the points in the order of time: each one's fix or refusal, in the order given. */
export function trackLive(
  points: readonly TimedPoint[],
  scene: FusionScene,
  options?: LiveOptions,
): (Required<Fix> | LocbedError)[] {
  const tracker = new LiveTracker(scene, options);
  const outcomes = new Array<Required<Fix> | LocbedError>(points.length);
  for (const i of [...points.keys()].sort((a, b) => points[a].timeS - points[b].timeS)) {
    try {
      outcomes[i] = tracker.next(points[i]);
    } catch (error) {
      if (!(error instanceof LocbedError)) throw error;
      outcomes[i] = error;
    }
  }
  return outcomes;
}

function sightingsIn(points: readonly TimedPoint[], scene: FusionScene): Sighting[] {
  return sightingsOf(
    points.flatMap(({ observations }) => observations),
    scene,
  );
}
