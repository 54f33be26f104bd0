// The errors of the direct path's angles that the Fisher information of a fit with a tail does not show.
import { standardDeviation } from '../../dsp/statistics.js';
import { angleSigmaFrom } from './antenna-errors.js';
import { PARTS } from './diffuse.js';
import { ARRIVAL, DEPARTURE } from './fit.js';
import type { Stage } from './grow-diffuse.js';
import { powersOf } from './paths.js';
import { noiseFloor, type Scene } from './scene.js';
import { errorAgainst, type SigmaKind } from './sigmas.js';

/**
 * Both set on ray-traced scenes. A perfect search would leave the fourth root: an echo of amplitude ρ at δ moves the
 * path by ρδ, and hides while ρδ² is below the noise. A real one gains less from a clean channel.
 */
const SHIFT = { cells: 0.15, exponent: 1 / 8 };
/** Paths take up part of the antennas' errors, so those that show are too small. */
const ANTENNA_SIGMA_FACTOR = 2;

/**
 * The tail's model spreads close echoes over all directions, so many chains seem to average them out, but those of the
 * floor and of a wall beside the link come from near the direct path's own. They show in how that path moves from stage
 * to stage, or not at all.
 */
export function unseenAngleSigma(
  scene: Scene,
  stages: Stage[],
  best: Stage,
  direct: number,
  axis: number,
  kind: SigmaKind,
): number {
  const { isFree, cell, confine } = scene.axes[axis];
  if (!isFree) return 0;
  const value = best.fit.parameters[axis][direct];
  const moves = stages.map((stage) =>
    confine(errorAgainst(scene.axes[axis], kind, stage.fit.parameters[axis][stage.direct], value)),
  );
  const hasAntennas = axis === ARRIVAL || axis === DEPARTURE;
  return Math.hypot(
    standardDeviation(moves) || 0,
    hiddenEchoCells(scene, best, direct) * cell,
    hasAntennas ? ANTENNA_SIGMA_FACTOR * angleSigmaFrom(scene, best.antennaErrors, axis, value) : 0,
  );
}

/** How far an echo too close to resolve may have moved the direct path. */
function hiddenEchoCells(scene: Scene, { diffuse: { levels }, fit }: Stage, direct: number): number {
  const directPower = powersOf(fit)[direct];
  const tail = levels[PARTS.shortTail] + levels[PARTS.longTail];
  const tailShare = Math.min(1, tail / directPower);
  const noiseShare = noiseFloor(scene) / (directPower * scene.samples);
  return SHIFT.cells * (tailShare * noiseShare) ** SHIFT.exponent;
}
