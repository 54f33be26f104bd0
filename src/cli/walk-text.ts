// What the terminal says of each walk: how much of it the figures rest on.
import type { RunResults, ScoredFix, WalkResult } from '../campaign/results.js';
import { groupsOf } from '../core/group-by.js';
import { count } from '../core/words.js';
import { printable } from '../report/markup.js';

/** A paragraph for each walk, of the first case. */
export function describeWalks({ walks = [], fixes }: RunResults): string[] {
  return walks.map((walk) => {
    const { name, startS, endS, windowS, notes } = walk;
    const rows = fixes.filter((row) => row.walk === name && row.caseIndex === 0);
    const series = groupsOf(rows, ({ radio, method }) => [radio, method]);
    const [usual, ...others] = groupsOf(series, (own) => [tally(own)]).sort((a, b) => b.length - a.length);
    const line = (alike: ScoredFix[][], label = alike.map(labelOf).join(', ')): string =>
      `${label}: ${tally(alike[0])}`;
    const forUsual = usual.length === 1 ? undefined : others.length > 0 ? 'Each other track' : 'Each track';
    const tallies = [...others.map((alike) => line(alike)), line(usual, forUsual)];
    const title = `Walk ${name}: ${Number((endS - startS).toFixed(1))} s in windows of ${windowS} s`;
    return [title, ...[...tallies, ...clockLines(walk), ...notes].map((line) => `  ${line}`)].map(printable).join('\n');
  });
}

const labelOf = ([{ radio, method }]: ScoredFix[]): string => (method === 'default' ? radio : `${radio} (${method})`);

function tally(rows: readonly ScoredFix[]): string {
  const located = rows.filter(({ fix }) => fix);
  const scored = located.filter(({ errorM }) => errorM !== undefined).length;
  const learned = located.filter(({ status }) => status === 'learned').length;
  return [
    `${count(scored, 'fix', 'fixes')} scored`,
    `${located.length - scored - learned} dropped for lack of a truth`,
    ...(learned > 0 ? [`${learned} left out as the site model learned from them`] : []),
    ...(located.length < rows.length ? [`${count(rows.length - located.length, 'window')} without a fix`] : []),
  ].join(', ');
}

function clockLines({ clockOffsetS, clockFitted }: WalkResult): string[] {
  if (clockOffsetS === undefined) return [];
  return [`Clock offset: ${clockOffsetS} s, ${clockFitted ? 'fitted' : 'as given'}, is added to the truth's times.`];
}
