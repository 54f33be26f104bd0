import type { SoundingLayout } from '../../channel/sounding.js';
import { energy } from '../../dsp/complex.js';
import { normalizeInPlace } from '../../dsp/vectors.js';
import { type AngleAxis, arrivalAxis, departureAxis } from './angle-axes.js';
import { type Axis, delayAxis } from './axes.js';
import { compress, type Compression, compressionFor } from './compress.js';
import { type DelayWindow, findDelayWindow } from './delay-window.js';
import { DELAY, type Problem, TILT } from './fit.js';
import { advance, type Channel } from './rows.js';
import { tapsOf } from './search.js';
import { type Tilt, tiltOf } from './tilt.js';
import { type ToneGrid, toneGridOf } from './tone-grid.js';

/** A channel made ready for fitting: scaled to a mean power of 1, centred on its delays, and compressed. */
export interface Scene extends Problem {
  axes: readonly [delay: Axis, arrival: AngleAxis, departure: AngleAxis, tilt: Tilt];
  layout: SoundingLayout;
  grid: ToneGrid;
  compression: Compression;
  /** What undoes the scaling and the centring. */
  scale: number;
  centreNs: number;
  /** Complex values in the whole channel, which is also its energy. */
  samples: number;
  /** What compression left out, which is taken for noise. */
  outsideEnergy: number;
  /** The channel's power at each delay of the search grid. */
  profile: Float64Array;
}

/** Single-precision input and the compression are exact to about this share of the power. */
const PRECISION = 1e-10;
/** Room for a path that a neighbour partly cancels. */
const MOST_OVER_PROFILE = 4;

export function sceneOf({ layout, rows: channel }: Channel, window?: DelayWindow): Scene {
  const grid = toneGridOf(layout.toneOffsetsHz);
  const { centreNs, halfWidthNs } = window ?? findDelayWindow(grid, channel);
  const compression = compressionFor(grid, halfWidthNs);
  const samples = channel.length / 2;
  const scale = Math.sqrt(energy(channel) / samples);
  const rows = compress(compression, advance(grid, channel, centreNs));
  normalizeInPlace(rows, Math.sqrt(energy(rows)) / scale);
  const arrival = arrivalAxis(layout);
  const axes = [delayAxis(grid, compression), arrival, departureAxis(layout), tiltOf(layout, arrival)] as const;
  const problem = { axes, rows, energy: energy(rows) };
  return Object.assign({}, problem, {
    profile: tapsOf(problem, rows).energies.map((atDelay) => atDelay / samples),
    layout,
    grid,
    compression,
    scale,
    centreNs,
    samples,
    outsideEnergy: Math.max(0, samples - problem.energy),
  });
}

/** Has the shape that `sceneOf` gives. A spread would not, for the reason at `axisWith`. */
export function sceneWith(scene: Scene, changes: Partial<Scene>): Scene {
  return Object.assign({}, scene, changes);
}

/** The least that the noise power can be: what lies outside the window, where there is no signal. */
export function noiseFloor({ rows, samples, outsideEnergy }: Scene): number {
  return outsideEnergy / Math.max(1, samples - rows.length / 2) + PRECISION;
}

/** The noise power, if all that `count` paths leave is noise. */
export function noiseLeft(scene: Scene, misfit: number, count: number): number {
  return (misfit + scene.outsideEnergy) / Math.max(1, scene.samples - count * unknownsPerPath(scene)) + PRECISION;
}

/** The most power that a path at this delay can have. Far more is the mark of paths that only cancel each other. */
export function mostPowerAt({ axes, profile }: Scene, delayNs: number): number {
  const { grid } = axes[DELAY];
  const nearest = Math.round((delayNs - grid[0]) / (grid[1] - grid[0])) || 0;
  let most = 0;
  for (let n = Math.max(0, nearest - 1); n <= nearest + 1 && n < grid.length; n++) most = Math.max(most, profile[n]);
  return MOST_OVER_PROFILE * most + PRECISION;
}

/** The most paths that leave half of the data to spare. */
export function mostPaths(scene: Scene): number {
  return Math.max(1, Math.floor(scene.rows.length / 4 / unknownsPerPath(scene)));
}

/** Of a level path, counted as complex numbers. */
function unknownsPerPath({ axes }: Problem): number {
  return 1 + axes.filter(({ isFree }, axis) => isFree && axis !== TILT).length / 2;
}
