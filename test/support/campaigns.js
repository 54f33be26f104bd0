import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';
import { stringify } from 'yaml';
import { scratchFolder } from './cli.js';

export const TAPE_MEASURE = fileURLToPath(new URL('./tape-measure.js', import.meta.url));

/** Three anchors that report ranges, and four points: a campaign that costs next to nothing. */
export function tapeCampaign(changes = {}, settings = {}) {
  return {
    name: 'tape',
    seed: 1,
    floor: { widthM: 10, depthM: 10 },
    anchors: [
      { name: 'a', xM: 0, yM: 0 },
      { name: 'b', xM: 10, yM: 0 },
      { name: 'c', xM: 5, yM: 10 },
    ],
    points: [
      { name: 'p1', xM: 2, yM: 2 },
      { name: 'p2', xM: 7, yM: 3 },
      { name: 'p3', xM: 5, yM: 6 },
      { name: 'p4', xM: 3, yM: 8 },
    ],
    radios: [{ name: 'tape', adapter: TAPE_MEASURE, ...settings }],
    methods: ['trilateration'],
    ...changes,
  };
}

/** Writes the campaign into a new folder. `out` is a run directory there that does not exist yet. */
export function writeCampaign(t, campaign) {
  const folder = scratchFolder(t);
  const file = join(folder, 'campaign.yaml');
  writeFileSync(file, typeof campaign === 'string' ? campaign : stringify(campaign));
  return { folder, file, out: join(folder, 'run') };
}

export const readText = (...parts) => readFileSync(join(...parts), 'utf8');
export const readJson = (...parts) => JSON.parse(readText(...parts));
export const readCsv = (...parts) => parse(readText(...parts), { columns: true, bom: true });
export const readLines = (...parts) =>
  readText(...parts)
    .split('\n')
    .slice(0, -1);
