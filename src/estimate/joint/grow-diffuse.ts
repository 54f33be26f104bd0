import { argMax } from '../../dsp/statistics.js';
import { clamp, dbToPower } from '../../dsp/units.js';
import { type AntennaErrors, likelierAntennaErrors, noAntennaErrors, withoutAntennaErrors } from './antenna-errors.js';
import { axisWith } from './axes.js';
import { type Diffuse, diffuseOf, levelsOf, likelierLevels, PARTS, whitened } from './diffuse.js';
import { chooseDirect, couldBeDirect } from './direct-path.js';
import type { Effort } from './effort.js';
import { detectionThreshold, logEvidence, ridgesFor, SETTLED } from './evidence.js';
import { chainCount, DELAY, type Fit, fitGains, type Paths, type Problem, residualRows } from './fit.js';
import { scanOnsets } from './onset.js';
import { joined, pathAt, powersOf } from './paths.js';
import { refineAcrossAliases } from './rivals.js';
import { mostPaths, noiseFloor, type Scene, sceneWith } from './scene.js';
import { batchSize, bestDirection, findCandidates } from './search.js';

/** One account of a channel: some paths, and diffuse parts for the rest. */
export interface Stage {
  diffuse: Diffuse;
  antennaErrors: AntennaErrors;
  /** Without those errors, and whitened against `diffuse`. */
  problem: Problem;
  fit: Fit;
  direct: number;
  logEvidence: number;
  hasCredibleDirect: boolean;
}

/** Growth ends once the evidence has fallen this far from its best. */
const HOPELESS_NATS = 15;
const ONSETS_PER_CELL = 8;
const MOST_DRIFT_CELLS = 0.3;
/** Against the whole channel. Noise and tail come on top of what is measured. */
const FIRST_LEVELS_DB = { noise: -40, gainErrors: -30, precursor: -20, tail: -15 };
/** Against the direct path: what is stronger is not the hardware's doing, and must be fitted as a path. */
const MOST_PRECURSOR_DB = -15;

/**
 * Accounts of the channel with more and more paths, from the direct one alone. `strongest` is the best single path in
 * white noise.
 */
export function growAgainstDiffuse(scene: Scene, strongest: Fit, effort: Effort): Stage[] {
  const limit = Math.min(effort.mostBesideTail, mostPaths(scene));
  const threshold = detectionThreshold(scene);
  const stages: Stage[] = [];
  for (let stage = firstStage(scene, strongest, effort); stage;) {
    stages.push(stage);
    const { problem, fit, logEvidence } = stage;
    const isHopeless = stages.some((earlier) => earlier.logEvidence > logEvidence + HOPELESS_NATS);
    if (isHopeless || fit.count >= limit || stages.length >= effort.stages) break;
    const added = findCandidates(problem, residualRows(problem, fit), batchSize(fit.count, limit))
      .filter(({ energy }, rank) => energy > threshold * (rank === 0 ? effort.leniency : 1))
      .map(({ parameters }) => pathAt(parameters));
    if (added.length === 0) break;
    const grown = refitIn(scene, problem, joined(fit, ...added), effort.steps + 1);
    stage = grown && settle(scene, grown, stage, effort);
  }
  return stages;
}

/** Finds the onset under levels that allow for poor hardware, so that a precursor does not pass for the direct path. */
function firstStage(scene: Scene, strongest: Fit, effort: Effort): Stage | undefined {
  const { compression, axes } = scene;
  const [delay, arrival, departure, tilt] = axes;
  const { cell, confine } = delay;
  const tail = (strongest.misfit / scene.samples + dbToPower(FIRST_LEVELS_DB.tail)) / 2;
  const diffuse = diffuseOf(
    compression,
    levelsOf({
      noise: noiseFloor(scene) + dbToPower(FIRST_LEVELS_DB.noise),
      gainErrors: dbToPower(FIRST_LEVELS_DB.gainErrors),
      precursor: dbToPower(FIRST_LEVELS_DB.precursor),
      // The close echoes stay at zero here: on measured channels they can absorb the direct path itself.
      shortTail: tail,
      longTail: tail,
    }),
  );
  const lastNs = confine(strongest.parameters[DELAY][0] + cell / 2);
  const count = 1 + Math.floor(((lastNs + compression.halfWidthNs) / cell) * ONSETS_PER_CELL);
  const onsetsNs = Float64Array.from({ length: count }, (_, i) => lastNs - (i * cell) / ONSETS_PER_CELL);
  const { logLikelihoods, gains } = scanOnsets(diffuse, scene.rows, onsetsNs);
  const best = argMax(logLikelihoods);
  const onsetNs = onsetsNs[best];
  const chainGains = gains.subarray((best * gains.length) / count, ((best + 1) * gains.length) / count);
  const { angles, gain } = bestDirection(scene, chainGains);
  const direct = pathAt([onsetNs, ...angles], Float64Array.of(gain.re, gain.im));

  // Left free, a direct path that is weak beside the tail can drift off ahead of the channel.
  const near = (delayNs: number): number =>
    clamp(delayNs, onsetNs - MOST_DRIFT_CELLS * cell, onsetNs + MOST_DRIFT_CELLS * cell);
  const held = sceneWith(scene, { axes: [axisWith(delay, { confine: near }), arrival, departure, tilt] });
  const before = { diffuse, antennaErrors: noAntennaErrors(scene) };
  const stage = settle(held, direct, before, { ...effort, rounds: effort.rounds + 1 });
  if (!stage) return undefined;
  stage.problem.axes = [axisWith(stage.problem.axes[DELAY], { confine }), arrival, departure, tilt];
  return stage;
}

/** Fits the antennas' errors, the levels and the paths in turn, with the onset at the direct path. */
function settle(
  given: Scene,
  start: Paths,
  before: Pick<Stage, 'diffuse' | 'antennaErrors'>,
  effort: Effort,
): Stage | undefined {
  let { diffuse, antennaErrors } = before;
  let [scene, paths] = [given, start];
  for (let round = 1; ; round++) {
    const direct = chooseDirect(scene, paths);
    const onsetNs = paths.parameters[DELAY][direct];
    if (effort.fitsAntennaErrors) {
      const corrected = whitened(withoutAntennaErrors(given, antennaErrors), diffuse, onsetNs);
      antennaErrors = likelierAntennaErrors(corrected, paths, direct, antennaErrors);
      scene = withoutAntennaErrors(given, antennaErrors);
    }
    const levels = likelierLevels(diffuse, residualRows(scene, paths), onsetNs);
    diffuse = diffuseOf(scene.compression, withinLimits(scene, levels, powersOf(paths)[direct], effort));
    const problem = whitened(scene, diffuse, onsetNs);
    const fit = refitIn(scene, problem, paths, effort.steps);
    if (!fit) return undefined;
    paths = fit;
    if (round < effort.rounds) continue;
    const evidence = logEvidence(problem, fit) - chainCount(scene) * diffuse.logDeterminant - antennaErrors.occamNats;
    const after = chooseDirect(scene, fit);
    const hasCredibleDirect = couldBeDirect(scene, fit.parameters[DELAY][after], powersOf(fit)[after]);
    return { diffuse, antennaErrors, problem, fit, direct: after, logEvidence: evidence, hasCredibleDirect };
  }
}

function withinLimits(scene: Scene, levels: Float64Array, directPower: number, effort: Effort): Float64Array {
  levels[PARTS.noise] = Math.max(levels[PARTS.noise], noiseFloor(scene));
  levels[PARTS.gainErrors] = Math.min(levels[PARTS.gainErrors], directPower * dbToPower(effort.mostGainErrorsDb));
  levels[PARTS.precursor] = Math.min(levels[PARTS.precursor], directPower * dbToPower(MOST_PRECURSOR_DB));
  return levels;
}

function refitIn(scene: Scene, problem: Problem, paths: Paths, steps: number): Fit | undefined {
  const start = fitGains(problem, paths.parameters, ridgesFor(scene, paths));
  return start && refineAcrossAliases(problem, start, { maxSteps: steps, tolerance: SETTLED });
}
