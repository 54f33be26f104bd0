// From the observations of a walk's windows to their fixes, for one radio or for several together.
import type { Observation } from '../../channel/observation.js';
import { LocbedError } from '../../core/errors.js';
import { collectingLog } from '../../core/log.js';
import type { Fix, FusionScene } from '../../locate/fusion.js';
import { fuseRobustly } from '../../locate/robust.js';
import { trackLive } from '../../track/live.js';
import { trackClient } from '../../track/track.js';
import { fitPoints, fusePoint } from '../estimation/fusion.js';
import { asJson, type Verdict } from '../estimation/job.js';
import type { Walk } from '../file/walk-schema.js';
import { fitParts, mergeInputs } from '../fuse/merge.js';
import { loadMethod } from '../methods.js';

export interface LocateTask {
  /** One for each radio. */
  scenes: FusionScene[];
  /** In the order of time, each with the observations of every radio. */
  windows: { timeS: number; parts: Observation[][] }[];
  tracker: Walk['tracker'];
  method: { name: string; baseDirectory: string; timeoutS?: number };
}

export interface LocatedWindows {
  verdicts: Verdict[];
  /** Of the tracker. */
  warnings: string[];
  tracebacks: string[];
}

/** Only the default fusion has a model of its errors for a tracker to use. Any other locates each window by itself. */
export async function locateWindows({ scenes, windows, tracker, method }: LocateTask): Promise<LocatedWindows> {
  const [warnings, tracebacks]: string[][] = [[], []];
  const { fuse } = await loadMethod(method.name, method.baseDirectory, method.timeoutS, collectingLog(tracebacks));
  const isDefault = fuse === fuseRobustly;
  const apart = windows.map(({ parts }) => parts.map((observations, i) => ({ observations, scene: scenes[i] })));
  // A live tracker learns the noise as it goes, since a fit to the whole walk would draw on the future.
  const fitsNoise = isDefault && tracker !== 'live';
  const isFused = scenes.length > 1;
  const noises = isFused && fitsNoise ? fitParts(apart) : [];
  const inputs = apart.map((parts) => (isFused ? mergeInputs(parts, noises) : parts[0]));
  const noise = fitsNoise && !isFused ? fitPoints(inputs) : undefined;

  let verdicts: Verdict[];
  if (!isDefault || tracker === 'none') {
    verdicts = inputs.map((input) => fusePoint((observations, scene) => fuse(observations, scene, noise), input));
  } else {
    const [{ scene }] = inputs;
    const points = inputs.map(({ observations }, i) => ({ timeS: windows[i].timeS, observations }));
    const log = collectingLog(warnings);
    try {
      const fixes = tracker === 'live' ? trackLive(points, scene) : trackClient(points, scene, { noise, log });
      verdicts = fixes.map(verdictOf);
    } catch (error) {
      if (!(error instanceof LocbedError)) throw error;
      verdicts = points.map(() => verdictOf(error));
    }
  }
  return asJson({ verdicts, warnings, tracebacks: [...new Set(tracebacks)] });
}

function verdictOf(fix: Fix | LocbedError): Verdict {
  return fix instanceof LocbedError ? { status: 'partial', reason: fix.message } : { status: 'ok', fix };
}
