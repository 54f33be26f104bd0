import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { locate } from '#dist/analysis/locate.js';
import { formatCsv } from '#dist/formats/table.js';

export const WALKS = ['Office1_80MHz', 'Office3_80MHz', 'Office5_80MHz'];
/** The ten responders, dealt out by their numbers into sparser sites. */
export const SPARSE_SITES = {
  'every second responder': [
    [1, 3, 5, 7, 9],
    [2, 4, 6, 8, 10],
  ],
  'every third responder': [
    [1, 4, 7, 10],
    [2, 5, 8],
    [3, 6, 9],
  ],
};
const CLIENT_HEIGHT_M = 1.4;

/**
 * Locates one of Intel's measured FTM walks (Banin, Bar-Shalom, Dvorecki and Amizur, 2018) in its one-second windows
 * with four or more responders. Gives each window's fix and true position. With `responders`, only those are heard, and
 * the windows that hear none of them are left out.
 */
export function locateWalk(dataFolder, walk, scratch, { responders, ...options } = {}) {
  const isHeard = (responder) => responders?.includes(responder) ?? true;
  const rowsOf = (file) =>
    readFileSync(join(dataFolder, 'truth/wifi-ftm-ranges', file), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(',').map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell))));
  const windows = rowsOf('truth.csv').filter(([file]) => file === `${walk}.csv`);
  const truths = new Map(windows.map(([, fromS, , xM, yM]) => [fromS, { xM, yM }]));
  const ranges = rowsOf(`${walk}.csv`)
    .map(([timeS, , , , rangeM, , , , responder]) => [Math.floor(timeS), responder, rangeM, timeS])
    .filter(([window, responder]) => truths.has(window) && isHeard(responder));
  const anchors = rowsOf(`${walk}_RSP_LIST.csv`).filter(([responder]) => isHeard(responder));
  const paths = { observationsPath: join(scratch, 'ranges.csv'), anchorsPath: join(scratch, 'responders.csv') };
  writeFileSync(paths.observationsPath, formatCsv(['point', 'anchor', 'range_m', 'time_s'], ranges));
  writeFileSync(paths.anchorsPath, formatCsv(['anchor', 'x_m', 'y_m', 'z_m'], anchors));
  const { fixes, failed } = locate({ ...paths, heightM: CLIENT_HEIGHT_M, ...options });
  const heardCount = responders ? new Set(ranges.map(([window]) => window)).size : windows.length;
  if (fixes.length !== heardCount) throw new Error(`${walk}: ${failed.length} windows have no fix`);
  return fixes.map((fix) => ({ fix, truth: truths.get(Number(fix.point)) }));
}
