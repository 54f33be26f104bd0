// The predicted errors of radios at a fixed set of places.
import { type Anchor, heightAboveM } from '../../channel/site.js';
import { toRadians } from '../../dsp/units.js';
import { placeOf } from '../../sim/room/walls.js';
import { linkErrors } from './link-errors.js';
import { type PlannedLink, predictErrorM } from './position-error.js';
import type { Place, Propagation, Way } from './propagation.js';
import type { RadioModel } from './radio-model.js';

export type Pose = Omit<Anchor, 'name'>;

/** A radio on the anchors that carry it. */
export interface Network {
  model: RadioModel;
  anchors: readonly Pose[];
}

export class Predictor {
  /** By an anchor's place. Walls cost the most, and neither the radio nor the heading changes them. */
  readonly #ways = new Map<string, Way[]>();

  constructor(
    readonly propagation: Propagation,
    readonly places: readonly Place[],
  ) {}

  /** By place: nothing where the anchor does not hear the client. */
  linksOf(model: RadioModel, anchor: Pose): (PlannedLink | undefined)[] {
    const key = `${anchor.xM} ${anchor.yM} ${anchor.zM}`;
    if (!this.#ways.has(key)) this.#ways.set(key, this.places.map(this.propagation.waysFrom(anchor)));
    const { spacingWavelengths } = model;
    // The loops over links are quicker when all their anchors have one shape.
    const place = placeOf(anchor);
    const facing = { x: Math.cos(toRadians(anchor.facingDeg)), y: Math.sin(toRadians(anchor.facingDeg)) };
    return this.#ways.get(key)!.map((way, i) => {
      const errors = linkErrors(model, way, this.propagation.conditions);
      if (!errors) return undefined;
      const { rangeSigmaM, sineSigma } = errors;
      return {
        rangeSigmaM,
        sineSigma,
        anchor: place,
        facing,
        riseM: heightAboveM(anchor, this.places[i]),
        spacingWavelengths,
      };
    });
  }

  /** By place, of the fix from these networks together: infinite where there is none. */
  errorsM(networks: readonly Network[]): number[] {
    const links = networks.flatMap(({ model, anchors }) => anchors.map((anchor) => this.linksOf(model, anchor)));
    return this.places.map((at, i) => {
      const heard = links.map((own) => own[i]).filter((link) => link !== undefined);
      return predictErrorM(heard, at, this.propagation.floor);
    });
  }
}
