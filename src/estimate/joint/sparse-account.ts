// How far to believe that a channel is a few paths in white noise, and nothing else.
import { detectionThreshold, logEvidence } from './evidence.js';
import { DELAY, type Fit } from './fit.js';
import { noiseFloor, noiseLeft, type Scene } from './scene.js';
import { removalCosts } from './uncertainty.js';

/** Enough paths fit anything. Unless each earns this much beyond its price, the diffuse account errs less. */
const HANDICAP = { natsPerPath: 2, freePaths: 1.5 };
/** A path is doubtful if the others can make up for it to within this many detection thresholds. */
const DOUBTFUL_THRESHOLDS = 3;
const NEAR_DIRECT_CELLS = 0.6;
/** Two real paths can lie close together by chance. */
const MOST_DOUBTFUL_PATHS = 2;

export function evidenceInWhiteNoise(scene: Scene, fit: Fit): number {
  const noise = Math.max(noiseFloor(scene), fit.misfit / (scene.rows.length / 2));
  return logEvidence(scene, fit, noise) - HANDICAP.natsPerPath * (fit.count - HANDICAP.freePaths);
}

/**
 * A dozen paths can fit many more down to the noise, at places where none of those lies. Such a fit gives itself away
 * by paths that the others could stand in for, whereas every path of a sparse channel is needed.
 */
export function mimicsDenserChannel(scene: Scene, fit: Fit, direct: number): boolean {
  const leastCost = DOUBTFUL_THRESHOLDS * detectionThreshold(scene) * noiseLeft(scene, fit.misfit, fit.count);
  const costs = removalCosts(scene, fit);
  const delaysNs = fit.parameters[DELAY];
  const doubtfulNs = delaysNs.filter((_, path) => costs[path] < leastCost);
  const nearNs = NEAR_DIRECT_CELLS * scene.axes[DELAY].cell;
  return (
    doubtfulNs.length > MOST_DOUBTFUL_PATHS ||
    doubtfulNs.some((delayNs) => Math.abs(delayNs - delaysNs[direct]) < nearNs)
  );
}
