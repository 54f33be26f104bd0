// Walls and outlines from a file, which is a drawing by its name or its content, and else a table.
import { reachesFloor } from '../../channel/outline.js';
import type { Bounds } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { useOneOf } from '../../core/validation.js';
import { count } from '../../core/words.js';
import { isDrawing } from '../../formats/dxf/records.js';
import { quoted } from '../../formats/table-header.js';
import { isBlank } from '../../formats/table-number.js';
import { readTable } from '../../formats/table.js';
import { readBytes } from '../../formats/text.js';
import { defined, noRowsError } from '../../locate/tables.js';
import { type Material, MATERIALS } from '../../sim/materials.js';
import {
  DEFAULT_MATERIAL,
  MAX_CORNERS,
  MAX_WALLS,
  type OutlineFile,
  type WallEntry,
  type WallsFile,
} from '../file/site-schema.js';
import { positionOf } from '../site.js';
import { MAX_THICKNESS_M, outlineOfDrawing, wallsOfDrawing } from './drawing.js';

const ENDS = ['x1_m', 'y1_m', 'x2_m', 'y2_m'];

export function readWalls(entry: WallsFile, floor: { bounds: Bounds; hasOuterWalls: boolean }, log: Log): WallEntry[] {
  if (namesDrawing(entry)) return wallsOfDrawing(entry, floor, log);
  const walls = wallsOfTable(entry, log);
  const strays = walls.filter(
    ({ fromM, toM }) => !reachesFloor(floor.bounds, { from: positionOf(fromM), to: positionOf(toM) }, MAX_THICKNESS_M),
  );
  if (strays.length > 0) {
    const first = `from (${strays[0].fromM.join(', ')}) to (${strays[0].toM.join(', ')})`;
    const problem = `off the floor: ${strays.length} of ${count(walls.length, 'wall')}, the first ${first}`;
    log.warn(`${entry.file}: ${problem}. Give them in metres, from the same origin as the floor.`);
  }
  return walls;
}

/** A table has `x_m,y_m` of each corner in turn. */
export function readOutline(entry: OutlineFile, log: Log): [number, number][] {
  if (namesDrawing(entry)) return outlineOfDrawing(entry, log);
  const table = readTable(entry.file, { required: ['x_m', 'y_m'], mostRows: MAX_CORNERS }, log, entry);
  return table.rows.map((row) => [table.requiredNumber(row, 'x_m'), table.requiredNumber(row, 'y_m')]);
}

function wallsOfTable(entry: WallsFile, log: Log): WallEntry[] {
  const optional = ['wall', 'material', 'penetration_loss_db', 'reflection_loss_db'];
  const table = readTable(entry.file, { required: ENDS, optional, mostRows: MAX_WALLS }, log, entry);
  if (table.rows.length === 0) throw noRowsError(table, 'wall');
  if (table.rows.length > MAX_WALLS) {
    throw table.error(table.rows[MAX_WALLS], `over the limit of ${MAX_WALLS} walls`, 'Keep those of one floor.');
  }
  return table.rows.map((row) => {
    const [x1M, y1M, x2M, y2M] = ENDS.map((column) => table.requiredNumber(row, column));
    if (x1M === x2M && y1M === y2M) throw table.error(row, 'the wall has no length', 'Give it two different ends.');
    const written = table.text(row, 'material') ?? '';
    const material = isBlank(written) ? (entry.material ?? DEFAULT_MATERIAL) : written.toLowerCase();
    if (!Object.hasOwn(MATERIALS, material)) {
      throw table.error(row, `material is ${quoted(written)}`, useOneOf(Object.keys(MATERIALS)));
    }
    const losses = defined({
      penetrationLossDb: table.number(row, 'penetration_loss_db'),
      reflectionLossDb: table.number(row, 'reflection_loss_db'),
    });
    return { fromM: [x1M, y1M], toM: [x2M, y2M], material: material as Material, ...losses };
  });
}

/** Refuses the keys that are for the other kind of file, which would be ignored. */
function namesDrawing(entry: WallsFile | OutlineFile): boolean {
  const isOfDrawing = /\.d(xf|wg)$/i.test(entry.file) || isDrawing(readBytes(entry.file));
  const foreign = isOfDrawing ? ['sheet', 'columns'] : ['layers', 'units', 'originM', 'maxThicknessM'];
  const key = foreign.find((one) => one in entry);
  if (key === undefined) return isOfDrawing;
  const problem = `this is ${isOfDrawing ? 'a drawing' : 'no DXF drawing'}, so \`${key}\` does not apply`;
  throw new InputError(problem, { file: entry.file, fix: 'Remove that key, or check the file.' });
}
