import type { RunResults } from './results.js';
import { someOf } from '../core/words.js';

/** The built-in simulator gives 802.11ax routers timestamps that no public firmware has. Absent unless a run used them. */
export function assumedRanging({ radios, observations }: RunResults): string | undefined {
  const names = radios
    .filter(({ adapter, technology }) => adapter === 'simulated' && technology === 'ax')
    .map(({ name }) => name)
    .filter((name) => observations.some(({ radio, rangeM }) => radio === name && rangeM !== undefined));
  if (names.length === 0) return undefined;
  return `The public AX-CSI build cannot range. The simulator assumes timestamps for ${someOf(names)}; with exchanges: 0 it gives angles alone, as real routers do.`;
}
