// A fit climbs to the nearest peak of the likelihood. A path's aliases are the other peaks that it could be on.
import { energy } from '../../dsp/complex.js';
import { withWorkspace } from '../../dsp/workspace.js';
import { sigmaFromAliases } from './aliases.js';
import { apartOn } from './axes.js';
import { SETTLED } from './evidence.js';
import { ARRIVAL, type Fit, fitGains, perAxis, type Problem, residualRows, TILT } from './fit.js';
import { pathAt, selected } from './paths.js';
import { type Limits, refine } from './refine.js';
import { isTiltedRival, priceOfMove, tiltedStarts } from './tilted-rivals.js';

interface Rival {
  place: number[];
  /** By how much the cost rises if the path moves there and the others stay. */
  loss: number;
  /** That, over what the path explains where it is. */
  lostShare: number;
  /** The part of the loss that is for a less likely elevation. */
  price: number;
  /** Against the path's present place. */
  logOdds: number;
}

/** An alias starts next to its peak. */
const RIVAL_STEPS = 3;
/** The other paths have settled around a path's present place, so a rival that is only just behind may yet win. */
const TRIED = { perPath: 2, mostLostShare: 0.05, mostSweeps: 3 };

/** Refines, and moves each path to an alias where the whole fit is better. A whitened problem's noise is 1. */
export function refineAcrossAliases(
  problem: Problem,
  start: Fit,
  limits: Limits,
  noiseOf: (fit: Fit) => number = () => 1,
): Fit {
  let fit = refine(problem, start, limits);
  for (let sweep = 0; sweep < TRIED.mostSweeps; sweep++) {
    const before = fit;
    for (let path = 0; path < fit.count; path++) fit = withBestRival(problem, fit, path, limits, noiseOf(fit));
    if (fit === before) break;
  }
  return fit;
}

function withBestRival(problem: Problem, fit: Fit, path: number, limits: Limits, noise: number): Fit {
  let best = fit;
  let toBeat = fit.cost;
  const rivals = rivalsOf(problem, fit, path, limits.tolerance, noise);
  for (const { place, lostShare, price } of rivals.slice(0, TRIED.perPath)) {
    if (lostShare > TRIED.mostLostShare) break;
    const moved = perAxis((axis) => fit.parameters[axis].with(path, place[axis]));
    // Most trials lose, and would fill the workspace.
    const better = withWorkspace(() => {
      const start = fitGains(problem, moved, fit.ridges);
      const trial = start && refine(problem, start, limits);
      if (!trial || !(trial.cost + price < toBeat - limits.tolerance)) return undefined;
      return perAxis((axis) => trial.parameters[axis].slice());
    });
    if (!better) continue;
    best = fitGains(problem, better, fit.ridges) ?? best;
    toBeat = best.cost + price;
  }
  return best;
}

/** On each axis, the deviation from the chance that a path lies at one of its aliases, in white noise of this power. */
export function aliasSigmas(problem: Problem, fit: Fit, path: number, noise: number): number[] {
  const rivals = rivalsOf(problem, fit, path, SETTLED * noise, noise);
  return perAxis((axis) => {
    const aliases = rivals.map(({ place, logOdds }) => ({
      apart: apartOn(problem.axes[axis], place[axis], fit.parameters[axis][path]),
      logOdds,
    }));
    return sigmaFromAliases(aliases);
  });
}

/** Best first. */
function rivalsOf(problem: Problem, fit: Fit, path: number, tolerance: number, noise: number): Rival[] {
  if (!problem.axes.some(({ canAlias }) => canAlias)) return [];
  const own = perAxis((axis) => fit.parameters[axis][path]);
  // A tilted path's aliases in azimuth are among its tilted starts.
  const starts = problem.axes.flatMap(({ canAlias, aliasesOf }, axis) =>
    canAlias && !(axis === ARRIVAL && own[TILT] > 0) ? aliasesOf(own[axis]).map((value) => own.with(axis, value)) : [],
  );
  const canTilt = problem.axes[TILT].isFree;
  if (starts.length === 0 && !canTilt) return [];
  return withWorkspace(() => {
    const others = selected(fit, (other) => other !== path);
    const rows = fit.count > 1 ? residualRows(problem, others) : problem.rows;
    const alone = { axes: problem.axes, rows, energy: energy(rows) };
    const peakNear = (place: number[]): Fit | undefined => {
      const start = fitGains(alone, pathAt(place).parameters, fit.ridges.subarray(path, path + 1));
      return start && refine(alone, start, { maxSteps: RIVAL_STEPS, tolerance });
    };
    const ownPeak = peakNear(own);
    if (!ownPeak) return [];
    const explained = alone.energy - ownPeak.cost;
    const rivalAt = (start: number[]): Rival[] => {
      const peak = peakNear(start);
      if (!peak) return [];
      const place = perAxis((axis) => peak.parameters[axis][0]);
      const { price, costPerNat } = priceOfMove(problem, own, place, noise, explained);
      const loss = peak.cost - ownPeak.cost + price;
      return [{ place, loss, lostShare: loss / explained, price, logOdds: -loss / costPerNat }];
    };
    const tilted = (canTilt ? tiltedStarts(alone, own) : [])
      .flatMap(rivalAt)
      .filter(({ place, loss, price }) => isTiltedRival(problem, own, place, loss, price));
    return [...starts.flatMap(rivalAt), ...tilted].sort((a, b) => a.loss - b.loss);
  });
}
