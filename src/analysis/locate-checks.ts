// The fusion finds a position in any table. These checks say when a table cannot mean what it says.
import type { Observation } from '../channel/observation.js';
import { distanceM, type Position } from '../channel/site.js';
import { spreadEvenly } from '../channel/subset.js';
import { InputError } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import type { Log } from '../core/log.js';
import { argMax, extent, median, sum } from '../dsp/statistics.js';
import { LIGHT_M_PER_NS, toRadians } from '../dsp/units.js';
import { quoted } from '../formats/table-header.js';
import { directionOf, offsetsFrom } from '../locate/array-view.js';
import type { FusionScene, Noise } from '../locate/fusion.js';
import type { MatchOptions } from '../locate/match-anchors.js';
import { TYPICAL_ARRIVAL_SIGMA_NS } from '../locate/priors.js';
import { densestCell, explore, QUICK } from '../locate/search.js';
import {
  arrivalResidualsM,
  isMeasured,
  searchRegion,
  seenAngleDeg,
  type Sighting,
  sightingsOf,
  valuesOf,
} from '../locate/sightings.js';
import { hasArrivalTime } from '../locate/transmissions.js';
import { checkArrivalTimes } from './arrival-checks.js';

interface Observed {
  observations: readonly Observation[];
}

/** No two anchors stand this close in metres. In degrees it is a kilometre. */
const LEAST_SPREAD = 0.01;
const SAMPLED_POINTS = 12;
/** Ranges that miss each other by less, or by less than a tenth of the anchors' spread, are taken as they are. */
const HARMLESS_MISFIT_M = 1;
/** By how many times the ranges are too long. */
const UNIT_SLIPS: [factor: number, cause: string][] = [
  [1000, 'the ranges are in millimetres'],
  [100, 'the ranges are in centimetres'],
  [3.3, 'the ranges are in feet or nanoseconds'],
  [2, 'the ranges are round trips'],
  [0.3048, 'the anchors are in feet'],
  [0.01, 'the anchors are in centimetres'],
  [0.001, 'the anchors are in millimetres'],
];

/** Refuses anchors in degrees, and ranges that fit the anchors only at another scale. A small factor is a warning. */
export function checkUnits(
  points: readonly Observed[],
  scene: FusionScene,
  paths: MatchOptions & { method?: string },
  log: Log,
): void {
  const { anchors } = scene;
  const spreadM = Math.hypot(extent(anchors.map(({ xM }) => xM)), extent(anchors.map(({ yM }) => yM)));
  if (spreadM === 0) return;
  if (spreadM < LEAST_SPREAD && anchors.every(({ xM, yM }) => Math.max(Math.abs(xM), Math.abs(yM)) <= 180)) {
    throw new InputError(`the anchors lie within ${spreadM.toPrecision(2)} m, and look like longitude and latitude`, {
      file: paths.anchorsPath,
      fix: 'Give x_m and y_m in metres, on the floor plan or in a map projection such as UTM.',
    });
  }
  checkArrivalTimes(points, scene, paths, log);
  const circles = spreadEvenly(points, SAMPLED_POINTS)
    .map(({ observations }) => sightingsOf(observations, scene).filter((one) => rangeOf(one) > 0))
    .filter((own) => own.length > 1);
  const misfitAt = (factor: number): number => median(circles.map((own) => misfitM(own, factor, scene)));
  const givenM = misfitAt(1);
  if (!(givenM > Math.max(HARMLESS_MISFIT_M, spreadM / 10))) return;

  // A usual range is within a few times of half the anchors' spread.
  const usual = median(circles.flat().map(rangeOf)) / (spreadM / 2);
  const factors = Array.from({ length: 81 }, (_, step) => usual * 1.04 ** (step - 50));
  const misfitsM = factors.map(misfitAt);
  const best = argMax(misfitsM.map((valueM) => -valueM));
  const [factor, times] = [factors[best], Math.max(factors[best], 1 / factors[best])];
  if (times < 1.5 || misfitsM[best] > Math.min(givenM / 4, spreadM / 10)) return;
  const [, cause] = UNIT_SLIPS.find(([slip]) => Math.abs(Math.log(factor / slip)) < 0.2) ?? [];
  const problem =
    `the ranges do not fit the anchors' spread of ${Number(spreadM.toPrecision(3))} m: they are about ` +
    `${Number(times.toPrecision(2))} times too ${factor > 1 ? 'long' : 'short'}${cause ? `, as if ${cause}` : ''}`;
  const fix = `Give range_m, and x_m and y_m in ${paths.anchorsPath}, in metres.`;
  // One spare range always fits some scale.
  const isSure = sum(circles.map(({ length }) => length - 2)) > 1;
  if (isSure && times > 10) throw new InputError(problem, { file: paths.observationsPath, fix });
  if (isSure || times > 10) log.warn(`${paths.observationsPath}: ${problem}. ${fix}`);
}

function rangeOf(sighting: Sighting): number {
  return median(valuesOf(sighting, 'rangeM'));
}

/** The mean distance of the best position from the ranges' circles, once the ranges are divided by `factor`. */
function misfitM(sightings: readonly Sighting[], factor: number, { anchors }: FusionScene): number {
  const rangesM = sightings.map((sighting) => rangeOf(sighting) / factor);
  const scaled = sightings.map((one, i) => ({ ...one, observations: [{ anchor: '', rangeM: rangesM[i] }] }));
  const fit = (xM: number, yM: number): number =>
    -sum(sightings.map((sighting, i) => Math.abs(rangesM[i] - slantM(sighting, { xM, yM }))));
  return -densestCell(explore(fit, searchRegion(scaled, { anchors }), QUICK).cells).logDensity / sightings.length;
}

function slantM({ anchor, riseM }: Sighting, at: Position): number {
  return Math.hypot(anchor.xM - at.xM, anchor.yM - at.yM, riseM);
}

/** An anchor is named if this share of its readings are this many deviations from the fixes. */
const IGNORED = { share: 0.8, sigmas: 5, leastAngleDeg: 20, leastAnglePoints: 3 };

/** Warns of each anchor whose ranges, angles or times the fixes had to overrule, and gives those that had no say at all. */
export function findIgnoredAnchors(
  located: readonly (Observed & { fix: Position })[],
  scene: FusionScene,
  noise: Noise,
  log: Log,
): string[] {
  const links = located.flatMap(({ observations, fix }) => {
    const sightings = sightingsOf(observations, scene);
    const latesM = arrivalResidualsM(sightings, fix);
    return sightings.map((one, i) => ({ ...one, fix, lateM: latesM[i] }));
  });
  const isMost = (flags: readonly boolean[]): boolean => sum(flags.map(Number)) > IGNORED.share * flags.length;
  return [...groupBy(links, ({ anchor }) => anchor.name)].flatMap(([name, own]) => {
    const ranges = own.filter((link) => isMeasured(rangeOf(link)));
    const errorsM = ranges.map((link) => rangeOf(link) - slantM(link, link.fix));
    const rangesAreOff = isMost(
      ranges.map((link, i) => {
        const reachM = IGNORED.sigmas * Math.max(noise.rangeSigmaM, link.observations[0].rangeSigmaM ?? 0);
        // A detour around a wall may well double a range.
        return errorsM[i] < -reachM || errorsM[i] > reachM + distanceM(link.anchor, link.fix);
      }),
    );
    if (rangesAreOff) {
      const errorM = median(errorsM);
      const size = `${Math.abs(errorM).toFixed(1)} m too ${errorM > 0 ? 'long' : 'short'}`;
      log.warn(`ignored the ranges of anchor ${quoted(name)}, which are ${size}: check its offset and its position`);
    }
    const angles = own.filter((link) => valuesOf(link, 'aoaDeg').length > 0);
    const anglesAreOff =
      angles.length >= IGNORED.leastAnglePoints && isMost(angles.map((link) => missesAngle(link, noise)));
    if (anglesAreOff) {
      log.warn(`ignored the angles of anchor ${quoted(name)}: check its facing_deg and the order of its antennas`);
    }
    const times = own.filter(({ observations }) => observations.some(hasArrivalTime));
    const timesAreOff = isMost(times.map((link) => missesTime(link, noise)));
    if (timesAreOff) {
      const lateNs = median(times.map(({ lateM }) => lateM).filter(isMeasured)) / LIGHT_M_PER_NS;
      const size = isMeasured(lateNs)
        ? `${Math.abs(lateNs).toFixed(1)} ns too ${lateNs > 0 ? 'late' : 'early'}`
        : "far from every other anchor's";
      log.warn(`ignored the arrival times of anchor ${quoted(name)}, which are ${size}: check its clock and its cable`);
    }
    const hasSay =
      (ranges.length > 0 && !rangesAreOff) ||
      (angles.length > 0 && !anglesAreOff) ||
      (times.length > 0 && !timesAreOff);
    return !hasSay && (rangesAreOff || anglesAreOff || timesAreOff) ? name : [];
  });
}

function missesTime(link: Sighting & { fix: Position; lateM: number }, noise: Noise): boolean {
  const sigmaNs = link.pseudoranges.at(0)?.sigmaNs ?? noise.arrivalSigmaNs ?? TYPICAL_ARRIVAL_SIGMA_NS;
  const reachM = IGNORED.sigmas * sigmaNs * LIGHT_M_PER_NS;
  return !(link.lateM >= -reachM && link.lateM <= reachM + distanceM(link.anchor, link.fix));
}

function missesAngle(link: Sighting & { fix: Position }, noise: Noise): boolean {
  const { aoaDeg, aoaSigmaDeg = noise.aoaSigmaDeg } = link.observations.find((one) => isMeasured(one.aoaDeg))!;
  const squares = new Float64Array(1);
  offsetsFrom([directionOf(aoaDeg!)], link)(...directionOf(seenAngleDeg(link, link.fix)), squares);
  return Math.sqrt(squares[0]) > toRadians(Math.max(IGNORED.leastAngleDeg, IGNORED.sigmas * aoaSigmaDeg));
}
