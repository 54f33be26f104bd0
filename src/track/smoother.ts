// A Kalman smoother: a filter in each direction of time.
import { Matrix, solve } from 'ml-matrix';
import { isotropic } from '../dsp/spread.js';
import { argMax } from '../dsp/statistics.js';
import type { Gaussian } from '../locate/fusion.js';
import { AGILITIES, fitNats, positionOf, predictInPlace, type State, stateAt, updateInPlace } from './motion.js';

/** What one point's measurements say of the position. */
export interface Step {
  timeS: number;
  measured: Gaussian;
  /** The client did not move here from the step before, which says nothing of this one. */
  isJump: boolean;
}

const UNKNOWN = { placeM2: 1e6, speedVariance: 100 };

/** The agility under which each measurement is best predicted by those before it, and the log of how well. */
export function fitAgility(steps: readonly Step[]): { agility: number; nats: number } {
  const scores = AGILITIES.map((agility) => {
    let nats = 0;
    filter(steps, agility, false, (state, { measured }) => (nats += fitNats(state, measured)));
    return nats;
  });
  const best = argMax(scores);
  return { agility: AGILITIES[best], nats: scores[best] };
}

/** The position at each step as all the other steps predict it, leaving out its own measurement. */
export function predictFromOthers(steps: readonly Step[], agility: number): Gaussian[] {
  const [forward, backward] = [false, true].map((backwards) => {
    const states: { mean: Matrix; covariance: Matrix }[] = [];
    filter(steps, agility, backwards, ({ mean, covariance }) =>
      states.push({ mean: Matrix.columnVector(mean), covariance: new Matrix(covariance) }),
    );
    return states;
  });
  return forward.map((ahead, i) => {
    const behind = backward[steps.length - 1 - i];
    const gain = solve(Matrix.add(ahead.covariance, behind.covariance), ahead.covariance).transpose();
    const mean = gain.mmul(behind.mean.sub(ahead.mean)).add(ahead.mean);
    return positionOf({ mean: mean.to1DArray(), covariance: gain.mmul(behind.covariance).to2DArray() });
  });
}

/** Shows the state at each step as the steps before it predict it, or those after it. */
function filter(
  steps: readonly Step[],
  agility: number,
  backwards: boolean,
  show: (predicted: State, step: Step) => unknown,
): void {
  let state: State | undefined;
  (backwards ? steps.toReversed() : steps).forEach((step, i, ordered) => {
    if (!state || ordered[backwards ? i - 1 : i].isJump) {
      state = stateAt({ ...step.measured, covarianceM2: isotropic(UNKNOWN.placeM2) }, UNKNOWN.speedVariance);
    } else predictInPlace(state, step.timeS - ordered[i - 1].timeS, agility);
    show(state, step);
    updateInPlace(state, step.measured);
  });
}
