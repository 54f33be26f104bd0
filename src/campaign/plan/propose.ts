// Chooses places for more anchors: the best one at a time, and then each again in view of all the others.
import { areaM2 } from '../../channel/outline.js';
import { distanceM } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { mean } from '../../dsp/statistics.js';
import { floorInformation, medianErrorM, safeInformation } from './position-error.js';
import type { Network, Pose, Predictor } from './predictor.js';
import type { RadioModel } from './radio-model.js';

/** The poses that are best without mirror images and aliases are judged again with them. */
const SHORTLIST = 4;
const REVISIONS = 2;
const LEAST_APART_M = 1;

export interface Proposal {
  /** The radios that get the new anchors, each with those that it has. */
  networks: readonly Network[];
  mounts: readonly Pose[];
  count: number;
}

/** An error's cost. The error itself would give all to the worst corner, and its logarithm would give that corner up. */
const costOf = Math.sqrt;

export function proposeAnchors(predictor: Predictor, { networks, mounts, count }: Proposal, log: Log): Pose[] {
  const { floor } = predictor.propagation;
  const tables = networks.map(({ model }) => new InformationTable(predictor, model));
  // Neighbours share their echoes and obstacles, which the prediction takes to be independent. So where there is room,
  // anchors keep half the distance that they would have on an even grid.
  const total = count + Math.max(...networks.map(({ anchors }) => anchors.length));
  const apartM = Math.max(LEAST_APART_M, Math.sqrt(areaM2(floor) / total) / 2);
  const progress = log.progress('Placing', count * (1 + REVISIONS));

  const bestBeside = (others: readonly Pose[], present?: Pose): Pose => {
    progress.advance();
    const taken = [...others, ...networks.flatMap(({ anchors }) => anchors)];
    const costsWith = tables.map((table, i) => table.costsBeside([...networks[i].anchors, ...others]));
    const beyond = (leastM: number): Pose[] =>
      mounts.filter((pose) => taken.every((anchor) => distanceM(anchor, pose) >= leastM));
    const spaced = beyond(apartM);
    const ranked = (spaced.length > 0 ? spaced : beyond(LEAST_APART_M))
      .map((pose) => ({ pose, cost: mean(costsWith.map((costWith) => costWith(pose))) }))
      .sort((a, b) => a.cost - b.cost);
    if (ranked.length === 0) {
      const fix = others.length > 0 ? `Ask for at most ${others.length}.` : "Check that the floor's size is in metres.";
      throw new InputError(`the walls have no room for ${count} more anchors, ${LEAST_APART_M} m apart`, { fix });
    }
    const judged = ranked
      .filter(({ pose }, rank) => rank < SHORTLIST || pose === present)
      .map(({ pose, cost }) => {
        const errorsM = networks.flatMap(({ model, anchors }) =>
          predictor.errorsM([{ model, anchors: [...anchors, ...others, pose] }]),
        );
        // The first cost still ranks the poses while there are too few anchors for any fix.
        return {
          pose,
          cost: cost + mean(errorsM.map((errorM) => costOf(Math.min(errorM, Math.hypot(floor.widthM, floor.depthM))))),
        };
      });
    return judged.reduce((best, one) => (one.cost < best.cost ? one : best)).pose;
  };

  const chosen: Pose[] = [];
  while (chosen.length < count) chosen.push(bestBeside(chosen));
  for (let step = 0, settled = 1; step < count * REVISIONS && settled < count; step++) {
    const i = step % count;
    const pose = bestBeside(chosen.toSpliced(i, 1), chosen[i]);
    settled = pose === chosen[i] ? settled + 1 : 1;
    chosen[i] = pose;
  }
  progress.finish();
  return chosen;
}

/** One radio's Fisher information from each pose at each place, as xx, xy and yy. That of several anchors adds up. */
class InformationTable {
  readonly #byPose = new Map<Pose, Float64Array>();

  constructor(
    readonly predictor: Predictor,
    readonly model: RadioModel,
  ) {}

  /** The mean cost over the places, as a function of one more anchor. */
  costsBeside(anchors: readonly Pose[]): (pose: Pose) => number {
    const { places, propagation } = this.predictor;
    const { xx, yy } = floorInformation(propagation.floor);
    const known = Float64Array.from(places.flatMap(() => [xx, 0, yy]));
    for (const anchor of anchors) this.#of(anchor).forEach((value, k) => (known[k] += value));
    return (pose) => {
      const own = this.#of(pose);
      let total = 0;
      for (let k = 0; k < own.length; k += 3) {
        total += costOf(
          medianErrorM({ xx: known[k] + own[k], xy: known[k + 1] + own[k + 1], yy: known[k + 2] + own[k + 2] }),
        );
      }
      return total / places.length;
    };
  }

  #of(pose: Pose): Float64Array {
    const kept = this.#byPose.get(pose);
    if (kept) return kept;
    const { places } = this.predictor;
    const values = new Float64Array(3 * places.length);
    this.predictor.linksOf(this.model, pose).forEach((link, i) => {
      if (!link) return;
      const { xx, xy, yy } = safeInformation(link, places[i]);
      values[3 * i] = xx;
      values[3 * i + 1] = xy;
      values[3 * i + 2] = yy;
    });
    this.#byPose.set(pose, values);
    return values;
  }
}
