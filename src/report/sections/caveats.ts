import { assumedRanging } from '../../campaign/assumed-ranging.js';
import type { RunResults } from '../../campaign/results.js';
import { groupBy, groupsOf } from '../../core/group-by.js';
import { count, listOf, someOf } from '../../core/words.js';
import { type Markup, markup } from '../markup.js';
import { failedCount, looksOf, type Series } from '../series.js';
import { describeCase, describeValue } from '../words.js';

/** What a reader must know before trusting the figures: a few words, and a sentence or two. */
export interface Caveat {
  title: string;
  text: string;
  /** Something is wrong, and not only worth knowing. */
  alarming?: boolean;
}

export function caveatsOf(results: RunResults, all: readonly Series[]): Caveat[] {
  const assumed = assumedRanging(results);
  return [
    ...suspects(results),
    ...faultyMethods(results),
    ...uncalibrated(all),
    ...unserved(all),
    ...siteModel(results),
    ...changes(results),
    ...belowLimits(results),
    ...(assumed ? [{ title: '802.11ax ranges are assumed', text: assumed }] : []),
  ];
}

export function caveatMarkup({ title, text, alarming }: Caveat): Markup {
  return markup`<p class="caveat${alarming && ' alarming'}"><strong>${title}.</strong> ${text}</p>`;
}

/** The self-check's findings, each with the radios that show it if the run has several. */
export function findingSentences({ findings = [], radios }: RunResults): string[] {
  const labels = new Map(looksOf(radios).map(({ radio, label }) => [radio, label]));
  return groupsOf(findings, ({ text }) => [text]).map((alike) => {
    const seenBy = radios.length > 1 ? `${someOf(alike.map(({ radio }) => labels.get(radio)))}: ` : '';
    return seenBy + alike[0].text.replace(/\.?$/, '.');
  });
}

function suspects(results: RunResults): Caveat[] {
  const { findings = [] } = results;
  if (findings.length === 0) return [];
  const anchors = [...new Set(findings.map(({ anchor }) => anchor))];
  const title = `${anchors.length > 1 ? 'Suspect anchors' : 'Suspect anchor'}: ${someOf(anchors)}`;
  return [{ title, text: someOf(findingSentences(results), 8, ' '), alarming: true }];
}

function faultyMethods({ tracebacks = [], fixes }: RunResults): Caveat[] {
  return [...new Set(tracebacks.map(({ method }) => method))].map((method) => {
    const own = fixes.filter((fix) => fix.method === method);
    const text = `${failedCount(own)} of its ${count(own.length, 'fix', 'fixes')} failed. The run’s report has the traceback under Failures.`;
    return { title: `Fault in the method ${method}`, text, alarming: true };
  });
}

function uncalibrated(all: readonly Series[]): Caveat[] {
  const radios = groupsOf(
    all.filter((series) => series.uncalibrated && !series.parts),
    ({ label }) => [label],
  ).map((own) => {
    const links = own.flatMap(({ observations }) => observations.filter((row) => row.uncalibrated));
    return `${own[0].label} at ${someOf([...new Set(links.map(({ anchor }) => anchor))])}`;
  });
  if (radios.length === 0) return [];
  const text =
    `The receive chains’ phases are unknown for ${someOf(radios, 8, '; ')}. Those angles, and the positions made ` +
    'from them, can be far off. Give a splitter reference, or learn the phases with locbed survey.';
  return [{ title: 'Uncalibrated angles', text, alarming: true }];
}

function unserved(all: readonly Series[]): Caveat[] {
  return groupsOf(
    all.filter((series) => series.unserved),
    ({ label }) => [label],
  ).map((own) => {
    const reasons = new Map(
      own.map((series) => [describeCase(series.parameters), series.unserved!.replace(/\.$/, '')]),
    );
    const sentences = [...reasons].map(
      ([inCase, reason]) => `${inCase ? `With ${inCase}` : 'As analysed'}: ${reason}.`,
    );
    const rest = sentences.length > 2 ? ' The table of cases has the others.' : '';
    return {
      title: `No figure for ${own[0].label} in ${count(reasons.size, 'case')}`,
      text: sentences.slice(0, 2).join(' ') + rest,
    };
  });
}

/** The points that the site model learned from, and in words, the windows of each walk. */
export function learnedOf({ site, fixes }: RunResults): { points: string[]; walks: string[] } {
  const windows = new Map(
    fixes.flatMap(({ status, point, walk }) => (status === 'learned' && walk ? [[point, walk]] : [])),
  );
  return {
    points: site?.learnedFrom.filter((name) => !windows.has(name)) ?? [],
    walks: Array.from(
      groupBy(windows.values(), String),
      ([walk, { length }]) => `${count(length, 'window')} of ${walk}`,
    ),
  };
}

function siteModel(results: RunResults): Caveat[] {
  if (!results.site) return [];
  const { points, walks } = learnedOf(results);
  const sources = [...(points.length > 0 ? [count(points.length, 'point')] : []), ...walks];
  const names = points.length > 0 ? `: ${someOf(points, 12)}` : '';
  const learned =
    sources.length === 0
      ? 'It learned from none of this run’s points.'
      : `It learned from ${listOf(sources)}, which no error or figure counts${names}.`;
  return [{ title: 'Site model', text: `${results.site.file} corrects the anchors. ${learned}` }];
}

function changes({ provenance: { changes = {} } }: RunResults): Caveat[] {
  const settings = Object.entries(changes).map(([key, value]) => `${key} = ${describeValue(value)}`);
  return settings.length > 0 ? [{ title: 'Changed with --set', text: someOf(settings, 12, '; ') }] : [];
}

/** A setting such as `analysis.antennas: 8` must not be read as what every radio had. */
function belowLimits({ summary, radios }: RunResults): Caveat[] {
  return looksOf(radios).flatMap(({ radio, label }) => {
    const reasons = new Set(summary.flatMap((row) => (row.radio === radio ? (row.belowLimits ?? []) : [])));
    const text = `Its figures are of what it has: ${someOf([...reasons], 3, '; ')}.`;
    return reasons.size > 0 ? { title: `${label} has less than the analysis allows`, text } : [];
  });
}
