import { createReadStream, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { InputError } from '../../core/errors.js';
import { sum } from '../../dsp/statistics.js';
import { withoutPictureData, withPictureData } from '../floor/kept-picture.js';
import type { RunResults } from '../results.js';
import { readManifest } from './manifest.js';

export const RESULTS_FILE = 'results.jsonl';

/** After a first line with the rest and the number of `lines`, each entry of these has a line `[list, entry]`. */
const LISTS = ['summary', 'fixes', 'observations', 'quality', 'pictures'] as const;
const LINES_PER_WRITE = 1000;

export function writeResults(descriptor: number, results: RunResults): void {
  const lines = 1 + sum(LISTS.map((list) => results[list].length));
  const floor = withoutPictureData(results.floor);
  const head = { lines, ...results, floor, ...Object.fromEntries(LISTS.map((list) => [list, []])) };
  writeFileSync(descriptor, `${JSON.stringify(head)}\n`);
  for (const list of LISTS) {
    for (let first = 0; first < results[list].length; first += LINES_PER_WRITE) {
      const entries = results[list].slice(first, first + LINES_PER_WRITE);
      writeFileSync(descriptor, entries.map((entry) => `${JSON.stringify([list, entry])}\n`).join(''));
    }
  }
}

/** The results of a finished run, as its last `run` or `analyze` left them. */
export async function loadRunResults(directory: string): Promise<RunResults> {
  readManifest(directory);
  const file = join(directory, RESULTS_FILE);
  const fix = 'Finish the run with --resume, or make its results again with `locbed analyze`.';
  if (!existsSync(file)) throw new InputError('the run has no results yet', { file: directory, fix });
  let read: (RunResults & { lines?: number }) | undefined;
  let lineNumber = 0;
  for await (const line of createInterface({ input: createReadStream(file), crlfDelay: Infinity })) {
    lineNumber++;
    try {
      if (read) {
        const [list, entry] = JSON.parse(line) as [(typeof LISTS)[number], never];
        read[list].push(entry);
      } else read = JSON.parse(line) as RunResults;
    } catch {
      throw new InputError('the file is damaged', { file, place: `line ${lineNumber}`, fix });
    }
  }
  if (!read?.fixes?.length) throw new InputError('the file holds no results', { file, fix });
  const { lines, ...results } = read;
  if (lines === undefined ? seemsWhole(results) : lines === lineNumber) {
    return { ...results, floor: withPictureData(results.floor, directory) };
  }
  const problem = lines === undefined ? `it ends at line ${lineNumber}` : `it has ${lineNumber} of its ${lines} lines`;
  throw new InputError(`the file is damaged: ${problem}`, { file, fix });
}

/** The first release wrote no count of lines. There, each list tells what the one after it must hold. */
function seemsWhole({ summary, fixes, observations, quality, pictures }: RunResults): boolean {
  const all = summary.filter(({ condition }) => condition === 'all');
  if (fixes.length !== sum(all.map(({ scored, failed, unscored }) => scored + failed + unscored))) return false;
  if (observations.length === 0) return fixes.every(({ fix }) => !fix);
  const keyOf = (link: { point: string; radio: string; anchor: string }): string =>
    JSON.stringify([link.point, link.radio, link.anchor]);
  const [described, drawn] = [quality, pictures].map((links) => new Set(links.map(keyOf)));
  return (
    observations.every((link) => link.caseIndex > 0 || described.has(keyOf(link))) &&
    quality.every((link) => link.frames === 0 || drawn.has(keyOf(link)))
  );
}
