// `locate` for a table that is still being written.
import { closeSync, createReadStream, fstatSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { makeFolder } from '../core/atomic-file.js';
import { InputError, readingFile } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import { type Log, silentLog } from '../core/log.js';
import { count } from '../core/words.js';
import { standardInput } from '../formats/byte-source.js';
import { quoted } from '../formats/table-header.js';
import { linesOf } from '../formats/table-stream.js';
import { formatTum } from '../formats/trajectory.js';
import { defined } from '../locate/tables.js';
import type { ObservationRow } from '../locate/observation-table.js';
import { readSiteModel } from '../site/model-file.js';
import { checkUnits } from './locate-checks.js';
import { pointOf, readScene, setKeyOf, type TablePoint } from './locate-input.js';
import { checkOptions, type LocateOptions, type PointFailure, type PointFix } from './locate-options.js';
import { fusionOf, PastOnlyLocator, resultOf } from './locate-point.js';
import { RowReader } from './locate-rows.js';
import { describeScore, Truth } from './locate-truth.js';

export interface FollowOptions extends LocateOptions {
  /** The table's bytes. Absent: those of `observationsPath`, where `-` is standard input. */
  input?: AsyncIterable<Uint8Array | string>;
  /** A point is also complete when no line has come for this long. */
  idleS?: number;
}

/** The units are checked once, on so many points. */
const CHECKED_POINTS = 12;
/** A point that never ends is cut here, which bounds the memory. */
const MOST_ROWS = 10_000;
const MOST_WARNINGS = 20;

/**
 * Gives each point's fix, or why it has none, as soon as a row of another point shows that it is complete. A bad row
 * costs a warning and itself. The error levels come from the points so far. With `live` the fixes are those of `locate`.
 */
export async function* followLocate(given: FollowOptions): AsyncGenerator<PointFix | PointFailure> {
  const { sitePath, truthPath, tumPath, heightM, log = silentLog } = given;
  checkFollowing(given);
  const options = {
    ...given,
    observationsPath: given.observationsPath === '-' ? 'standard input' : given.observationsPath,
  };
  const model = sitePath === undefined ? undefined : readSiteModel(sitePath, log);
  const truth = truthPath === undefined ? undefined : new Truth(options, model, log);
  const { scene, warnOfUnaimed } = readScene(options, log);
  const rowLog = sparing(log);
  const reader = new RowReader(options, scene, rowLog);
  const locators = new Map<string, PastOnlyLocator>();
  const first: TablePoint[] = [];
  const check = (): void => {
    warnOfUnaimed(first.flatMap(({ observations }) => observations));
    checkUnits(first, scene, options, log);
  };
  const lines = linesOf(given.input ?? bytesOf(given.observationsPath));
  let tum: number | undefined;
  try {
    for await (const rows of completePoints(lines, reader, given.idleS)) {
      const [point, key, label] = [
        pointOf(rows),
        setKeyOf(rows[0]),
        defined({ radio: rows[0].radio, swept: rows[0].swept }),
      ];
      if (first.length < CHECKED_POINTS && first.push(point) === CHECKED_POINTS) check();
      if (!locators.has(key)) locators.set(key, new PastOnlyLocator({ options, scene, model, log }, label));
      const result = resultOf(point, label, locators.get(key)!.next(point).outcome);
      if (tumPath !== undefined && !('reason' in result)) {
        if (locators.size > 1) throw new InputError('--tum writes one track', { fix: 'Choose one with --radio.' });
        if (point.timeS === undefined)
          rowLog.warn(`${tumPath}: left out point ${quoted(point.name)}, which has no time_s`);
        else writeSync((tum ??= created(tumPath)), formatTum([{ ...result, timeS: point.timeS, zM: heightM }]));
      }
      yield 'reason' in result || !truth ? result : truth.judge(result);
    }
  } finally {
    if (tum !== undefined) closeSync(tum);
  }
  if (first.length < CHECKED_POINTS) check();
  if (reader.badRows > 0) log.warn(`${options.observationsPath}: left out ${count(reader.badRows, 'bad row')}`);
  if (truth) log.info(describeScore(truth.conclude()));
}

function checkFollowing(options: FollowOptions): void {
  fusionOf(options);
  checkOptions(options);
  if (options.track && !options.live) {
    throw new InputError('--track needs the whole walk, and --follow never has it', { fix: 'Use --live.' });
  }
  if (options.clockOffsetS === 'fit') {
    const fix = 'Give the offset in seconds, or leave out --follow.';
    throw new InputError('a fit of the clock needs the whole walk, and --follow never has it', { fix });
  }
}

function bytesOf(path: string): AsyncIterable<Uint8Array> {
  if (path === '-') return standardInput();
  const fd = readingFile(path, () => openSync(path, 'r'));
  if (fstatSync(fd).isDirectory()) throw new InputError('this is a folder', { file: path, fix: 'Name a file in it.' });
  return createReadStream(path, { fd });
}

function created(file: string): number {
  makeFolder(dirname(file));
  return openSync(file, 'w');
}

/** The rows of each point. In a run's table, the radios of one point may come in any order. */
async function* completePoints(
  lines: AsyncGenerator<Buffer>,
  reader: RowReader,
  idleS?: number,
): AsyncGenerator<ObservationRow[]> {
  const open: ObservationRow[] = [];
  const close = () => groupBy(open.splice(0), setKeyOf).values();
  try {
    for (;;) {
      const arriving = lines.next();
      if (idleS !== undefined && open.length > 0 && (await takesLonger(arriving, idleS))) yield* close();
      const line = await arriving;
      if (line.done) break;
      const row = reader.next(line.value);
      if (!row) continue;
      if (row.point !== open.at(0)?.point || open.length === MOST_ROWS) yield* close();
      open.push(row);
    }
  } finally {
    // This lets go of the pipe. It is not awaited, since it queues behind a read that may never end.
    lines.return(undefined).catch(() => undefined);
  }
  yield* close();
  reader.end();
}

function takesLonger(work: Promise<unknown>, seconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    // After a long fix, lines that are waiting in the pipe get their turn first.
    const timer = setTimeout(() => setImmediate(resolve, true), 1000 * seconds);
    const settle = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    work.then(settle, settle);
  });
}

/** A fault that is in every row must not flood the log. */
function sparing(log: Log): Log {
  const said = new Set<string>();
  const warn = (message: string): void => {
    const kind = message.replace(/line \d+/, '');
    if (said.has(kind) || said.size > MOST_WARNINGS) return;
    log.warn(said.add(kind).size > MOST_WARNINGS ? 'further faults of rows are only counted' : message);
  };
  return { ...silentLog, warn };
}
