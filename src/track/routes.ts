// The routes that a walk can have taken over a grid of the floor, by the Viterbi algorithm. The grid is coarse, but it
// holds every position at once, so it needs no start and it keeps mirror images and aliases in view.
import { distanceM, type Position } from '../channel/site.js';
import { argMax, differences, median, sum } from '../dsp/statistics.js';
import { PRIORS } from '../locate/priors.js';
import { type Cell, type LogDensity, massOf, tile, type Tiling } from '../locate/search.js';
import type { Region } from '../locate/sightings.js';

const GRID = { squares: 600, finestStepM: 0.2 };
/** A square with less probability than this at every point is no part of the walk. */
const LEAST_MASS = 1e-3;

export interface Walk {
  /** In ascending order. */
  timesS: readonly number[];
  likelihoods: readonly LogDensity[];
  prior: LogDensity;
}

/** Costs are in nats: the fall of the logarithm of a probability. */
export class Routes {
  /** The likeliest route. At a jump it is cheaper to start afresh than to move there. */
  readonly route: (Position & { isJump: boolean })[];
  readonly paceMPerS: number;
  readonly stepM: number;
  readonly #grid: Tiling;
  /** By point and square, below the point's best square. */
  readonly #misfits: Float32Array[];
  readonly #priorNats: Float64Array;
  /** From each point to the next, the cost of moving one square. */
  #slopes: Float64Array;

  /** Zooms in on the part of the region that the walk can reach. */
  static within(region: Region, walk: Walk): Routes {
    const routes = new Routes(region, walk);
    const reached = routes.#reached(region);
    const areaOf = ({ minXM, maxXM, minYM, maxYM }: Region): number => (maxXM - minXM) * (maxYM - minYM);
    const isSharper = areaOf(reached) < areaOf(region) / 2 && routes.stepM > GRID.finestStepM;
    return isSharper ? Routes.within(reached, walk) : routes;
  }

  private constructor(region: Region, { timesS, likelihoods, prior }: Walk) {
    this.#grid = tile(region, GRID.squares);
    const { centres, stepXM, stepYM, blurM2 } = this.#grid;
    this.stepM = Math.max(stepXM, stepYM);
    this.#priorNats = Float64Array.from(centres, ({ xM, yM }) => -prior(xM, yM, blurM2));
    const logs = new Float64Array(centres.length);
    this.#misfits = likelihoods.map((likelihood) => {
      for (let k = 0; k < logs.length; k++) logs[k] = likelihood(centres[k].xM, centres[k].yM, 0, 2 * blurM2);
      const [peak, misfits] = [logs[argMax(logs)], new Float32Array(logs.length)];
      for (let k = 0; k < logs.length; k++) misfits[k] = Math.min(peak - logs[k], PRIORS.strayPointNats);
      return misfits;
    });
    // A first route with cheap moves follows a client of any speed, and tells its pace.
    const gapsS = differences(timesS);
    this.#slopes = gapsS.map(() => PRIORS.moveNats / 4);
    const loose = this.#likeliest();
    const lengthM = sum(gapsS.map((_, i) => distanceM(loose[i], loose[i + 1])));
    const movingS = gapsS.filter((gapS) => gapS > 0);
    this.paceMPerS = lengthM / (movingS.length * median(movingS)) || 0;
    this.#slopes = gapsS.map((gapS) => PRIORS.moveNats / (1 + (this.paceMPerS * gapS) / this.stepM));
    this.route = this.#likeliest();
  }

  /**
   * Where the client may be at a point, on any route that fits, if `worthOne` points count as one. The prior counts
   * once and a small misfit not at all, since they are the same at every point and would add up against a route.
   */
  whereabouts(worthOne: number): (point: number) => Cell[] {
    const costOf = (misfit: number): number => Math.max(0, misfit - PRIORS.leaningNats) / worthOne;
    const [before, after] = [false, true].map((backwards) => this.#sweep(costOf, { isLenient: true, backwards }));
    const logs = new Float64Array(this.#priorNats.length);
    return (i) => {
      for (let k = 0; k < logs.length; k++)
        logs[k] = -this.#priorNats[k] - before[i][k] - after[i][k] - this.#misfits[i][k];
      const peak = logs[argMax(logs)];
      const cells: Cell[] = [];
      this.#grid.centres.forEach(({ xM, yM }, k) => {
        const logDensity = logs[k] - peak;
        if (logDensity > -PRIORS.strayPointNats)
          cells.push({ xM, yM, sideM: this.stepM, logDensity, mass: Math.exp(logDensity) });
      });
      const total = massOf(cells);
      for (const cell of cells) cell.mass /= total;
      return cells;
    };
  }

  /** It is traced back from the end: mirror images tie, and each point's best square would hop between them. */
  #likeliest(): Routes['route'] {
    const arrivals = this.#sweep((misfit, k) => misfit + this.#priorNats[k], {});
    const route: Routes['route'] = [];
    const onward = new Float32Array(this.#priorNats.length);
    for (let i = arrivals.length - 1; i >= 0; i--) {
      const totals = onward.map((nats, k) => -nats - arrivals[i][k] - this.#misfits[i][k] - this.#priorNats[k]);
      const square = argMax(totals);
      route[i] = { ...this.#grid.centres[square], isJump: false };
      if (onward[square] >= PRIORS.jumpNats) route[i + 1].isJump = true;
      onward.fill(Infinity)[square] = 0;
      if (i > 0) this.#move(onward, this.#slopes[i - 1], false);
    }
    return route;
  }

  #reached(region: Region): Region {
    const box = { minXM: Infinity, maxXM: -Infinity, minYM: Infinity, maxYM: -Infinity };
    const cellsAt = this.whereabouts(1);
    for (let i = 0; i < this.#misfits.length; i++) {
      for (const { xM, yM, sideM } of cellsAt(i).filter(({ mass }) => mass > LEAST_MASS)) {
        box.minXM = Math.max(region.minXM, Math.min(box.minXM, xM - sideM));
        box.maxXM = Math.min(region.maxXM, Math.max(box.maxXM, xM + sideM));
        box.minYM = Math.max(region.minYM, Math.min(box.minYM, yM - sideM));
        box.maxYM = Math.min(region.maxYM, Math.max(box.maxYM, yM + sideM));
      }
    }
    return box;
  }

  /** By point and square, the cost of the cheapest way there from one end of the walk, without the point's own. */
  #sweep(costOf: (misfit: number, square: number) => number, { isLenient = false, backwards = false }): Float32Array[] {
    const count = this.#misfits.length;
    const arrivals = new Array<Float32Array>(count);
    const nats = new Float32Array(this.#priorNats.length);
    for (let n = 0; n < count; n++) {
      const i = backwards ? count - 1 - n : n;
      if (n > 0) this.#move(nats, this.#slopes[backwards ? i : i - 1], isLenient);
      arrivals[i] = nats.slice();
      const misfits = this.#misfits[i];
      for (let k = 0; k < nats.length; k++) nats[k] += costOf(misfits[k], k);
    }
    return arrivals;
  }

  /** Each square takes the cheapest way from any other. If lenient, the first square along each axis is free. */
  #move(nats: Float32Array, slope: number, isLenient: boolean): void {
    const { columns } = this.#grid;
    const rows = nats.length / columns;
    const spread = (first: number, stride: number, count: number): void => {
      for (let pass = 0, k = first, step = stride; pass < 2; pass++, k -= step, step = -step) {
        for (let n = 0, carried = Infinity; n < count; n++, k += step) {
          const own = nats[k];
          nats[k] = Math.min(own, isLenient ? carried : carried + slope);
          carried = Math.min(own, carried + slope);
        }
      }
    };
    let least = Infinity;
    for (let k = 0; k < nats.length; k++) least = Math.min(least, nats[k]);
    for (let row = 0; row < rows; row++) spread(row * columns, 1, columns);
    for (let column = 0; column < columns; column++) spread(column, columns, rows);
    for (let k = 0; k < nats.length; k++) nats[k] = Math.min(nats[k] - least, PRIORS.jumpNats);
  }
}
