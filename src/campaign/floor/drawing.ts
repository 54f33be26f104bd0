// A floor's walls and outline from a DXF drawing.
import {
  areaM2,
  distanceToSegmentM,
  edgesOf,
  outlineOf,
  reachesFloor,
  rectangleAround,
} from '../../channel/outline.js';
import { type Bounds, cornersOf, distanceM, ON_WALL_M, type Position, type Segment } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { count, listOf } from '../../core/words.js';
import { keyOf, readDrawing, UNITS_M } from '../../formats/dxf/drawing.js';
import { quoted, quotedList } from '../../formats/table-header.js';
import type { Material } from '../../sim/materials.js';
import { DEFAULT_MATERIAL, MAX_WALLS, type OutlineFile, type WallEntry, type WallsFile } from '../file/site-schema.js';
import { centreLines } from './centre-lines.js';

export const MAX_THICKNESS_M = 0.5;
const MAX_LINES = 10_000;
/** Of a floor. Beyond these the drawing's units are wrong, as when one in inches says millimetres. */
const LIKELY_SIDE_M = { least: 3, most: 2000 };
const FEWER_LAYERS = 'Name only the layers of walls in `layers`.';

interface PlacedLayer {
  name: string;
  paths: Position[][];
}

/** With `hasOuterWalls` the floor builds those itself, so lines along its outline are left out. */
export function wallsOfDrawing(
  entry: WallsFile,
  { bounds, hasOuterWalls }: { bounds: Bounds; hasOuterWalls: boolean },
  log: Log,
): WallEntry[] {
  const { file, layers: chosen = [], material = DEFAULT_MATERIAL, maxThicknessM = MAX_THICKNESS_M } = entry;
  const materials = Array.isArray(chosen) ? chosen.map((name) => [name, material] as const) : Object.entries(chosen);
  const { layers, unitNote } = placedLayers(
    entry,
    materials.map(([name]) => name),
    log,
  );
  const materialOf = (name: string): Material => materials.find(([own]) => goesBy(name, own))?.[1] ?? material;
  requireFit(
    layers.flatMap(({ paths }) => paths.flat()),
    bounds,
    { file, unitNote },
    log,
  );

  const edges = edgesOf(outlineOf(bounds));
  const isOuter = (line: Segment): boolean => hasOuterWalls && runsAlong(line, edges, maxThicknessM + ON_WALL_M);
  const lines = layers.flatMap(({ name, paths }) =>
    paths
      .filter((path) => !isPillar(path, maxThicknessM))
      .flatMap((path) => edgesOf(path).slice(0, -1))
      .filter((line) => reachesFloor(bounds, line, maxThicknessM))
      .map((line) => ({ ...line, material: materialOf(name) })),
  );
  const merged = lines.length <= MAX_LINES && centreLines(lines, maxThicknessM, MAX_WALLS);
  if (!merged) {
    const problem = `its ${lines.length} lines on the floor are over the limit of ${MAX_LINES}, or of ${MAX_WALLS} walls`;
    throw new InputError(problem, { file, fix: FEWER_LAYERS });
  }
  const walls = merged.filter((wall) => distanceM(wall.from, wall.to) > ON_WALL_M && !isOuter(wall));
  const outer = walls.length < merged.length ? ', beside those of the outline' : '';
  log.info(`${file}: ${count(lines.length, 'line')} on the floor make ${count(walls.length, 'wall')}${outer}`);
  return walls.map(({ from, to, material }) => ({ fromM: pairOf(from), toM: pairOf(to), material }));
}

/** The closed polyline of the largest area. */
export function outlineOfDrawing(entry: OutlineFile, log: Log): [number, number][] {
  const { layers, unitNote } = placedLayers(entry, entry.layers ?? [], log);
  const rings = layers.flatMap(({ paths }) => paths.filter(isClosed).map((path) => path.slice(0, -1)));
  if (rings.length === 0) {
    const fix = 'Draw one round the floor, or list the corners in outlineM.';
    throw new InputError(`no closed polyline is on ${namesOf(layers)}`, { file: entry.file, fix });
  }
  const areasM2 = rings.map((outline) => areaM2({ ...rectangleAround(outline), outline }));
  const outline = rings[areasM2.reduce((best, own, index) => (own > areasM2[best] ? index : best), 0)];
  const { widthM, depthM } = rectangleAround(outline);
  const size = `${unitNote}, the outline is ${widthM.toFixed(1)} × ${depthM.toFixed(1)} m`;
  const sideM = Math.max(widthM, depthM);
  if (!entry.units && (sideM < LIKELY_SIDE_M.least || sideM > LIKELY_SIDE_M.most)) {
    const fix = `Give the drawing's true \`units\`: ${Object.keys(UNITS_M).join(', ')}.`;
    throw new InputError(size, { file: entry.file, fix });
  }
  log.info(`${entry.file}: ${size}`);
  return outline.map(pairOf);
}

/** The layers of these names, or else all that are shown, in the floor's coordinates. */
function placedLayers(
  { file, units, originM: [xM, yM] = [0, 0] }: Pick<WallsFile, 'file' | 'units' | 'originM'>,
  names: readonly string[],
  log: Log,
): { layers: PlacedLayer[]; unitNote: string } {
  const drawing = readDrawing(file, log);
  const unknown = names.find((name) => !drawing.layers.some((layer) => goesBy(layer.name, name)));
  if (unknown !== undefined) {
    const fix = `Use one of: ${namesOf(drawing.layers)}.`;
    throw new InputError(`no layer ${quoted(unknown)} has lines`, { file, fix });
  }
  const chosen = drawing.layers.filter((layer) =>
    names.length > 0 ? names.some((name) => goesBy(layer.name, name)) : !layer.hidden,
  );
  const drawn = chosen.filter(({ paths }) => paths.length > 0);
  const unread = [...new Set(chosen.flatMap((layer) => [...layer.unread]))];
  const explode = 'Explode or convert walls into lines and polylines.';
  const found = unread.length > 0 ? `, but only ${listOf(unread.slice(0, 5))}` : '';
  if (drawn.length === 0) throw new InputError(`found no lines${found}`, { file, fix: explode });
  if (unread.length > 0) log.warn(`${file}: left out every ${listOf(unread.slice(0, 5))}. ${explode}`);
  if (names.length === 0 && drawn.length > 1) {
    log.warn(`${file}: took all of the layers ${namesOf(drawn)}. Choose among them with \`layers\`.`);
  }
  if (!units && !drawing.unit)
    log.warn(`${file} states no units, and was read in metres. Give \`units\` if it is not.`);
  const unit = units ?? drawing.unit ?? 'm';
  const layers = drawn.map(({ name, paths }) => ({
    name,
    paths: paths.map((path) => path.map(([x, y]) => ({ xM: xM + x * UNITS_M[unit], yM: yM + y * UNITS_M[unit] }))),
  }));
  return { layers, unitNote: `read in ${unit === 'in' ? 'inches' : unit}` };
}

/** A layer that came with another drawing has that one's name in front: `level2$0$A-WALL`. */
function goesBy(layer: string, name: string): boolean {
  return [layer, layer.replace(/^.*\$\d+\$/, '')].map(keyOf).includes(keyOf(name));
}

/** Drawings often state the wrong units, and start anywhere. */
function requireFit(
  vertices: readonly Position[],
  bounds: Bounds,
  { file, unitNote }: { file: string; unitNote: string },
  log: Log,
): void {
  const drawn = rectangleAround(vertices);
  const ratio = Math.hypot(drawn.widthM, drawn.depthM) / Math.hypot(bounds.widthM, bounds.depthM);
  const { min, max } = cornersOf(bounds);
  const isNear = ({ xM, yM }: Position): boolean =>
    Math.max(min.xM - xM, xM - max.xM, min.yM - yM, yM - max.yM) <= MAX_THICKNESS_M;
  const near = vertices.filter(isNear);
  // Whatever the units, a corner at the origin stays there.
  const fits = near.some((at) => distanceM(at, near[0]) > 2 * MAX_THICKNESS_M);
  if (fits && ratio > 1 / 10 && ratio < 10) return;
  const problem = `${unitNote}, the lines span ${spanOf(drawn)}, and the floor ${spanOf(bounds)}`;
  const fix = "Check `units`, and `originM`, which is where the drawing's (0, 0) lies on the floor.";
  if (!fits) throw new InputError(problem, { file, fix });
  log.warn(`${file}: ${problem}. ${fix}`);
}

/** The outline may break a wall into several edges, so the wall is tried at every metre. */
function runsAlong({ from, to }: Segment, edges: readonly Segment[], withinM: number): boolean {
  const steps = Math.max(2, Math.ceil(distanceM(from, to)));
  for (let step = 0; step <= steps; step++) {
    const at = { xM: from.xM + ((to.xM - from.xM) * step) / steps, yM: from.yM + ((to.yM - from.yM) * step) / steps };
    if (edges.every((edge) => distanceToSegmentM(edge, at) > withinM)) return false;
  }
  return true;
}

/** It would be a knot of walls, and hides next to nothing. */
function isPillar(path: readonly Position[], maxThicknessM: number): boolean {
  const { widthM, depthM } = rectangleAround(path);
  return isClosed(path) && Math.max(widthM, depthM) <= maxThicknessM + ON_WALL_M;
}

function isClosed(path: readonly Position[]): boolean {
  return path.length > 3 && distanceM(path[0], path[path.length - 1]) < ON_WALL_M / 10;
}

function spanOf(bounds: Bounds): string {
  const { min, max } = cornersOf(bounds);
  return `(${pairOf(min).join(', ')}) to (${pairOf(max).join(', ')}) m`;
}

/** To a tenth of a millimetre. */
function pairOf({ xM, yM }: Position): [number, number] {
  return [Number(xM.toFixed(4)) + 0, Number(yM.toFixed(4)) + 0];
}

function namesOf(layers: readonly { name: string }[]): string {
  return quotedList(layers.map(({ name }) => name));
}
