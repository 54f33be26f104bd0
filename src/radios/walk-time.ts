// The time of a walk: that of the clock on a live radio, and from 0 in a simulator.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Span } from '../channel/span.js';
import { type Pose, poseAt, type Trajectory } from '../channel/trajectory.js';
import { clamp } from '../dsp/units.js';
import type { PointCapture, WalkCapture, WalkPlan } from './adapter.js';

/** Unix seconds. */
export function nowS(): number {
  return Date.now() / 1000;
}

/** Resolves at this Unix time, or as soon as the signal is aborted. */
export async function waitUntil(timeS: number, signal: AbortSignal): Promise<void> {
  await sleep(Math.max(0, 1000 * (timeS - nowS())), undefined, { signal }).catch(() => undefined);
}

/** Of a simulated walk; undefined if nothing ends it. */
export function simulatedDurationS({ durationS, course }: WalkPlan): number | undefined {
  return durationS ?? course?.at(-1)?.timeS;
}

/** Less than this is left of a walk only by rounding. */
const ROUNDING_S = 1e-6;

/** A walk from time 0, whose pieces can be made in any order. */
export function simulatedWalk(
  plan: WalkPlan,
  capture: (span: Span, directory: string) => PointCapture | Promise<PointCapture>,
): WalkCapture {
  const durationS = simulatedDurationS(plan) ?? 0;
  return {
    async piece(index, directory) {
      const span = { startS: index * plan.pieceS, endS: Math.min((index + 1) * plan.pieceS, durationS) };
      return span.endS - span.startS > ROUNDING_S ? { ...span, ...(await capture(span, directory)) } : undefined;
    },
  };
}

/** The client waits at either end of its course. */
export function poseOn(course: Trajectory, timeS: number): Pose {
  return poseAt(course, clamp(timeS, course[0].timeS, course[course.length - 1].timeS), Infinity)!;
}
