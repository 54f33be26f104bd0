import { added } from '../dsp/spread.js';
import { argMax, sum } from '../dsp/statistics.js';
import { heavyTailed } from './pseudo-measurement.js';
import { predictFromOthers, type Step } from './smoother.js';

/** Spectral densities of the acceleration in m²/s³: from a trolley on a rail to a client that is carried at a run. */
const AGILITIES = [1e-3, 0.01, 0.1, 0.3, 1, 3, 10, 100, 1e4];
/** The agility is chosen on the first points only. */
const AGILITY_POINTS = 2000;

/** The agility under which the other points predict each measurement best, and the log of how well. */
export function fitAgility(steps: readonly Step[]): { agility: number; nats: number } {
  const first = steps.slice(0, AGILITY_POINTS);
  const scores = AGILITIES.map((agility) =>
    sum(
      predictFromOthers(first, agility).map((predicted, i) => {
        const { measured } = first[i];
        if (!measured) return 0;
        const covarianceM2 = added(predicted.covarianceM2, measured.covarianceM2);
        return heavyTailed({ ...predicted, covarianceM2 })(measured.xM, measured.yM, 0);
      }),
    ),
  );
  const best = argMax(scores);
  return { agility: AGILITIES[best], nats: scores[best] };
}
