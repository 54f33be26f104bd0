import { chainCount, type Problem } from './fit.js';

/** With fewer chains, errors of gain cannot be told from a reflection at the same delay, unless they are tiny. */
const MANY_CHAINS = 8;

/** How much work a fit gets. */
export interface Effort {
  stages: number;
  /** Of fitting levels and paths in turn, per stage; and Levenberg-Marquardt steps per round. */
  rounds: number;
  steps: number;
  mostBesideTail: number;
  mostListed: number;
  /** The tail includes the paths yet to be found, and masks them. One is tried at this share of the threshold. */
  leniency: number;
  fitsAntennaErrors: boolean;
  /** Of the fit's own delay of the direct path, beside the beam's: it counts only where close echoes are resolved. */
  mostFitWeight: number;
  /** Against the direct path: stronger errors of the chains' gains must be fitted as paths, or as the antennas'. */
  mostGainErrorsDb: number;
}

const QUICK: Effort = {
  stages: 5,
  rounds: 1,
  steps: 2,
  mostBesideTail: 12,
  mostListed: 16,
  leniency: 0.5,
  fitsAntennaErrors: false,
  mostFitWeight: 0,
  mostGainErrorsDb: -33,
};
const THOROUGH = { ...QUICK, stages: 9, rounds: 2, steps: 4 };
const QUICK_ON_MANY_CHAINS = { ...QUICK, steps: 1, mostListed: 9, leniency: 1, mostGainErrorsDb: -12 };
/** Many chains resolve most of a tail, and more paths gain more there than more refinement. */
const THOROUGH_ON_MANY_CHAINS = {
  ...QUICK,
  stages: 14,
  mostBesideTail: 20,
  mostListed: 20,
  fitsAntennaErrors: true,
  mostFitWeight: 0.5,
  mostGainErrorsDb: -30,
};

/** A frame on its own must be done before the next arrives. A fit that serves many can take longer. */
export function effortFor(problem: Problem, frames: number): Effort {
  if (chainCount(problem) < MANY_CHAINS) return frames > 1 ? THOROUGH : QUICK;
  return frames > 1 ? THOROUGH_ON_MANY_CHAINS : QUICK_ON_MANY_CHAINS;
}
