// Arrival times in the link model. Each is a range plus the unknown sending time, which ties a point's links together.
import type { Anchor } from '../channel/site.js';
import type { Reading } from './arrivals.js';
import { rangeDensity, rangeWeight } from './densities.js';
import { PRIORS } from './priors.js';

/** A link with arrival times. `direct` and `echo` are the likelihoods of its two states from all else that it measured. */
export interface TimedLink {
  readonly anchor: Anchor;
  /** Rival pseudoranges, with weights that add up to 1. */
  readonly pseudoranges: readonly Reading[];
  readonly detourM2: number;
  slantM: number;
  direct: number;
  echo: number;
}

const MOST_REWEIGHTINGS = 4;
/** The climb ends when its next step would gain about this little. */
const SETTLED_NATS = 1e-3;

/**
 * Integrates the links' product over the sending time by Laplace's method, as its peak times its width. That is exact for
 * Gaussian errors, and leaves exact times an exact fix. The sending time counts as a length, like the pseudoranges.
 */
export class SendingTime {
  /** By link, the share of a blur of the position that does not merely shift all links alike. */
  readonly #blurShares: Float64Array;
  #blurM2 = 0;
  #slackM2 = 0;
  /** Left by `#logLikelihood`: the step towards the peak, and the inverse square of its width. */
  #stepM = 0;
  #precision = 0;

  constructor(readonly links: readonly TimedLink[]) {
    this.#blurShares = new Float64Array(links.length);
  }

  /** The links must have been weighed at this position. */
  logIntegral(xM: number, yM: number, blurM2: number, slackM2: number): number {
    this.#shareBlur(xM, yM, blurM2, slackM2);
    // Any link may be late or wild, so there may be several peaks: the climb starts from the most credible link.
    let sentM = 0;
    let log = -Infinity;
    for (const { pseudoranges, slantM } of this.links) {
      const startM = pseudoranges[0].value - slantM;
      const own = this.#logLikelihood(startM);
      if (own <= log) continue;
      log = own;
      sentM = startM + this.#stepM;
    }
    for (let round = 0; round < MOST_REWEIGHTINGS; round++) {
      log = this.#logLikelihood(sentM);
      if (this.#stepM ** 2 * this.#precision < SETTLED_NATS) break;
      sentM += this.#stepM;
    }
    return log + Math.log((2 * Math.PI) / this.#precision) / 2;
  }

  #shareBlur(xM: number, yM: number, blurM2: number, slackM2: number): void {
    const { links } = this;
    let meanX = 0;
    let meanY = 0;
    for (const { anchor, slantM } of links) {
      meanX += (xM - anchor.xM) / (slantM + 1e-9) / links.length;
      meanY += (yM - anchor.yM) / (slantM + 1e-9) / links.length;
    }
    for (let i = 0; i < links.length; i++) {
      const { anchor, slantM } = links[i];
      const slopeX = (xM - anchor.xM) / (slantM + 1e-9) - meanX;
      const slopeY = (yM - anchor.yM) / (slantM + 1e-9) - meanY;
      const curvature = (blurM2 + slackM2) / (slantM * slantM + blurM2 + slackM2 + 1e-12);
      this.#blurShares[i] = slopeX * slopeX + slopeY * slopeY + curvature;
    }
    this.#blurM2 = blurM2;
    this.#slackM2 = slackM2;
  }

  #logLikelihood(sentM: number): number {
    const wild = PRIORS.wildShare / PRIORS.wildSpanM;
    let log = 0;
    let product = 1;
    let pullM = 0;
    let weights = 0;
    let precision = 0;
    for (let i = 0; i < this.links.length; i++) {
      const { pseudoranges, slantM, detourM2, direct, echo } = this.links[i];
      const slackM2 = this.#slackM2 * this.#blurShares[i];
      let total = wild * (direct + echo);
      let ownPullM = 0;
      let ownWeights = 0;
      let ownPrecision = total / PRIORS.wildSpanM ** 2;
      for (let k = 0; k < pseudoranges.length; k++) {
        const { weight, value, variance } = pseudoranges[k];
        const errorM = value - slantM - sentM;
        const earlyM2 = variance + this.#blurM2 * this.#blurShares[i];
        const lateM2 = earlyM2 + detourM2;
        const onTime = weight * direct * rangeDensity(errorM, earlyM2, earlyM2, slackM2);
        const late = weight * echo * rangeDensity(errorM, earlyM2, lateM2, slackM2);
        const pull =
          onTime * rangeWeight(errorM, earlyM2 + slackM2, earlyM2 + slackM2) +
          late * rangeWeight(errorM, earlyM2 + slackM2, lateM2 + slackM2);
        total += onTime + late;
        ownPullM += pull * errorM;
        ownWeights += pull;
        ownPrecision += onTime / earlyM2 + late / lateM2;
      }
      pullM += ownPullM / total;
      weights += ownWeights / total;
      precision += ownPrecision / total;
      product *= total;
      if (product > 1e-200 && product < 1e200) continue;
      log += Math.log(product);
      product = 1;
    }
    this.#stepM = pullM / weights || 0;
    this.#precision = precision;
    return log + Math.log(product);
  }
}
