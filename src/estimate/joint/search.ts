import { energy } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import { ARRIVAL, DELAY, DEPARTURE, type Problem } from './fit.js';
import { transpose } from './rows.js';

/** A grid point at which a new path would explain `energy` of the residual. */
export interface Candidate {
  parameters: [delay: number, arrival: number, departure: number];
  energy: number;
}

/** Paths found in one search are this many cells apart in delay, and no weaker than this share of the best. */
const MIN_SEPARATION_CELLS = 1.4;
const MIN_SHARE = 0.15;

/** The residual as each delay of the grid sees it: `[delay, rx, tx]`, and its energy per delay. */
export interface Taps {
  values: Float64Array;
  energies: Float64Array;
  /** Σ |response|² at each delay. */
  norms: Float64Array;
}

export function tapsOf({ axes }: Problem, residual: Float64Array): Taps {
  const { size, grid, gridResponses } = axes[DELAY];
  const values = kernels.innerProducts(gridResponses, residual, size);
  const stride = values.length / grid.length;
  const norms = grid.map((_, n) => energy(gridResponses.subarray(2 * size * n, 2 * size * (n + 1))));
  const energies = norms.map((norm, n) => energy(values.subarray(stride * n, stride * (n + 1))) / norm);
  return { values, energies, norms };
}

/** Up to `count` places for new paths, best first. */
export function findCandidates(problem: Problem, taps: Taps, count: number): Candidate[] {
  const { energies } = taps;
  const separation = MIN_SEPARATION_CELLS * problem.axes[DELAY].cell;
  let chosen: Candidate[] = [];
  const seen: Candidate[] = [];
  for (const tap of Array.from(energies.keys()).sort((a, b) => energies[b] - energies[a])) {
    // No direction can explain more than all the energy at its delay.
    const toBeat = chosen.length === count ? chosen[count - 1].energy : MIN_SHARE * (chosen[0]?.energy ?? -1);
    if (energies[tap] <= toBeat) break;
    seen.push(bestDirection(problem, taps, tap));
    seen.sort((a, b) => b.energy - a.energy);
    chosen = [];
    for (const candidate of seen) {
      if (chosen.length === count || candidate.energy < MIN_SHARE * seen[0].energy) break;
      const isApart = ({ parameters }: Candidate): boolean =>
        Math.abs(parameters[DELAY] - candidate.parameters[DELAY]) > separation;
      if (chosen.every(isApart)) chosen.push(candidate);
    }
  }
  return chosen;
}

function bestDirection({ axes }: Problem, { values, norms }: Taps, tap: number): Candidate {
  const arrival = axes[ARRIVAL];
  const departure = axes[DEPARTURE];
  const chains = arrival.size * departure.size;
  const byStream = transpose(values.subarray(2 * chains * tap, 2 * chains * (tap + 1)), departure.size);
  const byArrival = kernels.innerProducts(arrival.gridResponses, byStream, arrival.size);
  const beams = kernels.innerProducts(departure.gridResponses, byArrival, departure.size);
  let best = 0;
  let bestPower = 0;
  for (let i = 0; i < beams.length; i += 2) {
    const power = beams[i] ** 2 + beams[i + 1] ** 2;
    if (power > bestPower) [best, bestPower] = [i / 2, power];
  }
  const arrivals = arrival.grid.length;
  return {
    parameters: [axes[DELAY].grid[tap], arrival.grid[best % arrivals], departure.grid[Math.floor(best / arrivals)]],
    energy: bestPower / (chains * norms[tap]),
  };
}
