import { evenSpacingWavelengths } from '../../channel/line-spacing.js';
import { isBroadsideLine, type SoundingLayout, wavelengthM } from '../../channel/sounding.js';
import { kernels } from '../../dsp/kernels.js';
import { type Lobe, lobesOf } from '../../dsp/lobes.js';
import { extent, mean } from '../../dsp/statistics.js';
import { clamp, toDegrees, toRadians, wrap } from '../../dsp/units.js';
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

export interface AngleAxis extends Axis {
  toDegrees(value: number): number;
  fromDegrees(angleDeg: number): number;
  sigmaDeg(value: number, sigma: number): number;
}

/** The standard deviation of an angle that could be anything from -90° to 90°. */
const UNKNOWN_SIGMA_DEG = 180 / Math.sqrt(12);
const GRID_POINTS_PER_CELL = { delay: 2, angle: 4 };

const delayAxes = new WeakMap<Compression, Axis>();

/** Delay in nanoseconds from the middle of the window. */
export function delayAxis({ aliasShiftsNs, periodNs }: ToneGrid, compression: Compression): Axis {
  const { ratesRadPerNs, amplitudes, halfWidthNs, resolutionNs } = compression;
  const axis =
    delayAxes.get(compression) ??
    withGrid(halfWidthNs, GRID_POINTS_PER_CELL.delay, {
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

export function arrivalAxis(layout: SoundingLayout): AngleAxis {
  const [xsM, ysM] = [0, 1].map((axis) => layout.rxPositionsM.map((position) => position[axis]));
  if (isBroadsideLine(layout)) return lineAxis(layout, ysM);
  return planeAxis(centredPhases(layout, xsM), centredPhases(layout, ysM));
}

export function departureAxis(layout: SoundingLayout): AngleAxis {
  return lineAxis(layout, layout.txOffsetsM);
}

/** Measured from the array's middle, a path's angle and its phase do not trade against each other. */
function centredPhases({ carrierHz }: SoundingLayout, positionsM: readonly number[]): Float64Array {
  const middleM = mean(positionsM);
  return Float64Array.from(positionsM, (positionM) => (2 * Math.PI * (positionM - middleM)) / wavelengthM(carrierHz));
}

/** The parameter is the sine of the angle, in which the phases are linear and end-fire is no special place. */
function lineAxis(layout: SoundingLayout, positionsM: readonly number[]): AngleAxis {
  const ratesRad = centredPhases(layout, positionsM);
  const size = ratesRad.length;
  const spacingRad = extent(ratesRad) / Math.max(1, size - 1);
  const isFree = spacingRad > 1e-6;
  const isEven = evenSpacingWavelengths(layout.carrierHz, positionsM) !== undefined;
  // Half a wavelength apart or more, the response repeats, and the fit must be free to pass from one end to the other.
  const period = isEven && spacingRad > 0.95 * Math.PI ? (2 * Math.PI) / spacingRad : undefined;
  const amplitudes = new Float64Array(size).fill(1);
  const angleDeg = (sine: number): number => toDegrees(Math.asin(clamp(sine, -1, 1)));
  const axis = withGrid(period ? period / 2 : 1, GRID_POINTS_PER_CELL.angle, {
    size,
    isFree,
    cell: Math.min(1, (2 * Math.PI) / (size * spacingRad)),
    respond: (sines) => kernels.rampsWithSlopes(sines, ratesRad, amplitudes),
    confine: (sine) => (period ? wrap(sine, period) : clamp(sine, -1, 1)),
    // The side lobes of an even line are low, and its repeats are exact, so that no data can choose among them.
    canAlias: isFree && !isEven,
  });
  return withUnits(axis, {
    toDegrees: angleDeg,
    fromDegrees: (degrees) => Math.sin(toRadians(degrees)),
    sigmaDeg(sine, sigma) {
      const seen = clamp(sine, -1, 1);
      return Math.min(UNKNOWN_SIGMA_DEG, (angleDeg(seen + sigma) - angleDeg(seen - sigma)) / 2);
    },
  });
}

/** The parameter is the angle in radians, over the full circle. */
function planeAxis(xRad: Float64Array, yRad: Float64Array): AngleAxis {
  const size = xRad.length;
  const respond = (anglesRad: Float64Array, tilts?: Float64Array): Float64Array => {
    const rows = temporary((tilts ? 6 : 4) * size * anglesRad.length);
    anglesRad.forEach((angleRad, path) => {
      const cos = Math.cos(angleRad);
      const sin = Math.sin(angleRad);
      const cosElevation = 1 - (tilts?.[path] ?? 0);
      const toTiltRow = 2 * size * (2 * anglesRad.length - path);
      for (let r = 0, at = 4 * size * path; r < size; r++, at += 2) {
        const levelPhase = xRad[r] * cos + yRad[r] * sin;
        const rate = cosElevation * (yRad[r] * cos - xRad[r] * sin);
        rows[at] = Math.cos(cosElevation * levelPhase);
        rows[at + 1] = Math.sin(cosElevation * levelPhase);
        rows[at + 2 * size] = -rate * rows[at + 1];
        rows[at + 2 * size + 1] = rate * rows[at];
        if (!tilts) continue;
        rows[at + toTiltRow] = levelPhase * rows[at + 1];
        rows[at + toTiltRow + 1] = -levelPhase * rows[at];
      }
    });
    return rows;
  };
  const axis = withGrid(Math.PI, GRID_POINTS_PER_CELL.angle, {
    size,
    isFree: true,
    cell: Math.min(0.5, (2 * Math.PI) / Math.hypot(extent(xRad), extent(yRad))),
    respond,
    confine: (angleRad) => wrap(angleRad, 2 * Math.PI),
    isCircular: true,
    canAlias: true,
  });
  return withUnits(axis, {
    toDegrees,
    fromDegrees: toRadians,
    sigmaDeg: (_, sigmaRad) => Math.min(2 * UNKNOWN_SIGMA_DEG, toDegrees(sigmaRad)),
  });
}

/** Without `aliasesOf`, they are looked for on the grid. */
type AxisParts = Pick<Axis, 'size' | 'isFree' | 'cell' | 'respond' | 'confine' | 'canAlias'> &
  Partial<Pick<Axis, 'isCircular' | 'aliasesOf'>>;

function withGrid(reach: number, pointsPerCell: number, parts: AxisParts): Axis {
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

function aliasesOnGrid(axis: Axis, value: number): number[] {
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

function withUnits(axis: Axis, units: Omit<AngleAxis, keyof Axis>): AngleAxis {
  return Object.assign(axis, units);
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
