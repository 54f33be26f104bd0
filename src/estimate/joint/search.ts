import type { Complex } from '../../dsp/complex.js';
import { kernels } from '../../dsp/kernels.js';
import { withWorkspace } from '../../dsp/workspace.js';
import { argMax } from '../../dsp/statistics.js';
import { ARRIVAL, DELAY, DEPARTURE, type Problem } from './fit.js';

/** A grid point at which a new path would explain `energy` of the residual. */
export interface Candidate {
  parameters: [delay: number, arrival: number, departure: number];
  energy: number;
}

/** Paths found in one search are this many cells apart in delay, and no weaker than this share of the best. */
const MIN_SEPARATION_CELLS = 1.4;
const MIN_SHARE = 0.15;
/** Directions are searched only at the strongest delays. */
const TAPS_TRIED = { first: 2, perPath: 2 };

/** The residual as each delay of the grid sees it: `[delay, rx, tx]`, and its energy per delay. */
export interface Taps {
  values: Float64Array;
  energies: Float64Array;
  /** Σ |response|² at each delay. */
  norms: Float64Array;
}

export function tapsOf({ axes }: Problem, residual: Float64Array): Taps {
  const { size, grid } = axes[DELAY];
  const gridResponses = axes[DELAY].gridResponses();
  const values = kernels.innerProducts(gridResponses, residual, size);
  const norms = kernels.rowEnergies(gridResponses, size);
  const energies = kernels.rowEnergies(values, values.length / (2 * grid.length));
  for (let n = 0; n < grid.length; n++) energies[n] /= norms[n];
  return { values, energies, norms };
}

/** How many paths to add at once to a fit of `count`: half as many again, which keeps the rounds few. */
export function batchSize(count: number, limit: number): number {
  return Math.max(1, Math.min(limit - count, 1 + Math.floor(count / 2)));
}

/** Up to `count` places for new paths, best first. */
export function findCandidates(problem: Problem, residual: Float64Array, count: number): Candidate[] {
  return withWorkspace(() => {
    const { values, energies, norms } = tapsOf(problem, residual);
    const stride = values.length / energies.length;
    const separation = MIN_SEPARATION_CELLS * problem.axes[DELAY].cell;
    let chosen: Candidate[] = [];
    const seen: Candidate[] = [];
    while (seen.length < Math.min(energies.length, TAPS_TRIED.first + TAPS_TRIED.perPath * count)) {
      const tap = argMax(energies);
      // No direction can explain more than all the energy at its delay.
      const toBeat = chosen.length === count ? chosen[count - 1].energy : MIN_SHARE * (chosen[0]?.energy ?? -1);
      if (energies[tap] <= toBeat) break;
      energies[tap] = -Infinity;
      const { angles, energy } = bestDirection(problem, values.subarray(stride * tap, stride * (tap + 1)));
      seen.push({ parameters: [problem.axes[DELAY].grid[tap], ...angles], energy: energy / norms[tap] });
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
  });
}

interface Direction {
  angles: [arrival: number, departure: number];
  /** Of a path from there, with its phase at the middle of the arrays. */
  gain: Complex;
  energy: number;
}

/** The grid's arrival and departure that explain the most energy of one value per chain. */
export function bestDirection({ axes }: Problem, values: Float64Array): Direction {
  const arrival = axes[ARRIVAL];
  const departure = axes[DEPARTURE];
  const chains = arrival.size * departure.size;
  const byStream = kernels.transpose(values, departure.size);
  const byArrival = kernels.innerProducts(arrival.gridResponses(), byStream, arrival.size);
  const beams = kernels.innerProducts(departure.gridResponses(), byArrival, departure.size);
  let best = 0;
  let bestPower = 0;
  for (let i = 0; i < beams.length; i += 2) {
    const power = beams[i] ** 2 + beams[i + 1] ** 2;
    if (power <= bestPower) continue;
    best = i / 2;
    bestPower = power;
  }
  const arrivals = arrival.grid.length;
  return {
    angles: [arrival.grid[best % arrivals], departure.grid[Math.floor(best / arrivals)]],
    gain: { re: beams[2 * best] / chains, im: beams[2 * best + 1] / chains },
    energy: bestPower / chains,
  };
}
