import { InputError } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import type { Log } from '../core/log.js';
import { quoted, quotedList } from '../formats/table-header.js';
import type { TableLayout } from '../formats/table.js';
import type { ObservationRow } from './observation-table.js';

export interface MatchOptions {
  observationsPath: string;
  anchorsPath: string;
  /** The sheet and the user's own titles, for each table that needs them. */
  layouts?: Partial<Record<'observations' | 'anchors' | 'known' | 'truth', TableLayout>>;
  /** Leave out the rows of anchors that the table of anchors lacks, with a warning, in place of refusing. */
  skipUnknownAnchors?: boolean;
}

/** Points' names are the user's own, but two that differ only in case or spacing were probably meant as one. */
export function warnOfTwinPoints(rows: readonly ObservationRow[], file: string, log: Log): void {
  const twins = [...byLooseName(rows.map(({ point }) => point)).values()].filter((names) => names.length > 1);
  if (twins.length === 0) return;
  log.warn(`${file}: ${quotedList(twins.flat())} differ only in case or spacing, and count as different points`);
}

/** The rows with each anchor spelt as in the table of anchors. Whatever does not match exactly is named. */
export function matchAnchors(
  rows: readonly ObservationRow[],
  anchorNames: readonly string[],
  { observationsPath, anchorsPath, skipUnknownAnchors }: MatchOptions,
  log: Log,
): ObservationRow[] {
  const exact = new Set(anchorNames);
  const loose = byLooseName(anchorNames);
  const spellings = new Map<string, string>();
  const unknown: string[] = [];
  for (const name of new Set(rows.map(({ observation }) => observation.anchor))) {
    const matches = exact.has(name) ? [name] : (loose.get(looseName(name)) ?? []);
    if (matches.length === 1) spellings.set(name, matches[0]);
    else unknown.push(name);
    if (matches.length === 1 && matches[0] !== name) {
      log.warn(`${observationsPath}: took anchor ${quoted(name)} for ${quoted(matches[0])}`);
    }
  }
  if (unknown.length > 0) {
    const strays = rows.filter(({ observation }) => !spellings.has(observation.anchor));
    const problem = `${anchorsPath} has no anchor ${quotedList(unknown)}`;
    if (!skipUnknownAnchors || spellings.size === 0) {
      const skip = spellings.size > 0 ? ', or leave those rows out with --skip-unknown-anchors' : '';
      const fix = `It has ${quotedList(anchorNames)}. Correct the name or add the anchor${skip}.`;
      throw new InputError(problem, { file: observationsPath, place: `line ${strays[0].line}`, fix });
    }
    log.warn(`${problem}: left out ${strays.length} of the ${rows.length} rows of ${observationsPath}`);
  }
  const used = new Set(spellings.values());
  const idle = anchorNames.filter((name) => !used.has(name));
  if (idle.length > 0) log.warn(`${observationsPath} has no row for anchor ${quotedList(idle)}`);
  return rows.flatMap((row) => {
    const anchor = spellings.get(row.observation.anchor);
    return anchor === undefined ? [] : { ...row, observation: { ...row.observation, anchor } };
  });
}

function looseName(name: string): string {
  return name.toLowerCase().replace(/\s/g, '');
}

function byLooseName(names: readonly string[]): Map<string, string[]> {
  return groupBy(new Set(names), looseName);
}
