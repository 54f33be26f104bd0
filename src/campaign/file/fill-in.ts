// Puts lists in place of the tables, drawings and grids that stand for them, so that a run's manifest needs no file.
import { parse, resolve } from 'node:path';
import type { z } from 'zod';
import type { MeasurementPoint } from '../../channel/site.js';
import type { Log } from '../../core/log.js';
import type { KeyPath } from '../../core/validation.js';
import { expandVariables, unsetVariable } from '../../core/variables.js';
import { count, someOf } from '../../core/words.js';
import { tableFileSchema } from '../../formats/table-file.js';
import { defined, readAnchors, readPoints } from '../../locate/tables.js';
import { readOutline, readWalls } from '../floor/files.js';
import { axesOf, clearanceOf, clearOfWalls, wholeGrid } from '../floor/grid.js';
import { shapeOf, wallsOf } from '../site.js';
import { shapeProblems } from './geometry-checks.js';
import { type Campaign, MAX_POINTS } from './schema.js';
import { floorSchema, gridSchema, outlineFileSchema, wallSchema, wallsFileSchema } from './site-schema.js';
import { parsed, refuse, type Source } from './source.js';

type Keys = Record<string, unknown>;

interface Surroundings {
  source: Source;
  baseDirectory: string;
  log: Log;
}

export interface FilledIn {
  data: Keys;
  plainPoints?: MeasurementPoint[];
}

export function withListsFilledIn(source: Source, baseDirectory: string, log: Log): FilledIn {
  const surroundings = { source, baseDirectory, log };
  const data: Keys = { name: parse(source.file).name, ...(source.data as object) };
  const { floor, anchors, points } = data;
  if (hasKeys(floor)) data.floor = filledFloor(floor, surroundings);
  if (namesFile(anchors)) {
    const table = fileEntry(anchors, tableFileSchema, ['anchors'], surroundings);
    data.anchors = readAnchors(table.file, log, table);
  }
  if (namesFile(points)) {
    const table = fileEntry(points, tableFileSchema, ['points'], surroundings);
    const listed = readPoints(table.file, log, table);
    const plainPoints = listed.map(
      (point) => defined({ ...point, tags: undefined, los: undefined }) as MeasurementPoint,
    );
    return { data: { ...data, points: listed }, plainPoints };
  }
  if (!hasKeys(points)) return { data };
  const { kept, whole } = gridPoints(points, checkedFloor(data.floor, source), surroundings);
  return { data: { ...data, points: kept }, plainPoints: whole };
}

function filledFloor(written: Keys, surroundings: Surroundings): Keys {
  const { source, log } = surroundings;
  const floor = { ...written };
  if (namesFile(floor.outlineM)) {
    floor.outlineM = readOutline(
      fileEntry(floor.outlineM, outlineFileSchema, ['floor', 'outlineM'], surroundings),
      log,
    );
  }
  if (typeof floor.picture === 'string') floor.picture = { file: floor.picture };
  const isList = Array.isArray(floor.walls);
  const entries = [floor.walls].flat();
  if (!entries.some(namesFile)) return floor;
  const shape = checkedFloor({ ...floor, walls: [] }, source);
  const room = { bounds: shapeOf(shape), hasOuterWalls: shape.outerWalls !== 'none' };
  floor.walls = entries.flatMap((entry, index) => {
    const at = ['floor', 'walls', ...(isList ? [index] : [])];
    if (!namesFile(entry)) return parsed(source, wallSchema, entry, at);
    return readWalls(fileEntry(entry, wallsFileSchema, at, surroundings), room, log);
  });
  return floor;
}

function gridPoints(
  written: Keys,
  floor: Campaign['floor'],
  { source, log }: Surroundings,
): Record<'kept' | 'whole', MeasurementPoint[]> {
  const { grid } = parsed(source, gridSchema, written, ['points']);
  const refusal = (problem: string, fix: string): Error => refuse(source, [{ path: ['points', 'grid'], problem, fix }]);
  if (!grid.fromM !== !grid.toM)
    throw refusal('has one corner', 'Give both fromM and toM, or neither for the whole floor.');
  const bounds = shapeOf(floor);
  const axes = axesOf(grid, bounds);
  const size = axes[0].count * axes[1].count;
  if (size > MAX_POINTS) {
    throw refusal(`has ${size} points`, `Take a larger stepM: a campaign has at most ${MAX_POINTS} points.`);
  }
  const clearanceM = clearanceOf(grid, replays(source.data as Keys));
  const whole = wholeGrid(axes);
  const kept = clearOfWalls(whole, { ...bounds, walls: wallsOf(floor) }, clearanceM);
  const where = `off the floor or within clearanceM, ${clearanceM} m, of a wall`;
  if (kept.length === 0) throw refusal(`has all its points ${where}`, 'Check its corners and its step.');
  if (grid.fromM && kept.length < whole.length) {
    const keptPoints = new Set(kept);
    const names = whole.flatMap((point) => (keptPoints.has(point) ? [] : point.name));
    const keep = 'With clearanceM: 0 it keeps all that are on the floor.';
    log.warn(`The grid leaves out ${count(names.length, 'point')} ${where}: ${someOf(names)}. ${keep}`);
  }
  return { kept, whole };
}

function checkedFloor(written: unknown, source: Source): Campaign['floor'] {
  const floor = parsed(source, floorSchema, written, ['floor']);
  const problems = shapeProblems(floor);
  if (problems.length > 0) throw refuse(source, problems);
  return floor;
}

/** With its path made absolute. */
function fileEntry<Entry extends { file: string }>(
  written: unknown,
  schema: z.ZodType<Entry>,
  at: KeyPath,
  { source, baseDirectory }: Surroundings,
): Entry {
  const entry = parsed(source, schema, typeof written === 'string' ? { file: written } : written, at);
  const unset = unsetVariable(entry.file);
  if (unset) throw refuse(source, [{ path: at, ...unset }]);
  return { ...entry, file: resolve(baseDirectory, expandVariables(entry.file)) };
}

function replays({ radios }: Keys): boolean {
  return Array.isArray(radios) && radios.some((radio) => hasKeys(radio) && radio.adapter === 'replay');
}

function hasKeys(value: unknown): value is Keys {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function namesFile(value: unknown): boolean {
  return typeof value === 'string' || (hasKeys(value) && ['file', 'sheet', 'layers'].some((key) => key in value));
}
