// The few tracks that a live tracker holds possible. Costs are in nats: the fall of the logarithm of a probability.
import { added, inverse, quadraticForm } from '../dsp/spread.js';
import { sum } from '../dsp/statistics.js';
import type { Gaussian } from '../locate/fusion.js';
import { PRIORS } from '../locate/priors.js';
import type { LogDensity } from '../locate/search.js';
import type { Region } from '../locate/sightings.js';
import { Follower } from './follower.js';
import { type Mode, modesOf } from './modes.js';
import { heavyTailed } from './motion.js';
import { posteriorOf, pseudoMeasurement } from './pseudo-measurement.js';

const MOST_TRACKS = 5;
/** A new track starts at most this far behind: more than one stray point can make up, and less than two. */
const JUMP_NATS = 1.25 * PRIORS.strayPointNats;
const HOPELESS_NATS = 1.5 * JUMP_NATS;
/** Evidence fades by this factor at each point, so that no track leads for good on old grounds. */
const FADING = 0.97;
/** A place with less of the probability starts no track. */
const LEAST_MASS = 0.05;
/** In deviations: a track this near explains a place, and two tracks this near are one. */
const SIGMAS = { explained: 2, same: 1 };

interface Track {
  follower: Follower;
  /** Where it expected the client at the newest point, and where it then put it. */
  predicted: Gaussian;
  mode: Mode;
  /** The evidence against it, and the part of that which no error of the survey could explain. */
  nats: number;
  sureNats: number;
}

export class Rivals {
  /** The leader first. */
  #tracks: Track[] = [];

  /** Moves each track on to a point, and scores it by how well it foresaw the point's measurements. */
  advance(stepS: number, density: LogDensity, region: Region): void {
    const logs = this.#tracks.map((track) => {
      const predicted = track.follower.predict(stepS);
      const { cells, logEvidence } = posteriorOf(density, predicted, predicted, region);
      // The mean of two hills is neither. The other one can start a track of its own.
      const [mode] = modesOf(cells);
      track.follower.update(pseudoMeasurement(mode.cells, predicted));
      Object.assign(track, { predicted, mode });
      return logEvidence + Math.log(mode.mass);
    });
    this.#tracks.forEach((track, i) => {
      const misfit = Math.min(Math.max(...logs) - logs[i], PRIORS.strayPointNats);
      track.nats = FADING * track.nats + misfit;
      track.sureNats = FADING * track.sureNats + Math.max(0, misfit - PRIORS.leaningNats);
    });
  }

  /** Starts a track at each of these places that none explains, and keeps the best of all. */
  offer(modes: readonly Mode[]): void {
    const isNew = (mode: Mode): boolean => this.#tracks.every((one) => sigmasApart(one.mode, mode) > SIGMAS.explained);
    const started = modes
      .filter((mode) => mode.mass > LEAST_MASS && isNew(mode))
      .map((mode) => this.#start(mode, modes[0]));
    const ranked = [...this.#tracks, ...started].sort((a, b) => a.nats - b.nats);
    const kept: Track[] = [];
    for (const track of ranked) {
      const isTwin = kept.some(({ mode }) => sigmasApart(mode, track.mode) < SIGMAS.same);
      if (!isTwin && track.nats < ranked[0].nats + HOPELESS_NATS && kept.length < MOST_TRACKS) kept.push(track);
    }
    const leastSure = Math.min(...kept.map(({ sureNats }) => sureNats));
    this.#tracks = kept.map((one) => ({ ...one, nats: one.nats - kept[0].nats, sureNats: one.sureNats - leastSure }));
  }

  /** Where each track has the client, the leader first, and its probability if `worthOne` points count as one. */
  whereabouts(worthOne: number): { mode: Mode; share: number }[] {
    const odds = this.#tracks.map(({ sureNats }) => Math.exp(-sureNats / worthOne));
    return this.#tracks.map(({ mode }, i) => ({ mode, share: odds[i] / sum(odds) }));
  }

  /** It is charged the cheapest move there from any track, or a jump. */
  #start(mode: Mode, heaviest: Mode): Track {
    const track = { follower: new Follower(mode, this.#tracks.at(0)?.follower), predicted: mode, mode };
    if (this.#tracks.length === 0) {
      const nats = Math.log(heaviest.mass / mode.mass);
      return { ...track, nats, sureNats: Math.max(0, nats - PRIORS.leaningNats) };
    }
    const moves = this.#tracks.map(({ predicted, mode: own }) => {
      const expected = heavyTailed({ ...predicted, covarianceM2: added(predicted.covarianceM2, mode.covarianceM2) });
      return Math.min(JUMP_NATS, Math.max(0, expected(own.xM, own.yM, 0) - expected(mode.xM, mode.yM, 0)));
    });
    const cheapest = (cost: 'nats' | 'sureNats'): number =>
      Math.min(...this.#tracks.map((one, i) => one[cost] + moves[i]));
    return { ...track, nats: cheapest('nats'), sureNats: cheapest('sureNats') };
  }
}

function sigmasApart(a: Gaussian, b: Gaussian): number {
  return Math.sqrt(quadraticForm(inverse(added(a.covarianceM2, b.covarianceM2)), a.xM - b.xM, a.yM - b.yM));
}
