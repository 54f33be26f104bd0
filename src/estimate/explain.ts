// Which models of a channel are fitted, and how far each is believed.
import { argMax, sum } from '../dsp/statistics.js';
import { dbToPower } from '../dsp/units.js';
import { ARRIVAL, cellsApart2, DELAY } from './axis.js';
import { type Contender, contendersOf, mixed } from './contenders.js';
import { chooseDirect, logCredence } from './direct-path.js';
import { removalCosts } from './fisher.js';
import { delayOf, type Wave } from './fit.js';
import { grow, pruned } from './grow.js';
import {
  directAlone,
  inWhiteNoise,
  logEvidenceOf,
  type Model,
  STEPS,
  strongestPath,
  withLikelierBackground,
} from './models.js';
import { ANTENNAS, ROOM } from './priors.js';
import { mostPaths, noiseFloor, type Scene } from './scene.js';
import { detectionThreshold } from './search.js';

export interface Request {
  /** Fit exactly this many paths, in white noise. */
  pathCount?: number;
  /** How many frames the channel stands for. */
  frames: number;
}

export interface Explanation {
  /** Paths that account for the whole channel in white noise, the tail too. */
  listing: Model;
  /** Of the direct path, likeliest first. The first one is in the listing, at `direct`. */
  contenders: Contender[];
  direct: number;
}

/** A model with its evidence, which takes a factorisation to find. */
interface Weighed {
  model: Model;
  logEvidence: number;
}

/** A frame on its own must be done before the next arrives. A fit that serves many can take longer. */
const EFFORT = {
  oneFrame: { mostPaths: 12, mostRounds: 5, levelSteps: 1 },
  several: { mostPaths: 20, mostRounds: 13, levelSteps: 2 },
};
/** A tail includes the paths that are yet to be found, and masks them. */
const LENIENCY_IN_TAIL = 0.5;
const STEPS_PER_ASKED_PATH = 4;
/** Fewer tones do not show where a channel starts, and the work on more grows with their cube. */
const TONES_FOR_TAIL = { least: 8, most: 128 };
/** In less noise, the error that a rough step leaves would be taken for a path. */
const VERY_CLEAN_DB = -48;
/** A path is doubtful if the others can make up for it to within this many detection thresholds. */
const DOUBTFUL = { thresholds: 3, most: 2, nearDirectCells: 0.6 };

export function explain(scene: Scene, { pathCount, frames }: Request): Explanation {
  const strongest = strongestPath(scene);
  if (pathCount) {
    const { models } = grow(scene, strongest, {
      mostPaths: pathCount,
      leniency: 0,
      stepsPerPath: STEPS_PER_ASKED_PATH,
    });
    return withoutTail(scene, polished(scene, models[models.length - 1]));
  }
  if (grow(scene, strongest, { mostPaths: 1, leniency: 1 }).isComplete) return withoutTail(scene, strongest);

  const effort = frames > 1 ? EFFORT.several : EFFORT.oneFrame;
  const most = Math.min(mostPaths(scene), effort.mostPaths);
  const tailed = bestWithTail(scene, strongest, { ...effort, mostPaths: most });
  const { listing, isComplete } = listPaths(scene, strongest, most);
  if (!tailed) return withoutTail(scene, listing);

  const noTailShare = isComplete ? beliefWithoutTail(scene, listing, tailed) : 0;
  const contenders = mixed([
    [noTailShare, () => contendersOf(scene, listing)],
    [1 - noTailShare, () => forAnyHardware(scene, strongest, tailed)],
  ]);
  const direct = nearest(scene, listing, contenders[0].wave);
  if (listing.fit.waves[direct] === contenders[0].wave) return { listing, contenders, direct };
  // The other paths make room for the direct one, and do not move it.
  const { waves } = listing.fit;
  const held = [{ ...waves[direct], places: contenders[0].wave.places }, ...waves.toSpliced(direct, 1)];
  const around = inWhiteNoise(scene, held, STEPS_PER_ASKED_PATH, true);
  return around ? { listing: around, contenders, direct: 0 } : withoutTail(scene, listing);
}

function withoutTail(scene: Scene, listing: Model): Explanation {
  const contenders = contendersOf(scene, listing);
  return { listing, contenders, direct: nearest(scene, listing, contenders[0].wave) };
}

function polished(scene: Scene, model: Model): Model {
  return inWhiteNoise(scene, model.fit.waves, STEPS.exact) ?? model;
}

/** Of the models with a tail and good hardware, the order with the most evidence. */
function bestWithTail(scene: Scene, strongest: Model, effort: typeof EFFORT.several): Weighed | undefined {
  const tones = scene.axes[DELAY].size;
  if (tones < TONES_FOR_TAIL.least || tones > TONES_FOR_TAIL.most) return undefined;
  let start = directAlone(scene, strongest.fit, scene.ripple.goodDb);
  // The first levels are a guess, and have to settle before a path can stand out from them.
  for (let step = 0; step < effort.levelSteps; step++) start &&= withLikelierBackground(scene, start);
  const models = start ? grow(scene, start, { ...effort, leniency: LENIENCY_IN_TAIL }).models : [];
  const all = models.map((model) => weighed(scene, model));
  return all[argMax(all.map(({ model, logEvidence }) => logEvidence + logCredence(scene, model.fit.waves)))];
}

function weighed(scene: Scene, model: Model): Weighed {
  return { model, logEvidence: logEvidenceOf(scene, model) };
}

/** Paths in white noise, for the tail too. `isComplete` says that they leave only noise. */
function listPaths(scene: Scene, strongest: Model, mostPaths: number): { listing: Model; isComplete: boolean } {
  const isVeryClean = noiseFloor(scene) < dbToPower(VERY_CLEAN_DB);
  const stepsPerPath = isVeryClean ? STEPS.exact : undefined;
  const { models, isComplete } = grow(scene, strongest, { mostPaths, leniency: 1, stepsPerPath });
  const last = models[models.length - 1];
  return { listing: isComplete ? pruned(scene, polished(scene, last)) : last, isComplete };
}

/**
 * The probability that the channel is these few paths and nothing else. A dozen paths can fit many more down to the noise,
 * at places where none of those lies. Such a fit gives itself away by paths that the others could stand in for.
 */
function beliefWithoutTail(scene: Scene, listing: Model, tailed: Weighed): number {
  const { waves } = listing.fit;
  const costs = removalCosts(scene, listing.fit, listing.noise);
  const doubtful = waves.filter((_, i) => costs[i] < DOUBTFUL.thresholds * detectionThreshold(scene));
  const directNs = delayOf(waves[chooseDirect(scene, waves)]);
  const nearNs = DOUBTFUL.nearDirectCells * scene.compression.resolutionNs;
  if (doubtful.length > DOUBTFUL.most || doubtful.some((wave) => Math.abs(delayOf(wave) - directNs) < nearNs)) return 0;
  const leadNats = logEvidenceOf(scene, listing) - tailed.logEvidence;
  return 1 / (1 + Math.exp(2 * (ROOM.noTailNatsPerPath - leadNats / waves.length)));
}

/** Good hardware lets a fit resolve echoes within a cell. On poor hardware such a fit is wild, and a blurred one better. */
function forAnyHardware(scene: Scene, strongest: Model, sharp: Weighed): Contender[] {
  const blurred = directAlone(scene, strongest.fit, scene.ripple.poorDb);
  const blurredShare = blurred ? beliefInBlurred(scene, sharp, weighed(scene, blurred)) : 0;
  return mixed([
    [1 - blurredShare, () => contendersOf(scene, sharp.model)],
    [blurredShare, () => contendersOf(scene, blurred!, { isBlurred: true })],
  ]);
}

/**
 * By the evidence, and wherever only the blurred model's direct path is real. A tail that swells before it dies away
 * fits best as one that began too early, so the sharp model can win by far with a direct path where there is nothing.
 */
function beliefInBlurred(scene: Scene, sharp: Weighed, blurred: Weighed): number {
  const [sharpNats, blurredNats] = [sharp, blurred].map(({ model }) => logCredence(scene, model.fit.waves));
  const leadNats = ROOM.independentShare * (sharp.logEvidence - blurred.logEvidence) + sharpNats - blurredNats;
  const odds = scene.axes[ARRIVAL].size > 1 ? ANTENNAS.poorOdds : 1;
  const byEvidence = 1 / (1 + Math.exp(leadNats) / odds);
  return (
    byEvidence + scene.ripple.ghostIsTailShare * (1 - byEvidence) * (1 - Math.exp(sharpNats)) * Math.exp(blurredNats)
  );
}

function nearest({ axes }: Scene, { fit }: Model, { places }: Wave): number {
  return argMax(fit.waves.map((wave) => -sum(axes.map((axis, i) => cellsApart2(axis, wave.places[i], places[i])))));
}
