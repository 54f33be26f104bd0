// What a model says of the direct path: not one verdict, but each way in which that path may have come, with its odds.
import { hasUncalibratedAngles } from '../channel/sounding.js';
import { energy } from '../dsp/complex.js';
import { argMax, sum } from '../dsp/statistics.js';
import { toRadians } from '../dsp/units.js';
import { ARRIVAL, cellsApart2, DELAY } from './axis.js';
import { rxMisfit } from './chain-gains.js';
import { timeDirect } from './close-echoes.js';
import { directProbabilities } from './direct-path.js';
import { byAxis, type Covariances, inverseInformation } from './fisher.js';
import type { Wave } from './fit.js';
import { lobesOf, signatureOf } from './lobes.js';
import type { Model } from './models.js';
import { ANTENNAS, CLOSE_ECHOES, ROOM } from './priors.js';
import type { Scene } from './scene.js';

/** A wave that may be the direct path. */
export interface Contender {
  weight: number;
  wave: Wave;
  covariances: Covariances;
  /** Set where it is another contender on a side lobe of the array. */
  isAlias?: boolean;
}

const LEAST_WEIGHT = 1e-3;

/** Lists of contenders as one, each list with its probability. Likeliest first, and without the negligible. */
export function mixed(parts: [probability: number, contenders: () => Contender[]][]): Contender[] {
  const all = parts.flatMap(([probability, contenders]) =>
    probability < LEAST_WEIGHT ? [] : contenders().map((one) => ({ ...one, weight: one.weight * probability })),
  );
  const kept = all
    .sort((a, b) => b.weight - a.weight)
    .filter(({ weight }, rank) => rank === 0 || weight > LEAST_WEIGHT);
  const total = sum(kept.map(({ weight }) => weight));
  return kept.map((one) => ({ ...one, weight: one.weight / total || 1 }));
}

/**
 * The waves that may be the direct path, and the likeliest on every lobe that it may lie on. A blurred model is that of poor
 * hardware: its background already stands for all that can go wrong, and it has no other waves to take up its side lobes.
 */
export function contendersOf(scene: Scene, model: Model, { isBlurred = false } = {}): Contender[] {
  const { problem, fit, background } = model;
  const noise = model.noise / (background && !isBlurred ? ROOM.independentShare : 1);
  const covariances = inverseInformation(problem, fit, noise).map((block) => byAxis(problem, block));
  const sigmasNs = covariances.map((ofWave) => Math.sqrt(ofWave[DELAY][0]?.[0] ?? 0));
  const probabilities = directProbabilities(scene, fit.waves, sigmasNs);
  const all = fit.waves.map((wave, i) => ({ weight: probabilities[i], wave, covariances: covariances[i] }));
  const direct = argMax(probabilities);

  let onLobes = [all[direct]];
  if (background && !isBlurred) {
    const { delayNs, sigmaNs } = timeDirect(background, fit, direct, sigmasNs[direct]);
    onLobes = [
      { ...movedTo(all[direct], DELAY, [delayNs]), covariances: covariances[direct].with(DELAY, [[sigmaNs ** 2]]) },
    ];
  }
  for (const axis of [DELAY, ARRIVAL]) {
    const along = problem.axes[axis];
    if (along.cells.length === 0 || (axis === DELAY && !along.hasAliases)) continue;
    const signature = signatureOf(problem, fit, direct, axis);
    const lobes = lobesOf(along, signature, noise, axis === ARRIVAL);
    const own = lobes[argMax(lobes.map(({ place }) => -cellsApart2(along, place, fit.waves[direct].places[axis])))];
    if (!own) continue;
    if (axis === ARRIVAL) {
      // One tone cannot tell noise from the antennas' errors, and a blurred model does not try.
      const byNoise =
        isBlurred || scene.axes[DELAY].size === 1 ? 0 : (2 * model.noise * along.size) / energy(signature);
      onLobes = onLobes.map((one) => withHiddenAngleErrors(scene, model, one, own.misfit, byNoise));
    }
    if (!along.hasAliases && !isBlurred) continue;
    onLobes = onLobes.flatMap((one) =>
      lobes.map((lobe) => ({
        ...(lobe === own ? one : movedTo(one, axis, lobe.place)),
        weight: one.weight * lobe.weight,
        isAlias: axis === ARRIVAL && along.hasAliases && lobe !== own,
      })),
    );
  }
  return mixed([[1, () => all.toSpliced(direct, 1, ...onLobes)]]);
}

function movedTo(contender: Contender, axis: number, place: readonly number[]): Contender {
  return { ...contender, wave: { ...contender.wave, places: contender.wave.places.with(axis, place) } };
}

/**
 * Close echoes, and a slope of phase errors across the antennas, look like an angle and cannot show. The slope is taken to
 * be as large as the errors that do: the share `misfit` of the wave's signature that is no plane wave, beyond twice what
 * noise usually leaves.
 */
function withHiddenAngleErrors(
  scene: Scene,
  { gains, background }: Model,
  one: Contender,
  misfit: number,
  byNoise: number,
): Contender {
  const { ratesRad, size } = scene.axes[ARRIVAL];
  const beyondNoise = Math.max(0, misfit - byNoise) / (1 - misfit + 1e-9);
  const phaseVariance = hasUncalibratedAngles(scene.layout) ? toRadians(ANTENNAS.uncalibratedPhaseDeg) ** 2 / size : 0;
  // Half of an error's power is in its phase.
  const slopePower = (beyondNoise + (gains ? rxMisfit(gains) : 0)) / 2 + phaseVariance;
  const byEchoes = background ? CLOSE_ECHOES.cosineSigma ** 2 : 0;
  const arrival = one.covariances[ARRIVAL].map((row, k) =>
    row.with(k, row[k] + byEchoes + (slopePower * size) / energy(ratesRad[k])),
  );
  return { ...one, covariances: one.covariances.with(ARRIVAL, arrival) };
}
