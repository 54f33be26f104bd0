// Reads a table of observations and its anchors into points and a scene.
import type { Observation } from '../channel/observation.js';
import type { Bounds } from '../channel/site.js';
import { InputError } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import type { Log } from '../core/log.js';
import { median } from '../dsp/statistics.js';
import { quoted, quotedList } from '../formats/table-header.js';
import type { FusionScene } from '../locate/fusion.js';
import { matchAnchors, type MatchOptions, warnOfTwinPoints } from '../locate/match-anchors.js';
import { type ObservationRow, readObservations } from '../locate/observation-table.js';
import { isMeasured } from '../locate/sightings.js';
import { facingForward, readAnchorRows } from '../locate/tables.js';
import { checkUnits } from './locate-checks.js';

export interface InputOptions extends MatchOptions {
  /** Of the client. Absent: level with the anchors. */
  heightM?: number;
  /** The floor, which holds the client. */
  bounds?: Bounds;
  /** The points are one client's walk, so each needs a time. */
  track?: boolean;
  /** The same, but each fix uses only the points up to its own time. */
  live?: boolean;
  /** In a run's table, these choose the rows. Without `radio`, all radios are read. */
  method?: string;
  radio?: string;
}

export interface TablePoint {
  name: string;
  /** The median of its rows' times. */
  timeS?: number;
  observations: Observation[];
  truth?: ObservationRow['truth'];
}

/** The points of a table, or in a run's table those of one radio in one case of its sweep. */
export interface PointSet {
  radio?: string;
  swept?: Record<string, string>;
  points: TablePoint[];
}

/** `timedBy` is another flag that needs a time on every point. */
export function readPointSets(
  options: InputOptions & { timedBy?: string },
  log: Log,
): { sets: PointSet[]; scene: FusionScene } {
  const { observationsPath, layouts, live, track } = options;
  const { scene, warnOfUnaimed } = readScene(options, log);
  const names = scene.anchors.map(({ name }) => name);
  const all = readObservations(observationsPath, log, layouts?.observations);
  const rows = matchAnchors(chosenRows(all, options, log), names, options, log);
  warnOfTwinPoints(rows, observationsPath, log);
  warnOfUnaimed(rows.map(({ observation }) => observation));
  const timedBy = live ? '--live' : track ? '--track' : options.timedBy;
  const sets = [...groupBy(rows, setKeyOf).values()].map((own) => ({
    radio: own[0].radio,
    swept: own[0].swept,
    points: groupByPoint(own, observationsPath, timedBy),
  }));
  checkUnits(sets[0].points, scene, options, log);
  return { sets, scene };
}

/** `warnOfUnaimed` names the anchors that give angles among some observations, and have no heading. */
export function readScene(
  { anchorsPath, heightM, bounds, layouts }: InputOptions,
  log: Log,
): { scene: FusionScene; warnOfUnaimed: (observations: readonly Observation[]) => void } {
  const anchors = readAnchorRows(anchorsPath, log, layouts?.anchors);
  const level = anchors.filter(({ zM }) => zM === undefined);
  if (heightM === undefined && level.length < anchors.length) {
    log.warn("without --height-m the anchors' z_m is not used, and the client is taken to be level with each");
  } else if (heightM !== undefined && level.length > 0) {
    log.warn(`${anchorsPath}: no z_m for ${quotedList(level.map(({ name }) => name))}: taken as level with the client`);
  }
  const warnOfUnaimed = (observations: readonly Observation[]): void => {
    const aiming = new Set(observations.flatMap(({ anchor, aoaDeg }) => (isMeasured(aoaDeg) ? anchor : [])));
    const unaimed = anchors.filter(({ name, facingDeg }) => facingDeg === undefined && aiming.has(name));
    if (unaimed.length === 0) return;
    log.warn(`${anchorsPath}: no facing_deg for ${quotedList(unaimed.map(({ name }) => name))}: angles count from +x`);
  };
  const scene: FusionScene = { anchors: anchors.map(facingForward), heightM, bounds };
  return { scene, warnOfUnaimed };
}

export function setKeyOf({ radio, swept }: ObservationRow): string {
  return JSON.stringify([radio, swept]);
}

export function pointOf(rows: readonly ObservationRow[]): TablePoint {
  const observations = rows.map(({ observation }) => observation);
  const timesS = observations.map(({ timeS }) => timeS).filter(isMeasured);
  const [{ point: name, truth }] = rows;
  return { name, observations, truth, timeS: timesS.length > 0 ? median(timesS) : undefined };
}

/** A run's table holds each link once for every method. */
function chosenRows(all: readonly ObservationRow[], options: InputOptions, log: Log): readonly ObservationRow[] {
  const { observationsPath: file, radio, method = 'default' } = options;
  const namesIn = (rows: readonly ObservationRow[], key: 'radio' | 'method'): string[] => [
    ...new Set(rows.flatMap((row) => row[key] ?? [])),
  ];
  const rows = all.filter((row) => radio === undefined || row.radio === radio);
  if (rows.length === 0) {
    const radios = namesIn(all, 'radio');
    const fix = radios.length > 0 ? `It has ${quotedList(radios)}.` : "--radio is for a run's observations.csv.";
    throw new InputError(`the table has no radio ${quoted(radio!)}`, { file, fix });
  }
  return [...groupBy(rows, (row) => row.radio).values()].flatMap((own) => {
    const methods = namesIn(own, 'method');
    if (methods.length === 0) return own;
    const used = [method, 'default'].find((name) => methods.includes(name)) ?? methods[0];
    if (used !== method) {
      log.warn(`${file}: ${quoted(own[0].radio!)} has no rows of the method ${method}: took those of ${quoted(used)}`);
    }
    return own.filter((row) => row.method === used);
  });
}

function groupByPoint(rows: readonly ObservationRow[], file: string, timedBy: string | undefined): TablePoint[] {
  const points = Array.from(groupBy(rows, ({ point }) => point).values(), (own) => {
    const point = pointOf(own);
    if (!timedBy || point.timeS !== undefined) return point;
    const fix = `Give every point its time in seconds, or leave out ${timedBy}.`;
    throw new InputError(`point ${quoted(point.name)} has no time_s`, { file, place: `line ${own[0].line}`, fix });
  });
  // The start of a live table must give the fixes that the whole gives, and may well lie within one tick of its clock.
  if (timedBy && timedBy !== '--live' && points.length > 1 && points.every(({ timeS }) => timeS === points[0].timeS)) {
    const fix = 'A spreadsheet may have rounded the times: save them with all their digits.';
    throw new InputError(`every point has the time_s ${points[0].timeS}`, { file, fix });
  }
  return points;
}
