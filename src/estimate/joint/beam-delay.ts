import { energy } from '../../dsp/complex.js';
import { sum } from '../../dsp/statistics.js';
import { clamp, dbToPower } from '../../dsp/units.js';
import { type Beam, beamAtDirect } from './beam.js';
import { diffuseOf, partAt, PARTS } from './diffuse.js';
import type { Effort } from './effort.js';
import { chainCount, DELAY } from './fit.js';
import type { Stage } from './grow-diffuse.js';
import { scanOnsetsInRow } from './onset.js';
import { noiseFloor, type Scene } from './scene.js';

export interface Delay {
  delayNs: number;
  sigmaNs: number;
}

const SCAN = { reachCells: 0.3, points: 41 };
/**
 * The close echoes' power: a room's, or next to nothing. It is assumed, since most of it hides in the direct path, and a
 * fitted level comes out too low. An obstacle weakens the direct path but not the echoes, so they follow the rest of the
 * channel as well as the beam. Set on simulated rooms, offices and corridors, clear and obstructed.
 */
const CLOSE_ECHOES = [
  { ofBeam: 0.1, ofRest: 0.15, logPrior: 0 },
  { ofBeam: 0.001, ofRest: 0, logPrior: -5 },
];
/**
 * Of the beam's power. One row cannot tell a precursor from an earlier onset, so its level is taken from the fit to all
 * rows, less what that fit leaves of its first guess where there is no precursor. A router's is some 10 dB above that.
 */
const PRECURSOR_SHARE = { leftOver: dbToPower(-42), most: dbToPower(-30) };
/** The posterior is too narrow, as reflections are not Gaussian; the fit's own deviation can be far too wide. */
const POSTERIOR_WIDTHS = { least: 1.3, most: 4 };

/**
 * The direct path's delay in a stage whose fit gives it `fittedSigmaNs`. The reflections that bias it are those that
 * share its direction, and the fit's tail spreads them over all directions, so it is timed anew in a beam.
 */
export function directDelay(scene: Scene, stage: Stage, direct: number, fittedSigmaNs: number, effort: Effort): Delay {
  const fittedNs = stage.fit.parameters[DELAY][direct];
  const beam = beamAtDirect(scene, stage, direct);
  const { delayNs, sigmaNs } = posteriorOnset(scene, beam, stage.diffuse.levels, fittedNs);
  const fitWeight = effort.mostFitWeight / (1 + (fittedSigmaNs / sigmaNs) ** 2);
  const widthNs = clamp(fittedSigmaNs, POSTERIOR_WIDTHS.least * sigmaNs, POSTERIOR_WIDTHS.most * sigmaNs);
  return {
    delayNs: delayNs + fitWeight * (fittedNs - delayNs),
    sigmaNs: Math.hypot(widthNs, (delayNs - fittedNs) / 2),
  };
}

/** The mean and deviation of the beam's onset, over the onsets near `aroundNs` and the levels of close echoes. */
function posteriorOnset(scene: Scene, beam: Beam, fittedLevels: Float64Array, aroundNs: number): Delay {
  const { compression } = scene;
  const stepNs = (2 * SCAN.reachCells * compression.resolutionNs) / (SCAN.points - 1);
  const onsetsNs = new Float64Array(SCAN.points).map((_, i) => aroundNs + (i - (SCAN.points - 1) / 2) * stepNs);
  const power = (energy(beam.row) * chainCount(scene)) / scene.samples;
  const restPower = Math.max(0, chainCount(scene) * (1 - noiseFloor(scene)) - power);
  const levels = levelsInBeam(beam, power, fittedLevels);
  const logPosteriors = CLOSE_ECHOES.flatMap(({ ofBeam, ofRest, logPrior }) => {
    const diffuse = diffuseOf(compression, levels.with(PARTS.closeEchoes, ofBeam * power + ofRest * restPower));
    const logLikelihoods = scanOnsetsInRow(diffuse, beam.row, onsetsNs);
    return Array.from(logLikelihoods, (logLikelihood) => logLikelihood - diffuse.logDeterminant + logPrior);
  });
  const peak = Math.max(...logPosteriors);
  const weights = logPosteriors.map((logPosterior) => Math.exp(logPosterior - peak));
  const expected = (of: (onsetNs: number) => number): number =>
    sum(weights.map((weight, i) => weight * of(onsetsNs[i % SCAN.points]))) / sum(weights);
  const delayNs = expected((onsetNs) => onsetNs);
  return { delayNs, sigmaNs: Math.sqrt(expected((onsetNs) => (onsetNs - delayNs) ** 2) + stepNs ** 2 / 12) };
}

/** The fit's levels, with the echoes that are left in the beam added to its tail. */
function levelsInBeam({ echoes }: Beam, beamPower: number, fittedLevels: Float64Array): Float64Array {
  const levels = fittedLevels.slice();
  // In one row, gain errors are a part of the direct path's gain.
  levels[PARTS.gainErrors] = 0;
  levels[PARTS.precursor] = clamp(
    levels[PARTS.precursor] - beamPower * PRECURSOR_SHARE.leftOver,
    0,
    beamPower * PRECURSOR_SHARE.most,
  );
  for (const { lagNs, power } of echoes) levels[partAt(lagNs)] += power;
  return levels;
}
