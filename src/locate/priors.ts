// What the fusion and the tracker assume before they see any data. docs/methods.md states the model.
import type { Noise } from './fusion.js';

/** The errors of observations that state no deviation, until a fit knows better: Wi-Fi at 80 MHz in an office. */
export const TYPICAL_NOISE: Noise = { rangeSigmaM: 0.5, aoaSigmaDeg: 3, lostShare: 0.02, blockingRangeM: 15 };
/** The same error as a time. */
export const TYPICAL_ARRIVAL_SIGMA_NS = 1.7;

export const PRIORS = {
  // A link that has its direct path.
  /** No estimator sees the error of the survey or of the calibration, so these are added to what it states. */
  surveySigmaM: 0.03,
  headingSigmaDeg: 0.3,
  /** An angle's deviation counts for at least this share of itself as a cosine's: no array is sharp at end-fire. */
  leastCosineSlope: 0.4,
  /** The share of a reading's variance that repeats keep: multipath stays as it is while the client does. */
  lastingShare: 0.4,
  /** The chance that a measured elevation is the client's. Floor and ceiling echoes bend it, and spare the azimuth. */
  trueElevationShare: 0.9,

  // A link that has lost its direct path, and measures an echo.
  /** The chance of that where deviations are stated. An estimator sees a weak direct path, and allows for it. */
  statedLostShare: 0.01,
  /** Elsewhere the chance rises with the range, up to this: some long paths run down a corridor. */
  mostLostShare: 0.98,
  /** An echo's path is longer by about this many metres, and this share of the range. */
  detourM: 0.5,
  detourShare: 0.3,
  /** No echo is later than LTE's cyclic prefix, so an arrival after a longer pause is of another transmission. */
  latestEchoNs: 4700,
  /** The chance that a reading has nothing to do with the client, and the span over which such a range falls. */
  wildShare: 0.005,
  wildSpanM: 50,

  // Where clients are.
  /** The odds of a client straight behind an array against one at broadside: an array is aimed at its clients. */
  behindOdds: 0.5,
  /** They fall by this factor behind a line of antennas that no other anchor stands behind, as it hangs on a wall. */
  beyondWallOdds: 0.07,
  /** Without a floor, the odds of a client far outside the anchors' outline against one inside. */
  farOutsideOdds: 0.002,

  // The fit of the error levels.
  /** The deviation of a level's logarithm from the typical one: radios differ by a factor of about five. */
  levelLogSigma: 1.5,
  /** The evidence needed to overrule stated deviations. An anchor's bias repeats at every point, and inflates it. */
  wideningNats: 10,
  /** The links of a point are blocked by the same walls, so a fit that takes them as independent overrates the range. */
  blockingCaution: 0.6,

  // A walk.
  /** The cost to a route of a move at its usual pace, or of one square of its grid if that is longer. */
  moveNats: 3,
  /** One point counts for at most this much against a route, since it may be of another client altogether. */
  strayPointNats: 8,
  /** The price of a jump to anywhere, as when two recordings were joined. */
  jumpNats: 30,
  /** A misfit up to this size may be an error of the survey, which repeats at every point and proves nothing. */
  leaningNats: 1,
  /** No client of a testbed is faster, so the times are then in another unit. */
  fastestMPerS: 100,
  /** A heavy-tailed bell has a narrow core, and over many points only that counts: the variance is this much larger. */
  trackVarianceRatio: 1.3,
  /** A wall's bias lasts for at most this many points. */
  mostPersistence: 19,
};
