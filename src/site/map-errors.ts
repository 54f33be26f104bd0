// From the errors at known points to a map: each place takes the median and the spread of its nearest errors.
import type { ErrorMap } from '../channel/error-map.js';
import { spreadEvenly } from '../channel/subset.js';
import { extent, median, robustSigma } from '../dsp/statistics.js';
import type { ErrorSample } from './model.js';

export const NEIGHBOURS = 15;
/** Keeps a map of exact measurements from being too sharp to search. */
export const LEAST_SPREAD = { rangeM: 0.02, aoaDeg: 0.2 };
/**
 * A place's spread adds three parts in squares. Its neighbours' own scatter comes first. So few may agree by chance, so
 * the anchor's usual local scatter counts too. And `strangeM` from the nearest known point, errors are as unsure as they
 * are over the whole floor.
 */
const SPREAD = { ownShare: 0.8, usualShare: 0.5, strangeM: 4 };
const GRID = { stepM: 0.5, marginM: 4, mostNodes: 16_000 };
/** The usual local scatter is the median over this many of the known points. */
const PROBES = 100;

export function mapErrors(samples: readonly ErrorSample[], leastSpread: number): ErrorMap {
  const [xsM, ysM, errors] = [0, 1, 2].map((part) => Float64Array.from(samples, (sample) => sample[part]));
  const around = neighbourhoods(xsM, ysM, errors);
  const usual = median(spreadEvenly(samples, PROBES).map(([xM, yM]) => robustSigma(around(xM, yM).errors)));
  const overall = robustSigma(errors);

  const [widthM, depthM] = [xsM, ysM].map((valuesM) => extent(valuesM) + 2 * GRID.marginM);
  const stepM = Math.max(GRID.stepM, Math.sqrt((widthM * depthM) / GRID.mostNodes), (widthM + depthM) / GRID.mostNodes);
  const [columns, rows] = [widthM, depthM].map((lengthM) => Math.ceil(lengthM / stepM) + 1);
  const [leftM, bottomM] = [xsM, ysM].map((valuesM) => valuesM.reduce((a, b) => Math.min(a, b)) - GRID.marginM);
  const biases: number[] = [];
  const spreads: number[] = [];
  for (let node = 0; node < columns * rows; node++) {
    const near = around(leftM + (node % columns) * stepM, bottomM + Math.floor(node / columns) * stepM);
    const strange = (overall * near.awayM) / SPREAD.strangeM;
    biases.push(median(near.errors));
    spreads.push(
      Math.hypot(SPREAD.ownShare * robustSigma(near.errors), SPREAD.usualShare * usual, strange, leastSpread),
    );
  }
  return { originM: [leftM, bottomM], stepM, columns, rows, biases, spreads };
}

/** Gives the errors nearest to a place, in an array that the next call overwrites, and the distance to the nearest. */
function neighbourhoods(
  xsM: Float64Array,
  ysM: Float64Array,
  errors: Float64Array,
): (xM: number, yM: number) => { errors: Float64Array; awayM: number } {
  const nearest = new Float64Array(Math.min(NEIGHBOURS, errors.length));
  const distancesM2 = new Float64Array(nearest.length);
  let last = { xM: 0, yM: 0, reachM: Infinity };
  return (xM, yM) => {
    // The last place's neighbours lie within this reach, so most errors need no closer look.
    distancesM2.fill((last.reachM + Math.hypot(xM - last.xM, yM - last.yM) + 0.001) ** 2);
    for (let i = 0; i < errors.length; i++) {
      const distanceM2 = (xsM[i] - xM) ** 2 + (ysM[i] - yM) ** 2;
      let rank = nearest.length - 1;
      if (distanceM2 >= distancesM2[rank]) continue;
      for (; rank > 0 && distancesM2[rank - 1] > distanceM2; rank--) {
        distancesM2[rank] = distancesM2[rank - 1];
        nearest[rank] = nearest[rank - 1];
      }
      distancesM2[rank] = distanceM2;
      nearest[rank] = errors[i];
    }
    last = { xM, yM, reachM: Math.sqrt(distancesM2[nearest.length - 1]) };
    return { errors: nearest, awayM: Math.sqrt(distancesM2[0]) };
  };
}
