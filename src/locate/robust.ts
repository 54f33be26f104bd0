import type { Observation } from '../channel/observation.js';
import { distanceM, type Position } from '../channel/site.js';
import { LocbedError } from '../core/errors.js';
import { centreOfMass, coveringSpread, gaussianFix } from './ellipse.js';
import type { Fix, FusionScene, Noise } from './fusion.js';
import { likelihoodOf } from './link-model.js';
import { presumedNoise } from './noise.js';
import { type Cell, climb, densestCell, explore, product } from './search.js';
import { measurementCount, searchRegion, type Sighting, sightingsOf, valuesOf } from './sightings.js';
import { onFloor, sitePrior } from './site-prior.js';
import { hasArrivalTime } from './transmissions.js';

/** The peak is the fix unless its expected error is more than this many times the least. */
const PEAK_ALLOWANCE = 1.05;
const MEDIAN_STEPS = 12;

/** The default fusion: the position and its ellipse, when any link may be obstructed or plain wrong. */
export function fuseRobustly(observations: readonly Observation[], scene: FusionScene, noise?: Noise): Required<Fix> {
  const sightings = sightingsOf(observations, scene);
  requireEnough(sightings, 'has');
  const likelihood = likelihoodOf(sightings, noise ?? presumedNoise([sightings]));
  const region = searchRegion(sightings, scene);
  const { cells } = explore(product(likelihood, sitePrior(sightings, scene)), region);
  const peak = onFloor(scene, climb(likelihood, densestCell(cells), region));
  // Two measurements leave nothing to weigh: the fix is where they meet.
  const position =
    measurementCount(sightings) === 2 ? peak : safest(cells, peak, onFloor(scene, geometricMedian(cells)));
  return gaussianFix(position, coveringSpread(cells, position));
}

/** The peak is exact on exact data. The median is the better bet when the peak has rivals or a long tail. */
function safest(cells: readonly Cell[], peak: Position, median: Position): Position {
  return expectedErrorM(cells, peak) <= PEAK_ALLOWANCE * expectedErrorM(cells, median) ? peak : median;
}

function expectedErrorM(cells: readonly Cell[], at: Position): number {
  return cells.reduce((total, cell) => total + cell.mass * distanceM(cell, at), 0);
}

/** The position with the least expected error, by Weiszfeld's iteration. */
function geometricMedian(cells: readonly Cell[]): Position {
  let median = centreOfMass(cells);
  for (let step = 0; step < MEDIAN_STEPS; step++) {
    const { xM, yM } = median;
    median = centreOfMass(
      cells,
      (cell) => cell.mass / Math.sqrt((cell.xM - xM) ** 2 + (cell.yM - yM) ** 2 + cell.sideM ** 2 / 6),
    );
  }
  return median;
}

export function requireEnough(sightings: readonly Sighting[], subject: string): void {
  if (measurementCount(sightings) >= 2) return;
  const timing = sightings.filter(({ observations }) => observations.some(hasArrivalTime));
  if (timing.length > 0) {
    const found =
      timing.length > 1 && timing.some(({ pseudoranges }) => pseudoranges.length === 0)
        ? 'arrival times that are too far apart to be of one transmission'
        : `arrival times from only ${measurementCount(timing.map((one) => ({ ...one, observations: [] }))) > 0 ? 'two places' : 'one place'}`;
    throw new LocbedError(
      `${subject} ${found}, and needs them from three anchors, or from two with an angle or a range`,
    );
  }
  const has = (quantity: 'rangeM' | 'aoaDeg'): boolean => sightings.some((one) => valuesOf(one, quantity).length > 0);
  const found = has('rangeM')
    ? 'only ranges from one place'
    : has('aoaDeg')
      ? 'only angles from one place'
      : 'no measurement';
  throw new LocbedError(`${subject} ${found}, and needs an angle with a range, or a second anchor`);
}
