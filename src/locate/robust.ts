import type { Observation } from '../channel/observation.js';
import { LocbedError } from '../core/errors.js';
import { coveringSpread, gaussianFix } from './ellipse.js';
import type { Fix, FusionScene } from './fusion.js';
import { likelihoodOf, type Noise, TYPICAL_NOISE } from './likelihood.js';
import { climb, densestCell, explore } from './search.js';
import { searchRegion, type Sighting, sightingsOf, valuesOf } from './sightings.js';

/** The default fusion: the most likely position when any link may be obstructed or plain wrong, with its ellipse. */
export function fuseRobustly(
  observations: readonly Observation[],
  scene: FusionScene,
  noise: Noise = TYPICAL_NOISE,
): Required<Fix> {
  const sightings = sightingsOf(observations, scene);
  const shortfall = shortfallOf(sightings);
  if (shortfall) throw new LocbedError(`has ${shortfall}, and needs an angle with a range, or a second anchor`);
  const likelihood = likelihoodOf(sightings, scene, noise);
  const region = searchRegion(sightings, scene);
  const { cells } = explore(likelihood, region);
  const position = climb(likelihood, densestCell(cells), region);
  return gaussianFix(position, coveringSpread(cells, position));
}

/** What there is, in words, when it is too little for a position. Anchors on one spot count as one. */
export function shortfallOf(sightings: readonly Sighting[]): string | undefined {
  const spots = (quantity: 'rangeM' | 'aoaDeg'): number => {
    const measuring = sightings.filter((sighting) => valuesOf(sighting, quantity).length > 0);
    return new Set(measuring.map(({ anchor }) => `${anchor.xM} ${anchor.yM}`)).size;
  };
  const [ranges, angles] = [spots('rangeM'), spots('aoaDeg')];
  if (ranges + angles >= 2) return undefined;
  return ranges > 0 ? 'only a range from one anchor' : angles > 0 ? 'only an angle from one anchor' : 'no measurement';
}
