// Gaps between tones or antennas give a path's response side lobes so high that it looks much the same from there.
import type { Lobe } from '../../dsp/lobes.js';
import { sum } from '../../dsp/statistics.js';

/** A side lobe with this share of the main one's power can outdo it, between grid points or with another path's help. */
const LEAST_LIKENESS = 0.6;
/** Farther ones are reached by way of these. */
const MOST_ALIASES = 12;

/** Where a path's side lobes could pass for its main one, which has `ownPower`. */
export function aliasesAmong<Place>(sideLobes: Lobe<Place>[], ownPower: number): Place[] {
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
