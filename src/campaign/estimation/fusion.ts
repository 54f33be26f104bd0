// From a point's observations to its fix: first on its own, then again with the noise that all points show.
import type { Observation } from '../../channel/observation.js';
import { LocbedError, messageOf } from '../../core/errors.js';
import { collectingLog } from '../../core/log.js';
import type { Fusion, FusionScene, Noise } from '../../locate/fusion.js';
import { fitNoise } from '../../locate/noise.js';
import { fuseRobustly } from '../../locate/robust.js';
import { type Corrections, correctObservation, correctScene } from '../../site/apply.js';
import { loadMethod } from '../methods.js';
import { ModuleFault } from '../outside/module.js';
import { asJson, type Verdict } from './job.js';

/** All that a fusion is told of one point. */
export interface FusionInput {
  observations: Observation[];
  scene: FusionScene;
}

export function withCorrections(input: FusionInput, corrections: Corrections | undefined): FusionInput {
  if (!corrections) return input;
  return {
    observations: input.observations.map((observation) => correctObservation(observation, corrections)),
    scene: correctScene(input.scene, corrections),
  };
}

/** `losses` says why other anchors gave nothing. */
export function fusePoint(fuse: Fusion, { observations, scene }: FusionInput, losses: readonly string[] = []): Verdict {
  if (observations.length === 0) {
    if (losses.length > 0) return { status: 'failed', reason: losses.join('; ') };
    return { status: 'skipped', reason: 'none of the anchors in use recorded this point' };
  }
  try {
    const fix = fuse(observations, scene);
    if (Number.isFinite(fix.xM) && Number.isFinite(fix.yM)) return { status: 'ok', fix };
    return { status: 'failed', reason: 'the method gave no finite position' };
  } catch (error) {
    if (error instanceof ModuleFault) throw error;
    const measured = observations.some(({ aoaDeg, rangeM }) => (aoaDeg ?? rangeM) !== undefined);
    const tooLittle = error instanceof LocbedError && measured && losses.length === 0;
    return { status: tooLittle ? 'partial' : 'failed', reason: [messageOf(error), ...losses].join('; ') };
  }
}

export function fitPoints(points: readonly FusionInput[]): Noise {
  return fitNoise(
    points.map(({ observations }) => observations),
    points.map(({ scene }) => scene),
  ).noise;
}

interface FusionTask {
  points: readonly FusionInput[];
  noise?: Noise;
  /** Whose fusion to use, if not the default's. */
  method?: { name: string; baseDirectory: string; timeoutS?: number };
}

export async function fusePoints(task: FusionTask): Promise<{ verdicts: Verdict[]; tracebacks: string[] }> {
  const { points, noise, method } = task;
  const tracebacks: string[] = [];
  const own =
    method && (await loadMethod(method.name, method.baseDirectory, method.timeoutS, collectingLog(tracebacks)));
  const fuse = own?.fuse ?? fuseRobustly;
  const verdicts = points.map((point) => fusePoint((observations, scene) => fuse(observations, scene, noise), point));
  return asJson({ verdicts, tracebacks });
}
