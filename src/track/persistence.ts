// A wall stays between client and anchor for a while, and the error that it causes does not average out over a track.
import { distanceM, type Position } from '../channel/site.js';
import { clamp, toRadians, wrap } from '../dsp/units.js';
import { PRIORS } from '../locate/priors.js';
import { arrivalResidualsM, seenAngleDeg, type Sighting, valuesOf } from '../locate/sightings.js';

/** The correlation between each anchor's successive residuals. It comes from their signs, so outliers count no more. */
export class Persistence {
  readonly #lastSigns = new Map<string, number>();
  #agreement = 0;
  #pairs = 0;

  /** How many successive points are worth one with independent errors: (1 + ρ) / (1 - ρ), for the correlation ρ. */
  get points(): number {
    const correlation = Math.sin(((Math.PI / 2) * this.#agreement) / (this.#pairs || 1));
    return clamp((1 + correlation) / (1 - correlation), 1, PRIORS.mostPersistence);
  }

  /** Takes the next point of the walk, and where the client is thought to be then. */
  note(sightings: readonly Sighting[], at: Position): void {
    const latesM = arrivalResidualsM(sightings, at);
    for (const [i, sighting] of sightings.entries()) {
      const { anchor, riseM, fullCircle, sinePeriod } = sighting;
      this.#add(`range ${anchor.name}`, valuesOf(sighting, 'rangeM')[0] - Math.hypot(distanceM(anchor, at), riseM));
      this.#add(`time ${anchor.name}`, latesM[i]);
      const [aoa, seen] = [valuesOf(sighting, 'aoaDeg')[0], seenAngleDeg(sighting, at)].map(toRadians);
      this.#add(
        `angle ${anchor.name}`,
        fullCircle ? Math.sin(aoa - seen) : wrap(Math.sin(aoa) - Math.sin(seen), sinePeriod),
      );
    }
  }

  #add(series: string, residual: number): void {
    if (Number.isNaN(residual)) return;
    const last = this.#lastSigns.get(series);
    this.#lastSigns.set(series, Math.sign(residual));
    if (last === undefined) return;
    this.#agreement += last * Math.sign(residual);
    this.#pairs++;
  }
}
