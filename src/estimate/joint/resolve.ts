import { energy } from '../../dsp/complex.js';
import { withWorkspace } from '../../dsp/workspace.js';
import type { Decomposition } from '../estimator.js';
import { explain, type Request } from './explain.js';
import { residualRows } from './fit.js';
import { pathInUnits, sigmasInUnits } from './in-units.js';
import { type DeadAntennas, withoutDeadAntennas } from './live-antennas.js';
import type { Channel } from './rows.js';
import { noiseFloor, noiseLeft, sceneOf } from './scene.js';

export interface Resolved {
  decomposition: Decomposition;
  /** Without its dead antennas. */
  channel: Channel;
  dead: DeadAntennas;
  /** Signal over noise per tone and chain, in one of the frames. */
  frameSnr: number;
  /** Of the direct path's arrival, without the chance of an alias. */
  aoaLobeSigmaDeg?: number;
}

/** Resolves one channel, which must not be all zeros, into paths. */
export function resolveChannel(given: Channel, request: Request): Resolved {
  const { channel, dead } = withoutDeadAntennas(given);
  return withWorkspace(() => {
    const scene = sceneOf(channel);
    const { paths, sigmas, direct } = explain(scene, request);
    const placeOf = (path: number): number[] => paths.parameters.map((values) => values[path]);
    const estimated = sigmas.map(({ whole }, path) => {
      const place = placeOf(path);
      const gain = { re: paths.gains[2 * path], im: paths.gains[2 * path + 1] };
      return Object.assign(pathInUnits(scene, place, gain), sigmasInUnits(scene, place, whole));
    });
    const misfit = energy(residualRows(scene, paths));
    const decomposition = {
      paths: estimated.toSorted((a, b) => a.delayNs - b.delayNs),
      direct: estimated[direct],
      residual: (misfit + scene.outsideEnergy) / scene.samples,
    };
    const noise = scene.compression.basis ? noiseFloor(scene) : noiseLeft(scene, misfit, estimated.length);
    const aoaLobeSigmaDeg = sigmasInUnits(scene, placeOf(direct), sigmas[direct].inLobe).aoaSigmaDeg;
    return { decomposition, channel, dead, frameSnr: (1 / noise - 1) / request.frames, aoaLobeSigmaDeg };
  });
}
