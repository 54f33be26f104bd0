import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { locate } from '#dist/analysis/locate.js';
import { surveyTable } from '#dist/analysis/survey.js';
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
/** Some metres beyond the responders and the walks. */
export const FLOOR = { originM: [-50, -5], widthM: 62, depthM: 34 };

function rowsOf(dataFolder, file) {
  return readFileSync(join(dataFolder, 'truth/wifi-ftm-ranges', file), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(',').map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell))));
}

/**
 * Writes Intel's measured FTM walks (Banin, Bar-Shalom, Dvorecki and Amizur, 2018) as tables, with a point for each
 * one-second window that has four or more responders. With `responders`, only those are heard. Gives the options that
 * read the tables, and the true position of each point that has a range.
 */
function writeWalks(dataFolder, walks, scratch, responders) {
  const isHeard = (responder) => responders?.includes(responder) ?? true;
  const windows = new Map(
    rowsOf(dataFolder, 'truth.csv').map(([file, fromS, , xM, yM]) => [`${file} ${fromS}`, { xM, yM }]),
  );
  const ranges = walks
    .flatMap((walk) =>
      rowsOf(dataFolder, `${walk}.csv`).map(([timeS, , , , rangeM, , , , responder]) => [
        `${walk}.csv ${Math.floor(timeS)}`,
        responder,
        rangeM,
        timeS,
      ]),
    )
    .filter(([window, responder]) => windows.has(window) && isHeard(responder));
  const anchors = rowsOf(dataFolder, `${walks[0]}_RSP_LIST.csv`).filter(([responder]) => isHeard(responder));
  const paths = { observationsPath: join(scratch, 'ranges.csv'), anchorsPath: join(scratch, 'responders.csv') };
  writeFileSync(paths.observationsPath, formatCsv(['point', 'anchor', 'range_m', 'time_s'], ranges));
  writeFileSync(paths.anchorsPath, formatCsv(['anchor', 'x_m', 'y_m', 'z_m'], anchors));
  const truths = new Map(ranges.map(([window]) => [window, windows.get(window)]));
  return { tables: { ...paths, heightM: CLIENT_HEIGHT_M }, truths };
}

/** Locates one walk. Gives each window's fix and true position. */
export function locateWalk(dataFolder, walk, scratch, { responders, ...options } = {}) {
  const { tables, truths } = writeWalks(dataFolder, [walk], scratch, responders);
  const { fixes, failed } = locate({ ...tables, ...options });
  if (fixes.length !== truths.size) throw new Error(`${walk}: ${failed.length} windows have no fix`);
  return fixes.map((fix) => ({ fix, truth: truths.get(fix.point) }));
}

/** Learns a site model from some of the walks. */
export function surveyWalks(dataFolder, walks, scratch) {
  const { tables, truths } = writeWalks(dataFolder, walks, scratch);
  const knownPath = join(scratch, 'known.csv');
  const rows = Array.from(truths, ([point, { xM, yM }]) => [point, xM, yM]);
  writeFileSync(knownPath, formatCsv(['point', 'x_m', 'y_m'], rows));
  return surveyTable({ ...tables, knownPath });
}

/**
 * Writes the same walks as a recorded campaign: a table of ranges and a TUM trajectory for each, whose times are
 * `truthShiftS` late. Gives the campaign, for a file in `scratch`.
 */
export function ftmCampaign(dataFolder, walks, scratch, { truthShiftS = 0 } = {}) {
  const ranges = [];
  let anchorsPath;
  for (const walk of walks) {
    const { tables } = writeWalks(dataFolder, [walk], scratch);
    const rows = readFileSync(tables.observationsPath, 'utf8').trim().split('\n').slice(1);
    ranges.push(...rows.map((row) => [walk, ...row.split(',').slice(1).map(Number)]));
    const poses = new Map(rowsOf(dataFolder, `${walk}.csv`).map(([timeS, xM, yM, zM]) => [timeS, [xM, yM, zM]]));
    const lines = Array.from(
      poses,
      ([timeS, place]) => `${(timeS + truthShiftS).toFixed(3)} ${place.join(' ')} 0 0 0 1\n`,
    );
    writeFileSync(join(scratch, `${walk}.tum`), lines.join(''));
    ({ anchorsPath } = tables);
  }
  writeFileSync(join(scratch, 'walks.csv'), formatCsv(['walk', 'anchor', 'range_m', 'time_s'], ranges));
  return {
    name: 'FTM walks',
    seed: 1,
    floor: FLOOR,
    anchors: anchorsPath,
    clientHeightM: CLIENT_HEIGHT_M,
    walks: walks.map((name) => ({ name, truth: `${name}.tum` })),
    radios: [{ name: 'ftm', adapter: 'replay', technology: 'ac', recordings: 'walks.csv' }],
  };
}
