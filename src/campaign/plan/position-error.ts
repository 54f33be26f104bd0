// From the errors of a place's links to the error of its fix.
import { sinePeriod } from '../../channel/line-spacing.js';
import { nearestOnFloor } from '../../channel/outline.js';
import { type Bounds, distanceM, type Position } from '../../channel/site.js';
import { added, applied, inverse, outer, type Spread } from '../../dsp/spread.js';
import { clamp, wrap } from '../../dsp/units.js';
import { PRIORS } from '../../locate/priors.js';
import type { LinkErrors } from './link-errors.js';

/** An anchor that hears the client. */
export interface PlannedLink extends LinkErrors {
  anchor: Position;
  /** The unit vector of its broadside. */
  facing: { x: number; y: number };
  riseM: number;
  spacingWavelengths: number;
}

/** A rival place fits every link, so it is sought among the look-alikes of only this many. */
const RIVAL_LINKS = 2;
const RIVAL_STEPS = 5;
/** A rival with this χ² would win once in a million. */
const HOPELESS_MISFIT = 100;

/** What a link would measure of a client at a place, without error, and how that changes along x and y. */
function viewOf({ anchor, facing, riseM, rangeSigmaM, sineSigma }: PlannedLink, at: Position) {
  const dxM = at.xM - anchor.xM || 1e-9;
  const dyM = at.yM - anchor.yM;
  const planM = Math.sqrt(dxM * dxM + dyM * dyM);
  const slantM = Math.sqrt(planM * planM + riseM * riseM);
  const outX = dxM / planM;
  const outY = dyM / planM;
  const ahead = outX * facing.x + outY * facing.y;
  const left = outY * facing.x - outX * facing.y;
  // Under an anchor and at end-fire the slopes vanish, and the curvature takes over within one deviation.
  const rangeSlope = Math.min(1, Math.max(planM / slantM, Math.sqrt(rangeSigmaM / (2 * slantM))));
  const across = (Math.min(1, Math.max(Math.abs(ahead), Math.sqrt(sineSigma / 2))) * (ahead < 0 ? -1 : 1)) / slantM;
  const along = (left * riseM * riseM) / (slantM * slantM * slantM);
  return {
    planM,
    ahead,
    rangeM: slantM,
    rangeX: rangeSlope * outX,
    rangeY: rangeSlope * outY,
    sine: (left * planM) / slantM,
    sineX: along * outX - across * outY,
    sineY: along * outY + across * outX,
  };
}

type View = ReturnType<typeof viewOf>;

function informationIn(view: View, { rangeSigmaM, sineSigma }: LinkErrors): Spread {
  return added(
    outer(view.rangeX, view.rangeY, 1 / rangeSigmaM ** 2),
    outer(view.sineX, view.sineY, 1 / sineSigma ** 2),
  );
}

/** A link's Fisher information, without an angle from behind its array, which a mirror image may spoil. */
export function safeInformation(link: PlannedLink, at: Position): Spread {
  const view = viewOf(link, at);
  return informationIn(view, view.ahead < 0 ? { ...link, sineSigma: Infinity } : link);
}

/** That of a client who may be anywhere on the floor. */
export function floorInformation({ widthM, depthM }: Bounds): Spread {
  return { xx: 12 / widthM ** 2, xy: 0, yy: 12 / depthM ** 2 };
}

/** The median length of a Gaussian error: the usual fits to the circular error probable, within 2 %. */
export function medianErrorM({ xx, xy, yy }: Spread): number {
  const radius = Math.sqrt(((xx - yy) / 2) ** 2 + xy * xy);
  const minor = (xx + yy) / 2 - radius;
  const roundness = Math.sqrt(minor / (minor + 2 * radius));
  return (roundness < 0.3 ? 0.6745 + 0.835 * roundness ** 2 : 0.563 + 0.614 * roundness) / Math.sqrt(minor);
}

/** The typical error of a fix at a place: infinite where the links give fewer than two measurements. */
export function predictErrorM(links: readonly PlannedLink[], at: Position, floor: Bounds): number {
  const placesWith = (sigma: keyof LinkErrors): number => {
    const anchors = links.filter((link) => link[sigma] < Infinity).map(({ anchor }) => anchor);
    return Math.min(anchors.length, anchors.some((anchor) => distanceM(anchor, anchors[0]) > 0) ? 2 : 1);
  };
  if (placesWith('rangeSigmaM') + placesWith('sineSigma') < 2) return Infinity;
  const views = links.map((link) => viewOf(link, at));
  const nearM = medianErrorM(
    views.reduce((total, view, i) => added(total, informationIn(view, links[i])), floorInformation(floor)),
  );
  return lookAlikes(links, views, at).reduce((errorM, start) => {
    const rival = rivalNear(start, at, floor, (place) => fitAt(place, links, views, floor));
    if (!rival) return errorM;
    const apartM = distanceM(rival.at, at);
    // The rival is the typical fix once it wins half the time, and hardly counts while it is rare.
    return Math.max(errorM, nearM + (apartM - nearM) * Math.min(1, (2 * rival.chance) ** 2));
  }, nearM);
}

/** Places that look the same to the best links: mirror images in an array or in two ranging anchors, and aliases. */
function lookAlikes(links: readonly PlannedLink[], views: readonly View[], at: Position): Position[] {
  const best = (sigma: keyof LinkErrors): number[] =>
    [...links.keys()].filter((i) => links[i][sigma] < Infinity).sort((a, b) => links[a][sigma] - links[b][sigma]);
  const places = best('sineSigma')
    .slice(0, RIVAL_LINKS)
    .flatMap((i) => {
      const { anchor, facing, spacingWavelengths, sineSigma } = links[i];
      const { sine, planM, rangeM, ahead } = views[i];
      const period = sinePeriod(spacingWavelengths);
      return [sine, sine - period, sine + period].flatMap((alias) => {
        if (Math.abs(alias) > 1 + 3 * sineSigma) return [];
        const azimuthRad = Math.asin(clamp((alias * rangeM) / planM, -1, 1));
        const [front, back] = [azimuthRad, Math.PI - azimuthRad];
        return (alias !== sine ? [front, back] : [ahead < 0 ? front : back]).map((turnRad) => {
          const headingRad = Math.atan2(facing.y, facing.x) + turnRad;
          return { xM: anchor.xM + planM * Math.cos(headingRad), yM: anchor.yM + planM * Math.sin(headingRad) };
        });
      });
    });
  const [first, ...others] = best('rangeSigmaM').map((i) => links[i].anchor);
  const second = others.find((other) => distanceM(first, other) > 0);
  if (!second) return places;
  const [x, y] = [second.xM - first.xM, second.yM - first.yM];
  const share = ((at.xM - first.xM) * x + (at.yM - first.yM) * y) / (x * x + y * y);
  return [...places, { xM: 2 * (first.xM + share * x) - at.xM, yM: 2 * (first.yM + share * y) - at.yM }];
}

/** How well another place explains the true views: its χ², the prior's lead for the truth, and a Gauss-Newton step. */
function fitAt(at: Position, links: readonly PlannedLink[], truths: readonly View[], floor: Bounds) {
  let information = floorInformation(floor);
  let [misfit, odds, pullX, pullY] = [0, 1, 0, 0];
  for (let i = 0; i < links.length; i++) {
    const link = links[i];
    const view = viewOf(link, at);
    const rangeOffM = truths[i].rangeM - view.rangeM;
    const sineOff = wrap(truths[i].sine - view.sine, sinePeriod(link.spacingWavelengths));
    const rangePull = rangeOffM / link.rangeSigmaM ** 2;
    const sinePull = sineOff / link.sineSigma ** 2;
    information = added(information, informationIn(view, link));
    misfit += rangePull * rangeOffM + sinePull * sineOff;
    pullX += rangePull * view.rangeX + sinePull * view.sineX;
    pullY += rangePull * view.rangeY + sinePull * view.sineY;
    if (link.sineSigma < Infinity) odds *= frontOdds(truths[i]) / frontOdds(view);
  }
  const [dxM, dyM] = applied(inverse(information), pullX, pullY);
  const next = { xM: at.xM + dxM, yM: at.yM + dyM };
  return { misfit, leadNats: Math.log(odds), next, nextMisfit: misfit - dxM * pullX - dyM * pullY };
}

/** The best-fitting place on the floor near `start`, if that is a peak of its own, and the chance that it wins. */
function rivalNear(start: Position, truth: Position, floor: Bounds, fit: (at: Position) => ReturnType<typeof fitAt>) {
  let at = nearestOnFloor(floor, start);
  let here = fit(at);
  for (let step = 0; step < RIVAL_STEPS && here.misfit - here.nextMisfit > 0.1; step++) {
    if (here.nextMisfit > HOPELESS_MISFIT) return undefined;
    at = nearestOnFloor(floor, here.next);
    here = fit(at);
  }
  const { misfit, leadNats } = here;
  if (fit({ xM: (at.xM + truth.xM) / 2, yM: (at.yM + truth.yM) / 2 }).misfit < misfit) return undefined;
  // The log of the odds against the rival is Gaussian, with the mean misfit / 2 + lead and the variance misfit.
  return { at, chance: gaussianTail((misfit / 2 + leadNats) / Math.sqrt(misfit + 1e-6)) };
}

/** The fusion prefers a client in front of an array. */
function frontOdds({ ahead }: View): number {
  return 1 - ((1 - PRIORS.behindOdds) * (1 - ahead)) / 2;
}

/** The logistic curve that is within 0.01 of it. */
function gaussianTail(sigmas: number): number {
  return 1 / (1 + Math.exp(1.702 * sigmas));
}
