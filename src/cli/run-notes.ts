// What the terminal says under a run's table, so that no figure is taken for more than it is.
import { assumedRanging } from '../campaign/assumed-ranging.js';
import type { RunResults } from '../campaign/results.js';
import { groupBy, groupsOf } from '../core/group-by.js';
import { count, someOf } from '../core/words.js';
import { printable } from '../report/markup.js';
import { describeCase } from '../report/words.js';

const CASES_SHOWN = 8;

/** Paragraphs, the most pressing last. `directory` is the run's, for the commands that they suggest. */
export function describeCaveats(results: RunResults, directory: string): string[] {
  const paragraphs = [
    [assumedRanging(results) ?? []].flat(),
    siteLines(results),
    unservedLines(results),
    belowLimitsLines(results),
    uncalibratedLines(results, directory),
    lossLines(results),
    findingLines(results, directory),
  ];
  return paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.map(printable).join('\n'));
}

function siteLines({ site }: RunResults): string[] {
  if (!site) return [];
  const { file, learnedFrom } = site;
  if (learnedFrom.length === 0) return [`The site model ${file} is applied. It learned from none of these points.`];
  const points = `${count(learnedFrom.length, 'point')} that it learned from (${someOf(learnedFrom, 3)})`;
  return [`The site model ${file} is applied. The figures leave out the ${points}.`];
}

function unservedLines({ summary }: RunResults): string[] {
  const rows = summary.filter(({ unserved }) => unserved);
  const lines = groupsOf(rows, ({ radio, parameters }) => [radio, parameters]).map(
    ([{ radio, parameters, unserved }]) => `No figure for ${radio} at ${describeCase(parameters)}: ${unserved}.`,
  );
  const rest = lines.length - CASES_SHOWN;
  return rest > 0 ? [...lines.slice(0, CASES_SHOWN), `and ${rest} more such cases in summary.json`] : lines;
}

function belowLimitsLines({ summary }: RunResults): string[] {
  const rows = summary.filter(({ belowLimits }) => belowLimits);
  return [
    ...new Set(rows.map(({ radio, belowLimits }) => `${radio} has less than \`analysis\` allows: ${belowLimits}.`)),
  ];
}

function uncalibratedLines({ observations, quality, findings = [] }: RunResults, directory: string): string[] {
  const rows = observations.filter(({ uncalibrated }) => uncalibrated);
  const lines = [...groupBy(rows, ({ radio }) => radio)].map(([radio, own]) => {
    const anchors = [...new Set(own.map(({ anchor }) => anchor))].map((anchor) => {
      const link = quality.find((one) => one.radio === radio && one.anchor === anchor && one.uncalibratedAntennas);
      const { antennas = 0, uncalibratedAntennas: some = [] } = link ?? {};
      return some.length < antennas ? `${anchor} (antenna ${some.join(', ')})` : anchor;
    });
    return `* Uncalibrated: the angles of ${radio} at ${someOf(anchors)} hold unknown chain phases, and may be far off.`;
  });
  if (lines.length === 0) return [];
  const fix = '  Give the radio a splitter reference, or learn the phases from known points';
  // The findings end in the same commands.
  return [...lines, ...(findings.length > 0 ? [`${fix}.`] : [`${fix}:`, ...surveyCommands(directory)])];
}

function lossLines({ fixes, quality }: RunResults): string[] {
  const lines: string[] = [];
  const lost = quality
    .filter(({ lostCsi }) => lostCsi)
    .map(({ point, radio, anchor }) => `${point}, ${radio}, ${anchor}`);
  if (lost.length > 0) {
    lines.push(
      `${count(lost.length, 'link')} lost the CSI for the angle, and kept the range: ${someOf(lost, 3, '; ')}`,
    );
  }
  const failed = fixes.filter(({ status }) => status === 'failed');
  if (failed.length === 0) return lines;
  const [{ point, radio, method, reason = '' }] = failed;
  const first = `${point}, ${radio}, ${method}: ${reason.split('\n')[0]}`;
  return [...lines, `${failed.length} of ${fixes.length} fixes failed; the report says why. The first is ${first}`];
}

function findingLines({ findings = [] }: RunResults, directory: string): string[] {
  if (findings.length === 0) return [];
  return [
    'Check the bench. The surveyed points suggest:',
    ...findings.map(({ radio, text }) => `  ${radio}: ${text}`),
    'To correct for this:',
    ...surveyCommands(directory),
  ];
}

function surveyCommands(directory: string): string[] {
  return [`  locbed survey ${directory} --out site.json`, `  locbed analyze ${directory} --set site=site.json`];
}
