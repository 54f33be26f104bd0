import type { Position } from '../../channel/site.js';
import type { Fix } from '../../locate/fusion.js';
import { LiveTracker } from '../../track/live.js';
import type { FusionInput } from '../estimation/fusion.js';

const TRAIL_FIXES = 30;

/** The fixes of one radio, or of several together, and the latest of them as a trail. */
export class Trace {
  trail: Position[] = [];
  #tracker: LiveTracker | undefined;

  /**
   * The error levels stay as the links state them. Fitted ones would grow around a bad link and excuse it, and a fit
   * would hold up the captures.
   */
  track({ observations, scene }: FusionInput, endMs: number): Fix {
    this.#tracker ??= new LiveTracker(scene, { fitsNoise: false });
    return this.add(this.#tracker.next({ timeS: endMs / 1000, observations }));
  }

  add(fix: Fix): Fix {
    this.trail = [...this.trail, { xM: fix.xM, yM: fix.yM }].slice(-TRAIL_FIXES);
    return fix;
  }
}
