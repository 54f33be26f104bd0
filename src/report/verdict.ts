import { groupsOf } from '../core/group-by.js';
import { count, listOf } from '../core/words.js';
import { median, quantile } from '../dsp/statistics.js';
import {
  closerOf,
  comparePaired,
  type Contender,
  isTooShort,
  methodPairs,
  type PairedComparison,
  radioContenders,
} from './paired.js';
import { byCase, byRadio, failedCount, hasErrors, leadsOf, placeNoun, POSITION, type Series } from './series.js';
import { describeCase, isMixed, originOf, roughM } from './words.js';

/**
 * What a run found, as sentences that name the radios and methods. None if nothing was scored or lost. The series are
 * all of the points, or all of the same walks.
 */
export function runVerdict(all: readonly Series[]): string[] {
  if (byCase(all).length > 1) {
    // The radio with the most to say comes first.
    const served = (own: Series[]): number => own.filter(({ unserved }) => !unserved).length;
    return byRadio(all)
      .toSorted((a, b) => served(b) - served(a))
      .flatMap(sweepVerdict);
  }
  return [...radiosVerdict(all), ...methodsVerdict(all), ...leadsOf(all).flatMap(lossOf)];
}

/** One paired comparison, with the closer one first. */
export function pairSentence(row: PairedComparison): string {
  const { a, b, points } = row;
  if (a.series.simulated !== b.series.simulated) {
    return `${a.name} is ${originOf(a.series)} and ${b.name} is ${originOf(b.series)}, so there is no verdict between them.`;
  }
  const closer = closerOf(row);
  const [first, second] = closer === b ? [b, a] : [a, b];
  const [firstM, secondM] = (closer === b ? [row.medianBM, row.medianAM] : [row.medianAM, row.medianBM]).map(roughM);
  const medians = `median ${firstM} against ${secondM} m`;
  const noun = placeNoun([a.series]);
  if (isTooShort(row)) return `The walk is too short for a verdict between ${a.name} and ${b.name} (${medians}).`;
  if (!closer)
    return `There is no clear difference between ${a.name} and ${b.name} over ${count(points, noun)} (${medians}).`;
  return `${first.name} is closer than ${second.name} at ${Math.max(row.aCloser, row.bCloser)} of ${count(points, noun)} (${medians}).`;
}

const medianM = (series: Series): number => median(POSITION.errors(series, 'all'));

/** The best radio against each other one. Simulated and measured radios are ranked apart. */
function radiosVerdict(series: readonly Series[]): string[] {
  const scored = radioContenders(series).filter((one) => hasErrors([one.series], POSITION));
  const mixed = isMixed(scored.map((one) => one.series));
  const ranked = (some: Contender[]): Contender[] => some.toSorted((a, b) => medianM(a.series) - medianM(b.series));
  return groupsOf(scored, (one) => [one.series.simulated]).flatMap((group) => {
    const [best, ...others] = ranked(group);
    const errorsM = POSITION.errors(best.series, 'all');
    const figure = `${roughM(median(errorsM))} m over ${count(errorsM.length, placeNoun(series))}`;
    const among = mixed ? ` of the ${originOf(best.series)} radios` : '';
    const pairs = others.toReversed().flatMap((other) => comparePaired(best, other).slice(0, 1));
    const doubt = pairs.some((row) => closerOf(row) === best) ? '' : ', but is not clearly closer than any other';
    const opening =
      others.length > 0
        ? `${best.name} has the smallest median error${among}: ${figure}${doubt}.`
        : `${best.name}${mixed ? `, ${originOf(best.series)},` : ''} has a median error of ${figure}, and 90 % are within ${roughM(quantile(errorsM, 0.9))} m.`;
    // A short walk often decides nothing, and one sentence says so for all.
    if (best.series.walk && pairs.length > 0 && pairs.every((row) => !closerOf(row))) {
      const medians = others.map((other) => `${other.name} has ${roughM(medianM(other.series))} m`);
      const why = pairs.every(isTooShort)
        ? 'the walk is too short for a verdict'
        : 'no difference is clear along the way';
      return [`${best.name} has the smallest median error${among}: ${figure}.`, `${listOf(medians)}, but ${why}.`];
    }
    return [opening, ...[...pairs, ...fusionPairs(best, others)].map(pairSentence)];
  });
}

/** Each fused radio against its best part, unless one of the two is `best`. `others` are ranked. */
function fusionPairs(best: Contender, others: readonly Contender[]): PairedComparison[] {
  return others.flatMap((fused) => {
    const part = [best, ...others].find(({ series }) => fused.series.parts?.includes(series.radio));
    return part && part !== best ? comparePaired(fused, part).slice(0, 1) : [];
  });
}

/** Radios on which two methods fare alike share a sentence. */
function methodsVerdict(series: readonly Series[]): string[] {
  const rows = methodPairs(series).filter((row) => row.condition === 'all' && !isTooShort(row));
  const methodsOf = (row: PairedComparison): string[] =>
    (closerOf(row) === row.b ? [row.b, row.a] : [row.a, row.b]).map((one) => one.series.method);
  return groupsOf(rows, (row) => [methodsOf(row), !closerOf(row)]).map((group) => {
    const [first, second] = methodsOf(group[0]);
    const where = `On ${new Intl.ListFormat('en-GB').format(group.map(({ a }) => a.series.label))}`;
    return closerOf(group[0])
      ? `${where}, the method ${first} is closer than ${second}.`
      : `${where}, there is no clear difference between the methods ${first} and ${second}.`;
  });
}

function lossOf(series: Series): string[] {
  const { label, fixes } = series;
  const noun = placeNoun([series]);
  const failed = failedCount(fixes);
  if (failed === 0) return [];
  return failed === fixes.length
    ? [`${label} gave no fix at any ${noun}.`]
    : [`${label} gave no fix at ${failed} of ${count(fixes.length, noun)}, which its errors leave out.`];
}

/** The best and the worst case of one radio's leading method. */
function sweepVerdict(own: readonly Series[]): string[] {
  const [{ label, method }] = own;
  const cases = own.filter((series) => series.method === method);
  const ranked = cases
    .filter((series) => hasErrors([series], POSITION))
    .map((series) => ({ errorM: medianM(series), where: describeCase(series.parameters) || 'nothing changed' }))
    .sort((a, b) => a.errorM - b.errorM)
    .map(({ errorM, where }) => `with ${where} (median error ${roughM(errorM)} m)`);
  const failed = failedCount(cases.flatMap(({ fixes }) => fixes));
  return [
    ranked.length === 1 && `${label} was scored only ${ranked[0]}.`,
    ranked.length > 1 && `${label} does best ${ranked[0]}, and worst ${ranked.at(-1)}.`,
    failed > 0 && `${count(failed, 'fix', 'fixes')} of ${label} failed, which its errors leave out.`,
  ].filter((sentence) => sentence !== false);
}
