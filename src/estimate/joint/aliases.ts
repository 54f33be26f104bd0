// Gaps between tones or antennas give a path's response side lobes so high that it looks much the same from there.
import { parabolicPeakOffset, sum } from '../../dsp/statistics.js';
import { peakIndices } from '../../dsp/vectors.js';

export interface Lobe {
  at: number;
  power: number;
}

/** A side lobe with this share of the main one's power can outdo it, between grid points or with another path's help. */
const LEAST_LIKENESS = 0.6;
/** Farther ones are reached by way of these. */
const MOST_ALIASES = 12;

/** The peaks of powers sampled at `first + n · step`, each at the top of its parabola. Highest first. */
export function lobesOf(powers: Float64Array, first: number, step: number, isCircular: boolean): Lobe[] {
  const near = (n: number): number => powers[isCircular ? (n + powers.length) % powers.length : n];
  const lobes = peakIndices(powers, isCircular).map((n) => {
    const [before, after] = [near(n - 1), near(n + 1)];
    const offset = parabolicPeakOffset(before, powers[n], after);
    return { at: first + (n + offset) * step, power: powers[n] + (offset && (offset * (after - before)) / 4) };
  });
  return lobes.sort((a, b) => b.power - a.power);
}

/** Where a path's side lobes could pass for its main one, which has `ownPower`. */
export function aliasesAmong(sideLobes: Lobe[], ownPower: number): number[] {
  return sideLobes
    .filter(({ power }) => power >= LEAST_LIKENESS * ownPower)
    .slice(0, MOST_ALIASES)
    .map(({ at }) => at);
}

/** The RMS error of a value that may be one of these aliases instead, each with its log-odds against the value. */
export function sigmaFromAliases(aliases: { apart: number; logOdds: number }[]): number {
  const most = Math.max(0, ...aliases.map(({ logOdds }) => logOdds));
  const weights = aliases.map(({ logOdds }) => Math.exp(logOdds - most));
  const squares = sum(aliases.map(({ apart }, i) => weights[i] * apart ** 2));
  return Math.sqrt(squares / (Math.exp(-most) + sum(weights))) || 0;
}
