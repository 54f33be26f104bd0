// A site model at work: on the sounding before it is estimated, and on the observations and the scene at the fusion.
import { isDeepStrictEqual } from 'node:util';
import type { ErrorMaps } from '../channel/error-map.js';
import type { Link } from '../channel/link.js';
import type { LinkLimits } from '../channel/narrow.js';
import type { LinkMeasurement, Observation } from '../channel/observation.js';
import { type Anchor, distanceM, hasPosition, type MeasurementPoint } from '../channel/site.js';
import { shapeOf, type Sounding } from '../channel/sounding.js';
import { subset } from '../channel/subset.js';
import { InputError } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import { multiplyInPlace, phasors } from '../dsp/complex.js';
import { toRadians, wrap } from '../dsp/units.js';
import { quoted, quotedList } from '../formats/table-header.js';
import type { FusionScene } from '../locate/fusion.js';
import { defined } from '../locate/tables.js';
import { LEAST_SPREAD, mapErrors } from './map-errors.js';
import type { AnchorModel, Chains, KnownPoint, RadioModel, SiteModel, WalkWindow } from './model.js';

/** One radio's part of a model, ready to apply. Plain JSON, so that it can go to another thread or computer. */
export interface Corrections {
  anchors: Omit<AnchorModel, 'rangeErrorsM' | 'aoaErrorsDeg'>[];
  errorMaps: ErrorMaps;
}

/** What a model is to be applied to. */
export interface Bench {
  /** The model's, for messages. */
  file: string;
  /** As the campaign or the table gives them. */
  anchors: readonly Anchor[];
  /** These three are absent for a table of observations. */
  radio?: string;
  swept?: Record<string, unknown>;
  limits?: LinkLimits;
}

/** A table that was saved with fewer digits still holds the same survey. */
const SAME = { placeM: 0.011, facingDeg: 0.11, timeS: 1e-3 };
/** Two windows that share frames lie no further apart than this pace takes the client. */
const BRISK_M_PER_S = 2;
/** Neighbouring channels differ by 5 MHz, and a receiver's chain phases change with the channel. */
const SAME_CARRIER_HZ = 1e6;
const SURVEY_AGAIN = 'Use the model of this bench, or learn one with `locbed survey`.';

/** Throws an `InputError` with the cause where the model is of another bench. */
export function correctionsFor(model: SiteModel, bench: Bench): Corrections {
  const radio = radioFor(model, bench);
  const anchors = bench.anchors.map((anchor) => anchorFor(radio, anchor, bench.file));
  // Fewer antennas or less bandwidth err in other ways.
  const mapsHold = bench.limits === undefined || isDeepStrictEqual(defined(bench.limits), radio.limits ?? {});
  return correctionsOf(anchors, mapsHold);
}

export function correctionsOf(anchors: readonly AnchorModel[], withMaps = true): Corrections {
  const corrections: Corrections = { anchors: [], errorMaps: [] };
  for (const { rangeErrorsM, aoaErrorsDeg, ...anchor } of anchors) {
    corrections.anchors.push(anchor);
    if (!withMaps || !(rangeErrorsM ?? aoaErrorsDeg)) continue;
    const maps = {
      rangeM: rangeErrorsM && mapErrors(rangeErrorsM, LEAST_SPREAD.rangeM),
      aoaDeg: aoaErrorsDeg && mapErrors(aoaErrorsDeg, LEAST_SPREAD.aoaDeg),
    };
    corrections.errorMaps = [...corrections.errorMaps, { anchor: anchor.surveyed.name, ...defined(maps) }];
  }
  return corrections;
}

function radioFor({ radios }: SiteModel, { file, radio, swept = {} }: Bench): RadioModel {
  const names = [...new Set(radios.flatMap(({ name }) => name ?? []))];
  if (radio === undefined && names.length > 1) {
    const fix = 'Learn a model from the table itself, with `locbed survey TABLE`.';
    throw new InputError(`the site model is of the radios ${quotedList(names)}, and the table names none`, {
      file,
      fix,
    });
  }
  const own = radios.filter(({ name }) => radio === undefined || (name ?? radio) === radio);
  if (own.length > 0) return own.find((one) => isSameSweep(one.swept ?? {}, swept)) ?? own[0];
  const problem = `the site model has no radio ${quoted(radio!)}, only ${quotedList(names)}`;
  throw new InputError(problem, { file, fix: SURVEY_AGAIN });
}

/** A table gives its values as text, and also those of the keys that change only the analysis. */
function isSameSweep(learned: Record<string, unknown>, swept: Record<string, unknown>): boolean {
  const asText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  return Object.entries(learned).every(([key, value]) => asText(value) === asText(swept[key]));
}

function anchorFor({ anchors }: RadioModel, anchor: Anchor, file: string): AnchorModel {
  const refusal = (problem: string): InputError => new InputError(problem, { file, fix: SURVEY_AGAIN });
  const name = quoted(anchor.name);
  const own = anchors.find(({ surveyed }) => surveyed.name === anchor.name);
  if (!own) {
    const names = quotedList(anchors.map(({ surveyed }) => surveyed.name));
    throw refusal(`the site model has no anchor ${name}, only ${names}`);
  }
  const { surveyed } = own;
  const placeOf = ({ xM, yM, zM }: Anchor): string => `(${[xM, yM, zM ?? []].flat().join(', ')})`;
  const risesM = surveyed.zM === anchor.zM ? 0 : Math.abs((surveyed.zM ?? Infinity) - (anchor.zM ?? Infinity));
  if (Math.max(distanceM(surveyed, anchor), risesM) > SAME.placeM) {
    throw refusal(
      `the site model was learned with anchor ${name} at ${placeOf(surveyed)}, and it is now at ${placeOf(anchor)}`,
    );
  }
  if (Math.abs(wrap(surveyed.facingDeg - anchor.facingDeg, 360)) > SAME.facingDeg) {
    throw refusal(
      `the site model was learned with anchor ${name} facing ${surveyed.facingDeg}°, and it now faces ${anchor.facingDeg}°`,
    );
  }
  return own;
}

function entryOf({ anchors }: Corrections, name: string): AnchorModel | undefined {
  return anchors.find(({ surveyed }) => surveyed.name === name);
}

export function carrierOf({ sounding, timing }: Link): number | undefined {
  return (sounding ?? (timing?.kind === 'reported' ? undefined : timing?.atAnchor))?.layout.carrierHz;
}

/** Why the model cannot serve a decoded link, with the fix. Only a capture tells its carrier and its antennas. */
export function linkMismatch(link: Link, anchor: string, corrections: Corrections): string | undefined {
  const { carrierHz: learnedHz, chains } = entryOf(corrections, anchor) ?? {};
  const carrierHz = carrierOf(link);
  const refusal = (learned: string, found: string): string =>
    `the site model was learned with anchor ${quoted(anchor)} ${learned}, and its capture ${found}. ${SURVEY_AGAIN}`;
  if (learnedHz !== undefined && carrierHz !== undefined && Math.abs(carrierHz - learnedHz) > SAME_CARRIER_HZ) {
    return refusal(`on ${learnedHz / 1e6} MHz`, `is on ${carrierHz / 1e6} MHz`);
  }
  const antennas = link.sounding?.layout.rxPositionsM.length;
  if (chains && antennas !== undefined && antennas > chains.order.length) {
    return refusal(`on ${chains.order.length} antennas`, `has ${antennas}`);
  }
  return undefined;
}

/** Puts the chains in order and takes their phases out. It comes before any narrowing of the link. */
export function correctLink(link: Link, anchor: string, corrections: Corrections): Link {
  const chains = entryOf(corrections, anchor)?.chains;
  if (!chains || !link.sounding) return link;
  // A capture that lacks a chain does not say which of the model's it has, so it gives no angle.
  const isWhole = link.sounding.layout.rxPositionsM.length === chains.order.length;
  return { ...link, sounding: isWhole ? correctChains(link.sounding, chains) : subset(link.sounding, { rx: [0] }) };
}

export function correctChains(sounding: Sounding, { order, phasesDeg }: Chains): Sounding {
  const { layout, frames } = subset(sounding, { rx: order });
  // The chains move, and the antennas stay where they are.
  layout.rxPositionsM = sounding.layout.rxPositionsM;
  if (!phasesDeg) return { layout, frames };
  if (layout.uncalibrated) layout.uncalibrated = { ...layout.uncalibrated, rx: [] };
  const { rx, tx } = shapeOf(layout);
  const turns = phasors(phasesDeg.map((phaseDeg) => -toRadians(phaseDeg)));
  for (const { values } of frames) {
    for (let index = 0; index < values.length / 2; index++) {
      const antenna = Math.floor(index / tx) % rx;
      multiplyInPlace(values, index, turns[2 * antenna], turns[2 * antenna + 1]);
    }
  }
  return { layout, frames };
}

/** Takes the anchor's offset out of its range, and out of every hypothesis. */
export function correctObservation<Seen extends Observation>(observation: Seen, corrections: Corrections): Seen {
  const offsetM = entryOf(corrections, observation.anchor)?.rangeOffsetM;
  if (offsetM === undefined) return observation;
  const shifted = <Ranged extends Pick<LinkMeasurement, 'rangeM'>>(one: Ranged): Ranged =>
    one.rangeM === undefined ? one : { ...one, rangeM: one.rangeM - offsetM };
  const { hypotheses } = observation;
  return { ...shifted(observation), ...(hypotheses && { hypotheses: hypotheses.map(shifted) }) };
}

/** Where the anchor really stands and faces. */
export function correctAnchor(anchor: Anchor, corrections: Corrections): Anchor {
  const { position, facingDeg = anchor.facingDeg } = entryOf(corrections, anchor.name) ?? {};
  return { ...anchor, ...position, facingDeg };
}

export function correctScene(scene: FusionScene, corrections: Corrections): FusionScene {
  const { errorMaps } = corrections;
  const anchors = scene.anchors.map((anchor) => correctAnchor(anchor, corrections));
  return { ...scene, anchors, ...(errorMaps.length > 0 && { errorMaps }) };
}

/** Whether a point, or a window of a walk, must not be scored with a model. */
export type LearnedTest = (point: MeasurementPoint, window?: WalkWindow) => boolean;

/**
 * A name alone is not enough, since every walk has a point 1: the point must also be on the same spot, or of the very
 * run that began at `runStartedAt`. A window goes by its time, so that it stays learned when the walk is cut otherwise.
 */
export function learnedPointTest(model: SiteModel, runStartedAt?: string): LearnedTest {
  const known = new Map(model.points.map((point) => [point.name, point]));
  const byWalk = groupBy(model.points, ({ window }) => window?.walk);
  const isSameRun = runStartedAt !== undefined && runStartedAt === model.provenance.run?.startedAt;
  return (point, window) => {
    const isNear = (twin: KnownPoint, withinM: number): boolean =>
      isSameRun || (hasPosition(point) && distanceM(twin, point) <= withinM);
    const twin = known.get(point.name);
    if (twin && isNear(twin, SAME.placeM)) return true;
    return (window ? (byWalk.get(window.walk) ?? []) : []).some((one) => {
      const { startS, endS } = one.window!;
      const sharedS = Math.min(endS, window!.endS) - Math.max(startS, window!.startS);
      const bothS = endS - startS + window!.endS - window!.startS;
      return sharedS > SAME.timeS && isNear(one, (BRISK_M_PER_S * bothS) / 2);
    });
  };
}
