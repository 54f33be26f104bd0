// Trajectories in the TUM format, `time x y z qx qy qz qw` on each line, and as tables `time_s,x_m,y_m`.
import type { Pose, Trajectory } from '../channel/trajectory.js';
import { InputError } from '../core/errors.js';
import { type Log, silentLog } from '../core/log.js';
import { count } from '../core/words.js';
import { toDegrees, toRadians } from '../dsp/units.js';
import { quoted } from './table-header.js';
import { readTable, type TableLayout } from './table.js';
import { decodeText, readBytes } from './text.js';
import { isZip } from './workbook.js';

const TUM_COLUMNS = 'time x y z qx qy qz qw';
const NUMBER = /^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf)$/i;
/** No clock counts this many seconds, but since 1970 it is long past in milliseconds. */
const LATEST_S = 1e11;

/** A pose of the file. Where the client was lost, its position is NaN. */
interface Entry {
  line: number;
  pose: Pose;
}

/** A TUM file or a table, told apart by content. Poses without a position are left out, and so leave a gap. */
export function readTrajectory(path: string, log: Log, layout?: TableLayout): Trajectory {
  return trajectoryOf(tumEntries(path, log) ?? tableEntries(path, log, layout), path, log);
}

/** The same, or nothing if the file is a table of named points without times. */
export function readIfTrajectory(path: string, log: Log, layout?: TableLayout): Trajectory | undefined {
  const entries = tumEntries(path, log);
  if (entries) return trajectoryOf(entries, path, log);
  const table = readTable(path, { required: ['x_m', 'y_m'] }, silentLog, layout);
  if (table.has('point') && !table.has('time_s')) return undefined;
  return trajectoryOf(tableEntries(path, log, layout), path, log);
}

function trajectoryOf(entries: readonly Entry[], path: string, log: Log): Trajectory {
  const late = entries.find(({ pose }) => Math.abs(pose.timeS) > LATEST_S);
  if (late) {
    const fix = 'Give the times in seconds: this looks like milliseconds or nanoseconds.';
    throw new InputError(`the time is ${late.pose.timeS}`, { file: path, place: `line ${late.line}`, fix });
  }
  const known = entries
    .filter(({ pose }) => Number.isFinite(pose.xM + pose.yM))
    .sort((a, b) => a.pose.timeS - b.pose.timeS);
  if (known.length < entries.length) {
    log.warn(`${path}: left out ${count(entries.length - known.length, 'pose')} without a position`);
  }
  const distinct = known.filter(({ pose }, i) => i === 0 || pose.timeS !== known[i - 1].pose.timeS);
  if (distinct.length < 2) {
    const fix = 'Give the position at two or more times, each with all its digits.';
    throw new InputError(`the trajectory has positions at ${count(distinct.length, 'time')}`, { file: path, fix });
  }
  const moved = known.find(({ pose }, i) => i > 0 && contradicts(pose, known[i - 1].pose));
  if (moved) log.warn(`${path}, line ${moved.line}: a time has several positions, and the first of each is used`);
  return distinct.map(({ pose }) => pose);
}

/** As evo demands it: eight numbers with single spaces. The heading is a turn about z, and what a pose lacks is zero. */
export function formatTum(trajectory: Trajectory): string {
  const lines = trajectory.map(({ timeS, xM, yM, zM = 0, facingDeg = 0 }) => {
    const halfRad = toRadians(facingDeg) / 2;
    const turn = [0, 0, Math.sin(halfRad), Math.cos(halfRad)].map((part) => Number(part.toFixed(9)));
    return `${[timeS.toFixed(6), ...[xM, yM, zM].map((valueM) => valueM.toFixed(4)), ...turn].join(' ')}\n`;
  });
  return lines.join('');
}

function contradicts(a: Pose, b: Pose): boolean {
  return a.timeS === b.timeS && (a.xM !== b.xM || a.yM !== b.yM);
}

/** Nothing if the file starts with words, as a table does. */
function tumEntries(path: string, log: Log): Entry[] | undefined {
  const bytes = readBytes(path);
  if (isZip(bytes)) return undefined;
  const rows = decodeText(bytes, path, silentLog)
    .split('\n')
    .map((text, i) => ({ line: i + 1, text, cells: text.replace(/[#%].*/, '').match(/[^\s,;]+/g) ?? [] }))
    .filter(({ cells }) => cells.length > 0);
  const isNumeric = ({ cells }: (typeof rows)[number]): boolean => cells.every((cell) => NUMBER.test(cell));
  // Some tools write the columns' names without a comment sign.
  if (/\bq_?w\b/i.test(rows.at(0)?.text ?? '') && rows[0].cells.length === 8) rows.shift();
  if (rows.length === 0 || !isNumeric(rows[0])) return undefined;
  return rows.flatMap((row, i) => {
    const values = row.cells.map(Number);
    if (values.length === 8 && isNumeric(row) && Number.isFinite(values[0])) return tumEntry(row.line, values);
    if (i > 0 && i === rows.length - 1 && values.length < 8) {
      log.warn(`${path}, line ${row.line}: left out the last pose, which is cut short`);
      return [];
    }
    throw new InputError(`${quoted(row.text.trim())} is not a pose`, {
      file: path,
      place: `line ${row.line}`,
      fix: `Write the eight numbers ${TUM_COLUMNS} on each line, or a table with the header time_s,x_m,y_m.`,
    });
  });
}

function tumEntry(line: number, [timeS, xM, yM, zM, qx, qy, qz, qw]: number[]): Entry {
  // The heading of the body's x axis, for a quaternion of any length.
  const [cos, sin] = [qw * qw + qx * qx - qy * qy - qz * qz, 2 * (qw * qz + qx * qy)];
  const heading = Math.hypot(cos, sin) > 0 && { facingDeg: toDegrees(Math.atan2(sin, cos)) };
  return { line, pose: { timeS, xM, yM, ...(Number.isFinite(zM) && { zM }), ...heading } };
}

function tableEntries(path: string, log: Log, layout?: TableLayout): Entry[] {
  const table = readTable(path, { required: ['time_s', 'x_m', 'y_m'] }, log, layout);
  return table.rows.map((row) => {
    const [xM = NaN, yM = NaN, zM, facingDeg] = ['x_m', 'y_m', 'z_m', 'facing_deg'].map((column) =>
      table.number(row, column),
    );
    const given = { ...(zM !== undefined && { zM }), ...(facingDeg !== undefined && { facingDeg }) };
    return { line: row.line, pose: { timeS: table.requiredNumber(row, 'time_s'), xM, yM, ...given } };
  });
}
