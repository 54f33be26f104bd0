// From the known points of a run or a table to a site model.
import { type Anchor, type Floor, hasPosition, type MeasurementPoint } from '../channel/site.js';
import { InputError } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import type { Log } from '../core/log.js';
import { packageVersion } from '../core/package-files.js';
import { count } from '../core/words.js';
import { quotedList } from '../formats/table-header.js';
import type { TableLayout } from '../formats/table.js';
import { defined, readPoints } from '../locate/tables.js';
import { medianObservation, type ObservedLink, wallsBetween } from './known-link.js';
import { type KnownFix, learnMaps, type MapLesson } from './learn-maps.js';
import { type ChainVerdicts, joinChecks, learnAnchors } from './learn.js';
import { SITE_FORMAT } from './model-file.js';
import type { KnownPoint, RadioModel, SiteModel } from './model.js';
import { LEAST_LINKS } from './pose.js';

/** What one radio measured at the known points. */
export interface RadioSurvey extends Omit<RadioModel, 'anchors'> {
  anchors: readonly Anchor[];
  /** In the order in which they were measured, and with any `chains` already corrected. */
  fixes: readonly KnownFix[];
  floor?: Floor;
  chains?: ChainVerdicts;
  /** By the anchor's name. */
  carriersHz?: ReadonlyMap<string, number>;
}

/**
 * The points of a source that are to be learned from, by name: those of the table `knownPath`, or without one all that
 * have a position. What that table leaves empty is taken from the source.
 */
export function chooseKnownPoints(
  points: readonly MeasurementPoint[],
  { source, knownPath, knownLayout }: { source: string; knownPath?: string; knownLayout?: TableLayout },
  log: Log,
): Map<string, KnownPoint> {
  const listed = knownPath === undefined ? undefined : readPoints(knownPath, log, knownLayout);
  return knownAmong(points, listed, { source, knownPath }, log);
}

/** The same, from the rows of that table. */
export function knownAmong(
  points: readonly MeasurementPoint[],
  listed: readonly MeasurementPoint[] = points,
  { source, knownPath }: { source: string; knownPath?: string },
  log: Log,
): Map<string, KnownPoint> {
  const byName = new Map(points.map((point) => [point.name, point]));
  const strays = listed.filter(({ name }) => !byName.has(name)).map(({ name }) => name);
  if (strays.length === listed.length) {
    const fix = `Its points are ${quotedList([...byName.keys()])}.`;
    throw new InputError(`${source} has none of the points ${quotedList(strays)}`, { file: knownPath, fix });
  }
  if (strays.length > 0) log.warn(`${knownPath}: ${source} has no point ${quotedList(strays)}`);
  const known = listed
    .flatMap((point) => (byName.has(point.name) ? { ...byName.get(point.name), ...point } : []))
    .filter(hasPosition);
  if (known.length === 0) {
    const fix = 'Give --known a table of point,x_m,y_m.';
    throw new InputError('no point has a known position', { file: knownPath ?? source, fix });
  }
  return new Map(known.map(({ name, xM, yM, zM }) => [name, { name, xM, yM, ...defined({ zM }) }]));
}

export function learnSite(
  surveys: readonly RadioSurvey[],
  origin: Pick<SiteModel['provenance'], 'source' | 'run'>,
): SiteModel {
  const lessons = surveys.map(({ anchors, fixes, floor, chains, carriersHz, ...radio }) => {
    const azimuths = fixes.some(({ scene }) => scene.azimuths);
    const lesson = learnAnchors(anchors, linksOf(anchors, fixes, floor), { chains, azimuths });
    const tuned = lesson.anchors.map((anchor) => ({ ...anchor, carrierHz: carriersHz?.get(anchor.surveyed.name) }));
    const maps = learnMaps(tuned, fixes);
    const settings = Object.entries(radio.swept ?? {}).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
    return {
      ...lesson,
      radio: radio.name,
      label: [radio.name, ...settings].join(' '),
      notes: [...lesson.notes, ...describeMaps(maps)],
      model: { ...radio, anchors: maps.anchors },
    };
  });
  const measured = surveys.flatMap(({ fixes }) => fixes).filter(({ observations }) => observations.length > 0);
  const points = [...new Map(measured.map(({ point }) => [point.name, point])).values()];
  if (!lessons.some(({ isChecked }) => isChecked)) {
    throw new InputError(`nothing can be learned from ${count(points.length, 'known point')} with measurements`, {
      file: origin.source,
      fix: `Give an anchor at least ${LEAST_LINKS}, and better 15, spread over the floor.`,
    });
  }
  return {
    ...SITE_FORMAT,
    provenance: { ...origin, learnedAt: new Date().toISOString(), software: { locbed: packageVersion() } },
    ...joinChecks(lessons),
    radios: lessons.map(({ model }) => model),
    points,
  };
}

export function linksOf(anchors: readonly Anchor[], fixes: readonly KnownFix[], floor?: Floor): ObservedLink[] {
  const byName = new Map(anchors.map((anchor) => [anchor.name, anchor]));
  return fixes.flatMap(({ point, observations }) =>
    Array.from(
      groupBy(observations, ({ anchor }) => anchor),
      ([anchor, repeats]) => ({
        anchor,
        point,
        observation: medianObservation(repeats),
        walls: floor && wallsBetween(floor, byName.get(anchor)!, point),
      }),
    ),
  );
}

function describeMaps({ trial }: MapLesson): string[] {
  if (!trial) return [];
  const { points, medianM, mappedMedianM, helps } = trial;
  const change = `the median error of ${points} left-out points from ${medianM.toFixed(2)} to ${mappedMedianM.toFixed(2)} m`;
  return [
    `Maps of the anchors' errors take ${change}${helps ? '.' : ', which is no clear gain, so the model has none.'}`,
  ];
}
