import { EigenvalueDecomposition, Matrix, QrDecomposition } from 'ml-matrix';
import { bandwidthHz, shapeOf, type SoundingLayout } from '../channel/sounding.js';
import { energy } from '../dsp/complex.js';
import { Random } from '../dsp/random.js';
import { mean, median, quantile } from '../dsp/statistics.js';
import type { Reading } from './reading.js';
import { type Snapshot, SNAPSHOT_S } from './segments.js';
import { movingAverage, type TimeGrid, timeGrid } from './series.js';

/** The few independent ways in which a channel changes over one segment. */
export interface Components extends Pick<Reading, 'grid' | 'isMoving'> {
  /** Along orthogonal directions of the channel, so their powers add. */
  series: Float64Array[];
}

/** Room for two or three people, each with an arc in the complex plane, and for what the receiver adds. */
const MOST_COMPONENTS = 16;
const SUBSPACE_ROUNDS = 4;
/** A feature that changes by less than this only shows the rounding of single precision, */
const ROUNDING = 1e-5;
/** and so does a component with less than this share of a feature's power, or of the largest component's. */
const LEAST_SHARE = { ofFeature: 0.05, ofLargest: 1e-7 };
/** Neighbouring tones are averaged down to this many, but over no more than the width that keeps 100 ns of delay. */
const TONE_GROUPS = 8;
const WIDEST_GROUP_HZ = 2.5e6;
/** Increments are damped where they have more than this many times the power of the calmest quarter of the time, */
const CALM_RATIO = 1.8;
/** and are reported as movement when less than this is left of them. */
const MOVING_WEIGHT = 0.25;

/** Reduces aligned snapshots to their components, with body movement taken out. */
export function componentsOf(layout: SoundingLayout, snapshots: readonly Snapshot[]): Components {
  const grid = timeGrid(
    snapshots.map(({ timeS }) => timeS),
    SNAPSHOT_S,
  );
  const features = grid.resample(evenOutInPlace(snapshots.map(({ rows }) => featuresOf(layout, rows))));
  const weights = calmWeights(principalSeries(features), grid);
  dampInPlace(features, weights);
  const isMoving = Uint8Array.from(weights, (weight) => Number(weight < MOVING_WEIGHT));
  return { grid, isMoving, series: separate(principalSeries(features)) };
}

/**
 * A snapshot as real numbers. Each receive chain has its own gain control, so its level is set apart from its shape:
 * the steps of that control then take one feature, and leave the others clean.
 */
function featuresOf(layout: SoundingLayout, rows: Float64Array): Float64Array {
  const { tones, rx, tx } = shapeOf(layout);
  const groups = Math.min(tones, Math.max(TONE_GROUPS, Math.ceil(bandwidthHz(layout) / WIDEST_GROUP_HZ)));
  const chainLength = 2 * tx * groups;
  const features = new Float64Array(rx * (chainLength + 1));
  for (let row = 0, from = 0; row < rx * tx; row++) {
    for (let tone = 0; tone < tones; tone++) {
      const to = 2 * (row * groups + Math.floor((tone * groups) / tones));
      features[to] += rows[from++];
      features[to + 1] += rows[from++];
    }
  }
  for (let r = 0; r < rx; r++) {
    const chain = features.subarray(r * chainLength, (r + 1) * chainLength);
    const level = Math.sqrt(energy(chain));
    if (level > 0) for (let i = 0; i < chainLength; i++) chain[i] /= level;
    features[rx * chainLength + r] = level * Math.sqrt(groups / tones);
  }
  return features;
}

/** Scales each feature by its usual increment, so that the noise of a weak chain cannot hide the others. */
function evenOutInPlace(rows: Float64Array[]): Float64Array[] {
  const increments = new Float64Array(rows.length - 1);
  for (let i = 0; i < rows[0].length; i++) {
    for (let n = 1; n < rows.length; n++) increments[n - 1] = (rows[n][i] - rows[n - 1][i]) ** 2;
    const scale = 1 / Math.max(ROUNDING, Math.sqrt(mean(increments)));
    for (const row of rows) row[i] *= scale;
  }
  return rows;
}

/** The leading principal components of `[time, feature]` rows, each scaled to its energy, by subspace iteration. */
function principalSeries(rows: readonly Float64Array[]): Float64Array[] {
  const data = new Matrix(rows).center('column');
  const transposed = data.transpose();
  const random = new Random('components');
  const count = Math.min(MOST_COMPONENTS, data.columns, data.rows >> 3);
  let basis = Matrix.rand(data.rows, count, { random: () => random.normal() });
  for (let round = 0; round < SUBSPACE_ROUNDS; round++) {
    basis = new QrDecomposition(data.mmul(transposed.mmul(basis))).orthogonalMatrix;
  }
  const { values, vectors } = eigenpairsOfGram(transposed.mmul(basis));
  const series = basis.mmul(vectors);
  const least = Math.max(LEAST_SHARE.ofFeature * data.rows, LEAST_SHARE.ofLargest * Math.max(...values));
  return values.flatMap((value, k) =>
    value > least ? [Float64Array.from(series.getColumn(k), (sample) => sample * Math.sqrt(value))] : [],
  );
}

/** Of matrixᵀ · matrix, ascending. */
export function eigenpairsOfGram(matrix: Matrix): { values: number[]; vectors: Matrix } {
  const solved = new EigenvalueDecomposition(matrix.transpose().mmul(matrix), { assumeSymmetric: true });
  return { values: solved.realEigenvalues, vectors: solved.eigenvectorMatrix };
}

function incrementsOf(series: Float64Array): Float64Array {
  return series.map((value, n) => value - series[Math.max(0, n - 1)]);
}

/**
 * How much of each increment to keep. A chest moves a few components and a body all of them, so the median over the
 * components sees only the body.
 */
function calmWeights(series: readonly Float64Array[], { isGap, stepS }: TimeGrid): Float64Array {
  const measured = (values: Float64Array): Float64Array => values.filter((_, n) => !isGap[n]);
  const speeds = series.map((values) => {
    const squares = incrementsOf(values).map((increment) => increment ** 2);
    const usual = median(measured(squares));
    return squares.map((square) => square / usual);
  });
  const instants = Array.from(isGap, (_, n) => median(speeds.map((speed) => speed[n])));
  const reach = Math.ceil(SNAPSHOT_S / stepS);
  const activity = movingAverage(movingAverage(instants, reach), reach);
  const limit = CALM_RATIO * quantile(measured(activity), 0.25);
  return activity.map((level) => (level > limit ? limit / level : 1));
}

/**
 * Scales what is new in each sample by its weight. For a feature that drifts that is its increment, so the step that
 * a change of posture leaves goes too. For one that only jitters it is the value: damped increments would add up to drift.
 */
function dampInPlace(rows: Float64Array[], weights: Float64Array): void {
  for (let i = 0; i < rows[0].length; i++) {
    const level = mean(rows.map((row) => row[i]));
    const values = Float64Array.from(rows, (row) => row[i] - level);
    const memory = Math.max(0, 1 - energy(incrementsOf(values)) / (2 * energy(values) || 1));
    rows[0][i] = weights[0] * values[0];
    for (let n = 1; n < rows.length; n++) {
      rows[n][i] = memory * rows[n - 1][i] + weights[n] * (values[n] - memory * values[n - 1]);
    }
  }
}

/**
 * Turns the series so that their increments are uncorrelated. The principal components of several random walks are
 * close to sine waves, and would pass for slow breathing; turned this way they are random walks again.
 */
function separate(principal: readonly Float64Array[]): Float64Array[] {
  if (principal.length === 0) return [];
  const { vectors } = eigenpairsOfGram(new Matrix(principal.map(incrementsOf)).transpose());
  const turned = vectors.transpose().mmul(new Matrix([...principal]));
  return turned.to2DArray().map((values) => Float64Array.from(values));
}
