// How far to believe that a channel is a few paths in white noise, and nothing else.
import type { DiffuseAccount } from './diffuse-account.js';
import { detectionThreshold, logEvidence } from './evidence.js';
import { type Explanation, inWhiteNoise } from './explanation.js';
import { DELAY, type Fit } from './fit.js';
import { noiseFloor, noiseLeft, type Scene } from './scene.js';
import { errorAgainst, sigmasOf } from './sigmas.js';
import { removalCosts } from './uncertainty.js';

/** Enough paths fit anything. Unless each earns this much beyond its price, the diffuse account errs less. */
const HANDICAP = { natsPerPath: 2, freePaths: 1.5 };
/** A path is doubtful if the others can make up for it to within this many detection thresholds. */
const DOUBTFUL_THRESHOLDS = 3;
const NEAR_DIRECT_CELLS = 0.6;
/** Two real paths can lie close together by chance. */
const MOST_DOUBTFUL_PATHS = 2;
/**
 * The doubt that a narrow lead in evidence leaves, as a bell of this width. Where a simulated room passes for sparse, the
 * lead is typically 1 to 2 nats a path. That of a sparse channel is about 7 on 4x1 at 10 dB, and rises with the SNR.
 */
const DOUBT = { natsPerPath: 2.5, negligible: 1e-3 };

/** The account by these paths alone, unless the diffuse one has more evidence or they only mimic the channel. */
export function sparseAccount(scene: Scene, fit: Fit, diffuse: DiffuseAccount): Explanation | undefined {
  const leadNats = evidenceInWhiteNoise(scene, fit) - diffuse.best.logEvidence;
  if (leadNats <= 0) return undefined;
  const explanation = inWhiteNoise(scene, fit);
  if (mimicsDenserChannel(scene, fit, explanation.direct)) return undefined;
  const doubt = Math.exp(-((leadNats / (DOUBT.natsPerPath * fit.count)) ** 2));
  return doubt > DOUBT.negligible ? withDoubt(scene, explanation, diffuse, doubt) : explanation;
}

/** Adds the error that the direct path has if the diffuse account is right, with `doubt` the chance of that. */
function withDoubt({ axes }: Scene, sparse: Explanation, diffuse: DiffuseAccount, doubt: number): Explanation {
  const { paths, sigmas, direct } = sparse;
  const rival = diffuse.measureDirect();
  const widened = sigmasOf((axis, kind) => {
    const apart = axes[axis].confine(errorAgainst(axes[axis], kind, rival.place[axis], paths.parameters[axis][direct]));
    return Math.sqrt(sigmas[direct][kind][axis] ** 2 + doubt * (rival.sigmas[kind][axis] ** 2 + apart ** 2));
  });
  return { paths, sigmas: sigmas.with(direct, widened), direct };
}

function evidenceInWhiteNoise(scene: Scene, fit: Fit): number {
  const noise = Math.max(noiseFloor(scene), fit.misfit / (scene.rows.length / 2));
  return logEvidence(scene, fit, noise) - HANDICAP.natsPerPath * (fit.count - HANDICAP.freePaths);
}

/**
 * A dozen paths can fit many more down to the noise, at places where none of those lies. Such a fit gives itself away
 * by paths that the others could stand in for, whereas every path of a sparse channel is needed.
 */
function mimicsDenserChannel(scene: Scene, fit: Fit, direct: number): boolean {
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
