// Each antenna of an array scatters into its neighbours. A splitter bypasses the antennas, so it cannot calibrate this.
import { indices } from '../channel/subset.js';
import { multiplyInPlace } from '../dsp/complex.js';
import { addScaledInPlace } from '../dsp/vectors.js';
import { DIPOLE_OHMS } from './parameters.js';

/** By the number of antennas. */
const matrices: Float64Array[][] = [];

/** What a half-wavelength line of matched dipoles delivers, from what each would deliver alone. `coupled` takes the first ones. */
export function couple(alone: Float64Array, coupled: Float64Array = new Float64Array(alone.length)): Float64Array {
  const size = alone.length / 2;
  const columns = (matrices[size] ??= couplingMatrix(size));
  for (let i = 0; i < coupled.length; i++) coupled[i] = 0;
  for (let k = 0; k < size; k++) addScaledInPlace(coupled, columns[k], alone[2 * k], alone[2 * k + 1]);
  return coupled;
}

/** (I + Z / 2R)⁻¹ for the mutual impedances Z, by Gauss-Jordan elimination. It is symmetric. */
function couplingMatrix(size: number): Float64Array[] {
  const { radiation, mutual } = DIPOLE_OHMS;
  const rows = indices(size).map((antenna) => {
    const row = new Float64Array(4 * size);
    for (let other = 0; other < size; other++) {
      const apart = Math.abs(antenna - other);
      const scale = -((-1) ** apart) / (2 * radiation * apart);
      row.set(apart === 0 ? [1, 0] : [scale * mutual.re, scale * mutual.im], 2 * other);
    }
    row[2 * (size + antenna)] = 1;
    return row;
  });
  rows.forEach((pivot, at) => {
    const [re, im] = pivot.subarray(2 * at);
    const norm = re * re + im * im;
    for (let i = 0; i < 2 * size; i++) multiplyInPlace(pivot, i, re / norm, -im / norm);
    for (const row of rows) if (row !== pivot) addScaledInPlace(row, pivot, -row[2 * at], -row[2 * at + 1]);
  });
  return rows.map((row) => row.slice(2 * size));
}
