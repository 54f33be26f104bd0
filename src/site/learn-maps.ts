// Whether maps of the anchors' errors give better fixes at points that they were not drawn from.
import type { Observation } from '../channel/observation.js';
import { distanceM } from '../channel/site.js';
import { indices, spreadEvenly } from '../channel/subset.js';
import { LocbedError } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import { mean, median } from '../dsp/statistics.js';
import { wrap } from '../dsp/units.js';
import type { FusionScene, Noise } from '../locate/fusion.js';
import { fitNoise } from '../locate/noise.js';
import { fuseRobustly } from '../locate/robust.js';
import { correctAnchor, type Corrections, correctionsOf, correctObservation, correctScene } from './apply.js';
import { medianObservation, trueAngleDeg, trueRangeM } from './known-link.js';
import { leadOver, patchesOf } from './leave-out.js';
import { NEIGHBOURS } from './map-errors.js';
import type { AnchorModel, ErrorSample, KnownPoint } from './model.js';

/** A known point, and all that a fusion is told of it. */
export interface KnownFix {
  point: KnownPoint;
  observations: readonly Observation[];
  scene: FusionScene;
}

export interface MapLesson {
  anchors: AnchorModel[];
  /** Of the left-out points: with the anchors' other corrections, and with the best maps too. Absent if none was tried. */
  trial?: { points: number; medianM: number; mappedMedianM: number; helps: boolean };
}

type MapKind = 'rangeErrorsM' | 'aoaErrorsDeg';

/** Per anchor. With fewer, every place has nearly the same neighbours. */
export const LEAST_SAMPLES = 3 * NEIGHBOURS;
const FOLDS = 5;
/** On a walk the next point has nearly the same errors, so points are left out in stretches, this many in all. */
const STRETCHES = 50;
const MOST_TRIED = 200;
/** In standard errors. */
const LEAST_LEAD = 1;

/** Adds to the anchors the maps that help, if any do. `known` is in the order in which it was measured. */
export function learnMaps(anchors: readonly AnchorModel[], known: readonly KnownFix[]): MapLesson {
  const plain = correctionsOf(anchors);
  const fixes = known.map((fix, index) => ({
    ...fix,
    observations: fix.observations.map((observation) => correctObservation(observation, plain)),
    fold: Math.floor((index * Math.min(STRETCHES, known.length)) / known.length) % FOLDS,
  }));
  const mapped = withSamples(anchors, plain, fixes);
  const kinds = (['rangeErrorsM', 'aoaErrorsDeg'] as const).filter((kind) => mapped.some((anchor) => anchor[kind]));
  if (kinds.length === 0) return { anchors: [...anchors] };

  const tried = spreadEvenly(fixes, MOST_TRIED);
  const scenes = tried.map(({ scene }) => correctScene(scene, plain));
  const { noise } = fitNoise(
    tried.map(({ observations }) => observations),
    scenes,
  );
  const foldMaps = indices(FOLDS).map((fold) => {
    const others = fixes.filter((fix) => fix.fold !== fold);
    return correctionsOf(withSamples(anchors, plain, others, (LEAST_SAMPLES * (FOLDS - 2)) / FOLDS)).errorMaps;
  });
  const errorsWith = (used: readonly MapKind[]): (number | undefined)[] =>
    tried.map((fix, i) => {
      const errorMaps = foldMaps[fix.fold].map(({ anchor, rangeM, aoaDeg }) => ({
        anchor,
        rangeM: used.includes('rangeErrorsM') ? rangeM : undefined,
        aoaDeg: used.includes('aoaErrorsDeg') ? aoaDeg : undefined,
      }));
      return errorOf({ ...fix, scene: { ...scenes[i], errorMaps } }, noise);
    });

  const plainM = errorsWith([]);
  const located = tried.flatMap(({ point }, index) => (plainM[index] === undefined ? [] : { point, index }));
  if (located.length < NEIGHBOURS) return { anchors: [...anchors] };
  const trialOf = (used: readonly MapKind[], errorsM = errorsWith(used)) => ({
    used,
    medianM: median(located.map(({ index }) => errorsM[index]!)),
    // The root keeps a few far misses from deciding.
    scores: patchesOf(located).map((patch) => -mean(patch.map(({ index }) => Math.sqrt(errorsM[index]!)))),
  });
  const without = trialOf([], plainM);
  const choices = kinds.length > 1 ? [[kinds[0]], [kinds[1]], kinds] : [kinds];
  const best = choices.map((used) => trialOf(used)).reduce((a, b) => (mean(b.scores) > mean(a.scores) ? b : a));
  const helps = leadOver(best.scores, without.scores) > LEAST_LEAD;
  const kept = helps ? best.used : [];
  return {
    anchors: anchors.map((anchor, i) => ({
      ...anchor,
      ...Object.fromEntries(kept.map((kind) => [kind, mapped[i][kind]])),
    })),
    trial: { points: located.length, medianM: without.medianM, mappedMedianM: best.medianM, helps },
  };
}

/** The anchors with the errors that are left at these points, whose offsets are already taken out. */
function withSamples(
  anchors: readonly AnchorModel[],
  corrections: Corrections,
  fixes: readonly KnownFix[],
  least = LEAST_SAMPLES,
): AnchorModel[] {
  const links = fixes.flatMap(({ point, observations, scene: { azimuths } }) =>
    Array.from(groupBy(observations, ({ anchor }) => anchor).values(), (repeats) => ({
      point,
      azimuths,
      observation: medianObservation(repeats),
    })),
  );
  const byAnchor = groupBy(links, ({ observation }) => observation.anchor);
  return anchors.map((model) => {
    const anchor = correctAnchor(model.surveyed, corrections);
    const [ranges, angles]: ErrorSample[][] = [[], []];
    for (const { point, observation, azimuths } of byAnchor.get(anchor.name) ?? []) {
      const { rangeM, aoaDeg, fullCircle, uncalibrated } = observation;
      const sample = (error: number): ErrorSample =>
        [point.xM, point.yM, error].map((value) => Number(value.toFixed(3))) as ErrorSample;
      if (rangeM !== undefined) ranges.push(sample(rangeM - trueRangeM(anchor, point)));
      if (aoaDeg === undefined || uncalibrated) continue;
      angles.push(sample(wrap(aoaDeg - trueAngleDeg(anchor, point, observation, azimuths), fullCircle ? 360 : 180)));
    }
    const ifEnough = (samples: ErrorSample[]): ErrorSample[] | undefined =>
      samples.length >= least ? samples : undefined;
    return { ...model, rangeErrorsM: ifEnough(ranges), aoaErrorsDeg: ifEnough(angles) };
  });
}

function errorOf({ point, observations, scene }: KnownFix, noise: Noise): number | undefined {
  try {
    return distanceM(fuseRobustly(observations, scene, noise), point);
  } catch (error) {
    if (error instanceof LocbedError) return undefined;
    throw error;
  }
}
