import { wrap } from '../../dsp/units.js';

/** The routers' fast counter runs at 2^26 / 348436 MHz, which is 192.6 MHz. */
export const TICK_NS = (1e3 * 348_436) / 2 ** 26;

/** Ticks until the counter wraps: 22.3 s on UbiLocate. The AX-CSI width is inferred from its converter. */
export const COUNTER_PERIODS = { ubilocate: 2 ** 32, 'ax-csi': 2 ** 48 } as const;

/** The time between two readings that are less than half a period apart. The counter counts down. */
export function elapsedNs(from: number, to: number, period: number): number {
  return wrap(from - to, period) * TICK_NS;
}

/** A counter's value, and the capturing host's coarse time for the same frame. */
export interface Reading {
  counter: number;
  timeS?: number;
}

/** Beyond this, the host's clock was set between two readings and says nothing of the gap. */
const HOST_CLOCK_TOLERANCE_NS = 0.2e9;

/** The time of each reading since the first. The host's clock tells how many wraps a long silence hid. */
export function unwrapNs(readings: readonly Reading[], period: number): number[] {
  const periodNs = period * TICK_NS;
  let totalNs = 0;
  return readings.map(({ counter, timeS = NaN }, index) => {
    const before = readings[Math.max(0, index - 1)];
    const stepNs = elapsedNs(before.counter, counter, period);
    const hiddenNs = (timeS - (before.timeS ?? NaN)) * 1e9 - stepNs;
    const isGap = hiddenNs > 0 && Math.abs(wrap(hiddenNs, periodNs)) < HOST_CLOCK_TOLERANCE_NS;
    return (totalNs += stepNs + (isGap ? periodNs * Math.round(hiddenNs / periodNs) : 0));
  });
}
