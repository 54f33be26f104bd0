// The UbiLocate and Nexmon MATLAB readers scale each chain of each frame by the power of two that brings its largest
// part to between 1024 and 2047. That puts steps of 6 dB between antennas, which look like further paths.
import { phaseRad } from '../../dsp/complex.js';
import { sum } from '../../dsp/statistics.js';
import type { CsiFrame } from '../csi-frame.js';
import { chainEnergies, scaleChainsInPlace } from './chain-levels.js';

export function isAutoscaled({ mode, chains }: CsiFrame): boolean {
  if (mode.format !== 'mat') return false;
  const values = new Float32Array(2 * mode.subcarriers.length);
  return chains.every((chain) => {
    chain.decodeInto(values);
    const peak = values.reduce((largest, x) => Math.max(largest, Math.abs(x)), 0);
    return peak >= 1024 && peak < 2048 && values.every(Number.isInteger);
  });
}

/** Scales chains by the powers of two that bring them closest together: exact where they truly lie within 3 dB. */
export function levelChainsInPlace(values: Float32Array, chains: number): void {
  const octaves = chainEnergies(values, chains).map((energy) => Math.log2(energy) / 2);
  // Whole octaves are unknown, so the common level is a mean on the circle.
  const total = (part: (rad: number) => number): number => sum(octaves.map((octave) => part(2 * Math.PI * octave)));
  const fraction = phaseRad({ re: total(Math.cos), im: total(Math.sin) }) / (2 * Math.PI);
  const level = fraction + Math.round(sum(octaves) / chains - fraction);
  scaleChainsInPlace(
    values,
    octaves.map((octave) => 2 ** Math.round(level - octave) || 1),
  );
}
