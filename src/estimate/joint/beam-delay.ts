import { energy } from '../../dsp/complex.js';
import { argMax, sum } from '../../dsp/statistics.js';
import { clamp, dbToPower } from '../../dsp/units.js';
import { addScaledInPlace } from '../../dsp/vectors.js';
import { type Diffuse, diffuseOf, levelsOf, likelierLevels, PARTS } from './diffuse.js';
import { ARRIVAL, chainCount, DELAY, DEPARTURE, type Paths } from './fit.js';
import { scanOnsets } from './onset.js';
import type { Scene } from './scene.js';

export interface Delay {
  delayNs: number;
  sigmaNs: number;
}

const SCAN = { reachCells: 0.35, points: 101 };
const LEVEL_ROUNDS = 8;
/** The posterior is too narrow, as reflections are not Gaussian; the fit's own deviation can be far too wide. */
const POSTERIOR_WIDTHS = { least: 1.5, most: 4 };
/** Of the beam's power. */
const FIRST_TAIL_SHARE = 0.1;
/**
 * Likewise. One row cannot tell a precursor from an earlier onset, so its level is taken from the fit to all rows, less
 * what that fit leaves of its first guess where there is no precursor. A router's is some 10 dB above that.
 */
const PRECURSOR_SHARE = { leftOver: dbToPower(-42), most: dbToPower(-30) };

/**
 * The direct path's delay, as the posterior mean of the onset in a beam aimed at it. Reflections that
 * share its direction are the ones that bias its delay, and in the beam their level is measured on its own.
 */
export function delayInBeam(scene: Scene, direct: Paths, overall: Diffuse): Delay {
  const { compression, axes } = scene;
  const beam = beamTowards(scene, direct);
  const power = (energy(beam) * chainCount(scene)) / scene.samples;
  const stepNs = (2 * SCAN.reachCells * compression.resolutionNs) / (SCAN.points - 1);
  const onsetsNs = Float64Array.from(
    { length: SCAN.points },
    (_, i) => direct.parameters[DELAY][0] + (i - (SCAN.points - 1) / 2) * stepNs,
  );
  const tail = FIRST_TAIL_SHARE * power;
  const known = {
    noise: overall.levels[PARTS.noise],
    precursor: clamp(
      overall.levels[PARTS.precursor] - power * PRECURSOR_SHARE.leftOver,
      0,
      power * PRECURSOR_SHARE.most,
    ),
  };
  let diffuse = diffuseOf(compression, levelsOf({ ...known, shortTail: tail, middleTail: tail, longTail: tail }));
  let scan = scanOnsets(diffuse, beam, onsetsNs);
  for (let round = 0; round < LEVEL_ROUNDS; round++) {
    const best = argMax(scan.logLikelihoods);
    const residual = beam.slice();
    const response = axes[DELAY].respond(onsetsNs.subarray(best, best + 1));
    addScaledInPlace(residual, response, -scan.gains[2 * best], -scan.gains[2 * best + 1]);
    const levels = likelierLevels(diffuse, residual, onsetsNs[best]);
    [levels[PARTS.noise], levels[PARTS.precursor]] = [known.noise, known.precursor];
    diffuse = diffuseOf(compression, levels);
    scan = scanOnsets(diffuse, beam, onsetsNs);
  }
  const peak = Math.max(...scan.logLikelihoods);
  const weights = scan.logLikelihoods.map((logLikelihood) => Math.exp(logLikelihood - peak));
  const expected = (of: (onsetNs: number) => number): number =>
    sum(weights.map((weight, i) => weight * of(onsetsNs[i]))) / sum(weights);
  const delayNs = expected((onsetNs) => onsetNs);
  return { delayNs, sigmaNs: Math.sqrt(expected((onsetNs) => (onsetNs - delayNs) ** 2) + stepNs ** 2 / 12) };
}

/** The beam's delay is the better one. The fit's tells how far it can be trusted. */
export function reconciled(fitted: Delay, inBeam: Delay): Delay {
  const sigmaNs = clamp(
    fitted.sigmaNs,
    POSTERIOR_WIDTHS.least * inBeam.sigmaNs,
    POSTERIOR_WIDTHS.most * inBeam.sigmaNs,
  );
  return { delayNs: inBeam.delayNs, sigmaNs: Math.hypot(sigmaNs, (inBeam.delayNs - fitted.delayNs) / 2) };
}

/** One row of tones, with the noise power of one chain. */
function beamTowards({ axes, rows }: Scene, { parameters }: Paths): Float64Array {
  const [tones, rx, tx] = axes.map(({ size }) => size);
  const [arrival, departure] = [ARRIVAL, DEPARTURE].map((axis) => axes[axis].respond(parameters[axis]));
  const beam = new Float64Array(2 * tones);
  const weight = 1 / Math.sqrt(rx * tx);
  for (let r = 0, at = 0; r < 2 * rx; r += 2) {
    for (let s = 0; s < 2 * tx; s += 2, at += 2 * tones) {
      const re = arrival[r] * departure[s] - arrival[r + 1] * departure[s + 1];
      const im = arrival[r] * departure[s + 1] + arrival[r + 1] * departure[s];
      addScaledInPlace(beam, rows.subarray(at), weight * re, -weight * im);
    }
  }
  return beam;
}
