import { groupsOf } from '../core/group-by.js';
import { median } from '../dsp/statistics.js';
import type { MethodTime } from './results.js';

/** What one method's estimator took for each link of one capture. */
export interface TimedLinks {
  caseIndex: number;
  radio: string;
  method: string;
  linksMs?: readonly number[];
}

/**
 * Each radio's methods in the first case that runs them, since a sweep may change the size of the links. The median
 * leaves out what a thread's first links pay for compiling the estimator.
 */
export function methodTimes(timed: Iterable<TimedLinks>): MethodTime[] {
  return groupsOf(timed, ({ radio, method }) => [radio, method]).flatMap((captures) => {
    const [{ radio, method }] = captures;
    const firstCase = captures.reduce((first, { caseIndex }) => Math.min(first, caseIndex), Infinity);
    const allMs = captures.flatMap(({ caseIndex, linksMs = [] }) => (caseIndex === firstCase ? linksMs : []));
    if (allMs.length === 0) return [];
    return [{ radio, method, links: allMs.length, medianMs: Number(median(allMs).toPrecision(3)) }];
  });
}
