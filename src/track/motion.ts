// The Kalman filter of a client that keeps its velocity but for random accelerations. The state is [x, y, vx, vy].
import { added, applied, determinant, inverse, quadraticForm } from '../dsp/spread.js';
import { clamp } from '../dsp/units.js';
import type { Gaussian } from '../locate/fusion.js';
import type { LogDensity } from '../locate/search.js';

export interface State {
  mean: number[];
  covariance: number[][];
}

/** Spectral densities of the acceleration in m²/s³: from a trolley on a rail to a client that is carried at a run. */
export const AGILITIES = [1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100, 1e4];
/** After this long the client may be anywhere, and a longer step would only cost precision. */
const LONGEST_GAP_S = 60;

/** Student's t with six degrees of freedom and this covariance. Its tails let a clear measurement overrule a prediction. */
export function heavyTailed({ xM, yM, covarianceM2: { xx, xy, yy } }: Gaussian): LogDensity {
  return (atXM, atYM, blurM2) => {
    const spread = { xx: xx + blurM2, xy, yy: yy + blurM2 };
    const base = 1 + quadraticForm(inverse(spread), atXM - xM, atYM - yM) / 4;
    return -Math.log(Math.sqrt(determinant(spread)) * base * base * base * base);
  };
}

/** At rest, with this variance of each component of the velocity. */
export function stateAt({ xM, yM, covarianceM2: { xx, xy, yy } }: Gaussian, speedVariance: number): State {
  const covariance = [
    [xx, xy, 0, 0],
    [xy, yy, 0, 0],
    [0, 0, speedVariance, 0],
    [0, 0, 0, speedVariance],
  ];
  return { mean: [xM, yM, 0, 0], covariance };
}

/** The log of how well a state predicts a measurement. */
export function fitNats(state: State, measured: Gaussian): number {
  const predicted = positionOf(state);
  const covarianceM2 = added(predicted.covarianceM2, measured.covarianceM2);
  return heavyTailed({ ...predicted, covarianceM2 })(measured.xM, measured.yM, 0);
}

export function predictInPlace({ mean, covariance }: State, stepS: number, agility: number): void {
  const dt = clamp(stepS, -LONGEST_GAP_S, LONGEST_GAP_S);
  const drift = agility * Math.abs(dt);
  for (let place = 0, speed = 2; place < 2; place++, speed++) {
    mean[place] += dt * mean[speed];
    for (let k = 0; k < 4; k++) covariance[place][k] += dt * covariance[speed][k];
    for (let k = 0; k < 4; k++) covariance[k][place] += dt * covariance[k][speed];
    covariance[place][place] += (drift * dt * dt) / 3;
    covariance[place][speed] += (drift * dt) / 2;
    covariance[speed][place] += (drift * dt) / 2;
    covariance[speed][speed] += drift;
  }
}

export function updateInPlace(state: State, { xM, yM, covarianceM2 }: Gaussian): void {
  const { mean, covariance } = state;
  const precision = inverse(added(positionOf(state).covarianceM2, covarianceM2));
  const [withX, withY, dxM, dyM] = [covariance[0].slice(), covariance[1].slice(), xM - mean[0], yM - mean[1]];
  for (let row = 0; row < 4; row++) {
    const [gainX, gainY] = applied(precision, withX[row], withY[row]);
    mean[row] += gainX * dxM + gainY * dyM;
    for (let k = row; k < 4; k++) covariance[k][row] = covariance[row][k] -= gainX * withX[k] + gainY * withY[k];
  }
}

export function positionOf({ mean: [xM, yM], covariance: [[xx, xy], [, yy]] }: State): Gaussian {
  return { xM, yM, covarianceM2: { xx, xy, yy } };
}
