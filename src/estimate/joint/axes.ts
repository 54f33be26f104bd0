import { kernels } from '../../dsp/kernels.js';
import { type Lobe, lobesOf } from '../../dsp/lobes.js';
import { clamp, wrap } from '../../dsp/units.js';
import { temporary } from '../../dsp/workspace.js';
import { aliasesAmong } from './aliases.js';
import type { Compression } from './compress.js';
import type { ToneGrid } from './tone-grid.js';

/** One of the unknowns that place a path. */
export interface Parameter {
  /** False where the data cannot tell the parameter, which then stays at zero. */
  isFree: boolean;
  /** The change of the parameter that makes a path look different. */
  cell: number;
  /** Where a search looks. */
  grid: Float64Array;
  /** The allowed value that stands for this one. */
  confine: (value: number) => number;
  /** Whether the ends of the grid are one and the same direction. */
  isCircular: boolean;
  /** False where no value has aliases: the other values at which a path looks much the same. */
  canAlias: boolean;
  aliasesOf: (value: number) => number[];
}

/** One factor of the separable model: how a path's delay, arrival or departure shows on tones or antennas. */
export interface Axis extends Parameter {
  /** Tones or antennas. */
  size: number;
  gridResponses: () => Float64Array;
  /**
   * Two rows for each value: the response, then its derivative. A planar array that is given `tilts` adds, after all of
   * these, a row for each value with the derivative by its tilt.
   */
  respond: (values: Float64Array, tilts?: Float64Array) => Float64Array;
}

const DELAY_POINTS_PER_CELL = 2;

const delayAxes = new WeakMap<Compression, Axis>();

/** Delay in nanoseconds from the middle of the window. */
export function delayAxis({ aliasShiftsNs, periodNs }: ToneGrid, compression: Compression): Axis {
  const { ratesRadPerNs, amplitudes, halfWidthNs, resolutionNs } = compression;
  const axis =
    delayAxes.get(compression) ??
    withGrid(halfWidthNs, DELAY_POINTS_PER_CELL, {
      size: amplitudes.length,
      isFree: amplitudes.length > 1,
      cell: resolutionNs,
      respond: (delaysNs) => kernels.rampsWithSlopes(delaysNs, ratesRadPerNs, amplitudes),
      confine: (delayNs) => clamp(delayNs, -halfWidthNs, halfWidthNs),
      canAlias: aliasShiftsNs.length > 0,
      aliasesOf: (delayNs) =>
        aliasShiftsNs.map((shiftNs) => wrap(delayNs + shiftNs, periodNs)).filter((ns) => Math.abs(ns) <= halfWidthNs),
    });
  delayAxes.set(compression, axis);
  return axis;
}

/** Without `aliasesOf`, they are looked for on the grid. */
type AxisParts = Pick<Axis, 'size' | 'isFree' | 'cell' | 'respond' | 'confine' | 'canAlias'> &
  Partial<Pick<Axis, 'isCircular' | 'aliasesOf'>>;

export function withGrid(reach: number, pointsPerCell: number, parts: AxisParts): Axis {
  const { size, isFree, cell, respond, confine, canAlias, isCircular = false } = parts;
  const steps = isFree ? Math.ceil((reach / cell) * pointsPerCell) : 0;
  const grid = new Float64Array(2 * steps + 1).map((_, n) => steps && reach * (n / steps - 1));
  const responses = withoutDerivatives(respond(grid), size).slice();
  const { aliasesOf = (value: number): number[] => aliasesOnGrid(axis, value) } = parts;
  const axis = {
    size,
    isFree,
    cell,
    grid,
    gridResponses: () => responses,
    respond,
    confine,
    isCircular,
    canAlias,
    aliasesOf,
  };
  return axis;
}

/** `value - other`, on a circle by the shorter way. */
export function apartOn({ isCircular, confine }: Parameter, value: number, other: number): number {
  return isCircular ? confine(value - other) : value - other;
}

export function aliasesOnGrid(axis: Axis, value: number): number[] {
  const { size, grid, respond } = axis;
  const lobes = lobesOnGrid(axis, respond(Float64Array.of(value)).subarray(0, 2 * size));
  const sideLobes = lobes.filter(({ at }) => Math.abs(apartOn(axis, at, value)) > grid[1] - grid[0]);
  return aliasesAmong(sideLobes, size ** 2);
}

/** Of a beam across one value per tone or antenna. Highest first. */
export function lobesOnGrid({ size, grid, gridResponses, isCircular }: Axis, values: Float64Array): Lobe[] {
  const powers = kernels.rowEnergies(kernels.innerProducts(gridResponses(), values, size), 1);
  return lobesOf(isCircular ? powers.subarray(0, -1) : powers, grid[0], grid[1] - grid[0], isCircular);
}

/** In place of a spread: V8 gives such a copy a shape of its own, and compiles the fit's loops anew for each shape. */
export function axisWith(axis: Axis, changes: Partial<Pick<Axis, 'gridResponses' | 'respond' | 'confine'>>): Axis {
  const { size, isFree, cell, grid, isCircular, canAlias, aliasesOf } = axis;
  const { gridResponses = axis.gridResponses, respond = axis.respond, confine = axis.confine } = changes;
  return { size, isFree, cell, grid, gridResponses, respond, confine, isCircular, canAlias, aliasesOf };
}

/** Every other row of what `respond` gives. */
export function withoutDerivatives(rows: Float64Array, size: number): Float64Array {
  const responses = temporary(rows.length / 2);
  for (let to = 0; to < responses.length; to += 2 * size) {
    for (let k = 0; k < 2 * size; k++) responses[to + k] = rows[2 * to + k];
  }
  return responses;
}
