// One guess at where a client is and how it moves: a Kalman filter for each agility, weighed by how well it predicts.
import { added, isotropic, outer, scaled } from '../dsp/spread.js';
import { sum } from '../dsp/statistics.js';
import type { Gaussian } from '../locate/fusion.js';
import { AGILITIES, fitNats, positionOf, predictInPlace, type State, stateAt, updateInPlace } from './motion.js';

/** Before any evidence, the client is carried at a walk: its agility is log-normal about this, in m²/s³. */
const USUAL = { agility: 0.3, logSigma: 1.5, speedVariance: 1 };
/** A client that stands and then walks off changes its agility, so the scores fade over this many points. */
const MEMORY_POINTS = 30;
const PRIOR_NATS = AGILITIES.map((agility) => -((Math.log(agility / USUAL.agility) / USUAL.logSigma) ** 2) / 2);

export class Follower {
  readonly #states: State[];
  /** By agility, how well it has predicted lately. */
  readonly #scores: number[];

  /** It takes over what `elder` has learnt of the client's agility. */
  constructor(start: Gaussian, elder?: Follower) {
    this.#states = AGILITIES.map((agility) => stateAt(start, USUAL.speedVariance + agility));
    this.#scores = elder ? [...elder.#scores] : AGILITIES.map(() => 0);
  }

  /** Moves on in time, and gives the position that the filters expect together. */
  predict(stepS: number): Gaussian {
    this.#states.forEach((state, i) => predictInPlace(state, stepS, AGILITIES[i]));
    const logs = this.#scores.map((nats, i) => nats + PRIOR_NATS[i]);
    const odds = logs.map((nats) => Math.exp(nats - Math.max(...logs)));
    const parts = this.#states.map((state, i) => ({ ...positionOf(state), weight: odds[i] / sum(odds) }));
    const [xM, yM] = (['xM', 'yM'] as const).map((axis) => sum(parts.map((part) => part.weight * part[axis])));
    const covarianceM2 = parts
      .map((part) => added(scaled(part.covarianceM2, part.weight), outer(part.xM - xM, part.yM - yM, part.weight)))
      .reduce(added, isotropic(0));
    return { xM, yM, covarianceM2 };
  }

  update(measured: Gaussian): void {
    this.#states.forEach((state, i) => {
      this.#scores[i] = (1 - 1 / MEMORY_POINTS) * this.#scores[i] + fitNats(state, measured);
      updateInPlace(state, measured);
    });
  }
}
