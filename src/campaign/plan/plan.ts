// `locbed plan`: what a campaign's radios can be expected to do on its floor, before anything is captured.
import { areaM2 } from '../../channel/outline.js';
import { type Anchor, type Floor, hasPosition } from '../../channel/site.js';
import { spreadEvenly } from '../../channel/subset.js';
import { type Log, silentLog } from '../../core/log.js';
import { someOf } from '../../core/words.js';
import { mean, median } from '../../dsp/statistics.js';
import { defined } from '../../locate/tables.js';
import { simulationOf } from '../../sim/settings.js';
import type { LoadedCampaign } from '../file/load.js';
import type { Campaign } from '../file/schema.js';
import type { RadioInfo } from '../results.js';
import { anchorsOf, floorOf, pointAt } from '../site.js';
import { floorGrid } from './floor-grid.js';
import { mountsOn } from './mounts.js';
import { type Network, Predictor } from './predictor.js';
import { Propagation } from './propagation.js';
import { proposeAnchors } from './propose.js';
import { type RadioModel, radioModelOf } from './radio-model.js';

export interface PlanOptions {
  /** How many more anchors to propose. */
  addAnchors?: number;
  /** Of those. Default: the median of the present ones, or level with the client. */
  anchorHeightM?: number;
  /** The error for `shareUnder`. Default: 1 m. */
  underM?: number;
  /** About how many cells the maps have on the floor. Default: 4000. */
  mapCells?: number;
  log?: Log;
}

/** Of the typical errors at some places. A place without a fix counts as the worst, and a figure that falls there is null. */
export interface Coverage {
  medianM: number | null;
  p90M: number | null;
  /** From 0 to 1. */
  shareUnder: number;
  shareWithoutFix: number;
}

/** Its own figures are over the floor. */
export interface RadioPlan extends Coverage {
  radio: string;
  technology: RadioInfo['technology'];
  anchors: string[];
  /** Of a fused radio, in place of `model` and `assumed`. */
  radios?: string[];
  model?: RadioModel;
  assumed?: (keyof RadioModel)[];
  /** At the campaign's points, if it has any with a position. */
  atPoints?: Coverage;
  /** Over the floor without the proposed anchors, if it had others. */
  before?: Coverage;
  /** `[row][column]` over the rectangle around the floor, from its lower left corner. Null: no fix, or off the floor. */
  errorsM: (number | null)[][];
}

export interface Plan {
  name: string;
  floor: Floor;
  areaM2: number;
  underM: number;
  /** All of them, with the proposed ones last. */
  anchors: Anchor[];
  proposed: Anchor[];
  radios: RadioPlan[];
}

const MOST_POINTS = 2000;
/** The search for anchors takes about this many places for the client and for an anchor, or more for many anchors. */
const SEARCH = { cells: 300, mounts: 160, perAnchor: 12 };

export async function planCampaign(loaded: LoadedCampaign, options: PlanOptions = {}): Promise<Plan> {
  const { addAnchors = 0, underM = 1, mapCells = 4000, log = silentLog } = options;
  const { campaign } = loaded;
  const floor = { ...floorOf(campaign), picture: loaded.picture };
  const propagation = new Propagation(floor, simulationOf(campaign.simulation));
  const points = campaign.points.map((_, index) => pointAt(campaign, index)).filter(hasPosition);
  const zM = campaign.clientHeightM ?? medianHeightM(points);
  const gridOf = (count: number) => {
    const grid = floorGrid(floor, count);
    return { ...grid, cells: grid.cells.map((cell) => ({ ...cell, zM })) };
  };

  const radios: (Network & Pick<RadioPlan, 'radio' | 'assumed'> & { anchors: Anchor[] })[] = [];
  for (const [index, entry] of campaign.radios.entries()) {
    const anchors = anchorsOf(campaign, entry).filter(({ name }) => campaign.analysis.anchors?.includes(name) ?? true);
    radios.push({ radio: entry.name, anchors, ...(await radioModelOf(loaded, index, { floor, anchors })) });
  }
  if (campaign.sweep) log.warn('The plan is of the campaign without its sweep. Choose a case with --set.');
  if (campaign.anchors.length + addAnchors === 0) log.warn('The campaign has no anchors yet: try --add-anchors 4.');

  const growing = addAnchors > 0 ? growingRadios(campaign, log).map((index) => radios[index]) : [];
  let proposed: Anchor[] = [];
  if (addAnchors > 0) {
    const height = defined({ zM: options.anchorHeightM ?? medianHeightM(campaign.anchors) });
    const least = SEARCH.perAnchor * addAnchors;
    const mounts = mountsOn(floor, Math.max(SEARCH.mounts, least / 2)).map((pose) => ({ ...pose, ...height }));
    const places = gridOf(Math.max(SEARCH.cells, least)).cells.filter(({ isOnFloor }) => isOnFloor);
    const poses = proposeAnchors(
      new Predictor(propagation, places),
      { networks: growing, mounts, count: addAnchors },
      log,
    );
    const names = freeNames(campaign.anchors, addAnchors);
    proposed = poses.toSorted((a, b) => a.xM - b.xM || a.yM - b.yM).map((pose, i) => ({ name: names[i], ...pose }));
  }

  if (zM === undefined && [...campaign.anchors, ...proposed].some((anchor) => anchor.zM !== undefined)) {
    log.warn("Without clientHeightM the anchors' heights are not used.");
  }

  const { columns, rows, cells } = gridOf(mapCells);
  const [onMap, atPoints] = [cells, spreadEvenly(points, MOST_POINTS)].map(
    (places) => new Predictor(propagation, places),
  );
  const overFloor = (errorsM: number[]): Coverage =>
    coverageOf(
      errorsM.filter((_, i) => cells[i].isOnFloor),
      underM,
    );
  const predict = (parts: typeof radios) => {
    const networks = parts.map((part) => ({
      ...part,
      anchors: [...part.anchors, ...(growing.includes(part) ? proposed : [])],
    }));
    const errorsM = onMap.errorsM(networks);
    const map = Array.from({ length: rows }, () => new Array<number | null>(columns).fill(null));
    cells.forEach(({ index }, i) => (map[Math.floor(index / columns)][index % columns] = rounded(errorsM[i])));
    const hasGrown = parts.some((part) => growing.includes(part)) && parts.some(({ anchors }) => anchors.length > 0);
    return {
      anchors: [...new Set(networks.flatMap(({ anchors }) => anchors.map(({ name }) => name)))],
      ...overFloor(errorsM),
      ...(points.length > 0 && { atPoints: coverageOf(atPoints.errorsM(networks), underM) }),
      ...(hasGrown && { before: overFloor(onMap.errorsM(parts)) }),
      errorsM: map,
    };
  };
  return {
    name: campaign.name,
    floor,
    areaM2: areaM2(floor),
    underM,
    anchors: [...campaign.anchors, ...proposed],
    proposed,
    radios: [
      ...radios.map((part): RadioPlan => {
        const { radio, model, assumed } = part;
        return { radio, technology: model.technology, model, assumed, ...predict([part]) };
      }),
      ...(campaign.fuse ?? []).map(({ name, radios: names }): RadioPlan => {
        const parts = radios.filter(({ radio }) => names.includes(radio));
        return { radio: name, technology: 'fused', radios: names, ...predict(parts) };
      }),
    ],
  };
}

/** New anchors go to the radios that list none, as they will when the campaign reads them. If all list theirs, to all. */
function growingRadios({ radios, analysis }: Campaign, log: Log): number[] {
  const open = [...radios.keys()].filter((index) => !radios[index].anchors);
  const listing = someOf(radios.filter(({ anchors }) => anchors).map(({ name }) => name));
  if (open.length === 0) log.warn(`The plan gives the new anchors to ${listing}: add them to each radio's anchors.`);
  else if (listing) log.info(`The new anchors go to the radios that list none, and not to ${listing}.`);
  if (analysis.anchors) log.warn('The plan uses the new anchors: add them to analysis.anchors.');
  return open.length > 0 ? open : [...radios.keys()];
}

function medianHeightM(places: readonly { zM?: number }[]): number | undefined {
  const heightsM = places.flatMap(({ zM }) => zM ?? []);
  return heightsM.length > 0 ? median(heightsM) : undefined;
}

function freeNames(anchors: readonly Anchor[], count: number): string[] {
  const names = Array.from({ length: anchors.length + count }, (_, i) => `new${i + 1}`);
  return names.filter((name) => !anchors.some((anchor) => anchor.name.toLowerCase() === name));
}

function coverageOf(errorsM: readonly number[], underM: number): Coverage {
  const sorted = Float64Array.from(errorsM).sort();
  const [medianM, p90M] = [0.5, 0.9].map((share) => rounded(sorted[Math.floor(share * sorted.length)]));
  const shareOf = (holds: (errorM: number) => boolean): number => mean(errorsM.map((errorM) => Number(holds(errorM))));
  return {
    medianM,
    p90M,
    shareUnder: shareOf((errorM) => errorM <= underM),
    shareWithoutFix: shareOf((errorM) => errorM === Infinity),
  };
}

function rounded(errorM: number): number | null {
  return errorM < Infinity ? Number(errorM.toPrecision(3)) : null;
}
