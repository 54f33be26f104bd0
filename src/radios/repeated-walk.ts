// A walk on a radio that knows only points.
import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { MeasurementPoint } from '../channel/site.js';
import { ticksIn } from '../channel/span.js';
import { InputError } from '../core/errors.js';
import { mapFiles } from '../recordings/recording.js';
import type { PointCapture, Radio, WalkCapture, WalkPlan } from './adapter.js';
import { nowS, poseOn, simulatedDurationS, simulatedWalk, waitUntil } from './walk-time.js';

type Capture = Radio['capture'];

/** One capture in the middle of each window, with the client where its course has it then. */
export function steppedWalk(capture: Capture, plan: WalkPlan): WalkCapture {
  if (simulatedDurationS(plan) === undefined) {
    throw new InputError(`nothing ends walk "${plan.name}"`, { fix: 'Give it a route or durationS.' });
  }
  return simulatedWalk(plan, async (span, directory) => {
    const captures: PointCapture[] = [];
    for (const { number, timeS } of ticksIn(span, 1 / plan.windowS)) {
      const { xM, yM, zM, facingDeg } = { ...(plan.course && poseOn(plan.course, timeS)) };
      const point = { name: `${plan.name}@${number + 1}`, xM, yM, zM, facingDeg };
      captures.push(stamped(await captureInto(capture, point, join(directory, `${number + 1}`)), timeS));
    }
    return together(captures);
  });
}

/** One capture after the other, and at most one a window. Each gets the time of its middle. */
export function repeatedWalk(capture: Capture, plan: WalkPlan, ended: AbortSignal): WalkCapture {
  let [startS, dueS, count] = [nowS(), nowS(), 0];
  return {
    async piece(_, directory) {
      const captures: PointCapture[] = [];
      while (!ended.aborted && dueS < startS + plan.pieceS) {
        const begunS = nowS();
        const point = { name: `${plan.name}@${++count}` };
        const captured = await captureInto(capture, point, join(directory, `${count}`));
        captures.push(stamped(captured, (begunS + nowS()) / 2));
        dueS = Math.max(dueS + plan.windowS, nowS());
        await waitUntil(dueS, ended);
      }
      if (captures.length === 0) return undefined;
      const span = { startS, endS: nowS() };
      startS = dueS = span.endS;
      return { ...span, ...together(captures) };
    },
  };
}

async function captureInto(capture: Capture, point: MeasurementPoint, folder: string): Promise<PointCapture> {
  await mkdir(folder);
  const { recordings, failures } = await capture(point, folder);
  return { recordings: recordings.map((recording) => mapFiles(recording, (file) => resolve(folder, file))), failures };
}

function stamped({ recordings, failures }: PointCapture, timeS: number): PointCapture {
  return { recordings: recordings.map((recording) => ({ ...recording, timeS })), failures };
}

function together(captures: readonly PointCapture[]): PointCapture {
  const failures = captures.flatMap(({ failures = [] }) => failures);
  return {
    recordings: captures.flatMap(({ recordings }) => recordings),
    failures: [...new Map(failures.map((failure) => [JSON.stringify(failure), failure])).values()],
  };
}
