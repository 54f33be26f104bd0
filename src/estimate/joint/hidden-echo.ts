import { type Diffuse, PARTS } from './diffuse.js';
import { DELAY } from './fit.js';
import { noiseFloor, type Scene } from './scene.js';

/**
 * Both set on ray-traced offices. A perfect search would leave the fourth root: an echo of amplitude ρ at δ moves the
 * delay by ρδ, and hides while ρδ² is below the noise. A real one gains less from a clean channel.
 */
const SHIFT = { cells: 0.2, exponent: 1 / 8 };

/**
 * How far an echo too close to resolve may have moved the direct path's delay. The tail's model spreads such echoes
 * over all directions, so many chains seem to average them out, but the floor's comes from the direct path's own.
 */
export function hiddenEchoSigmaNs(scene: Scene, { levels }: Diffuse, directPower: number): number {
  const tail = levels[PARTS.shortTail] + levels[PARTS.middleTail] + levels[PARTS.longTail];
  const tailShare = Math.min(1, tail / directPower);
  const noiseShare = noiseFloor(scene) / (directPower * scene.samples);
  return SHIFT.cells * scene.axes[DELAY].cell * (tailShare * noiseShare) ** SHIFT.exponent;
}
