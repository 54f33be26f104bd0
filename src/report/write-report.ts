import type { RunResults } from '../campaign/results.js';
import { Exhibits } from './exhibits.js';
import { type PageFiles, writePageFiles } from './page-files.js';
import { qualityOf } from './quality.js';
import { linkSection, positionSection } from './sections/accuracy.js';
import { anchorsSection } from './sections/anchors.js';
import { estimatesSection } from './sections/estimates.js';
import { floorSection, spectraSection } from './sections/floor.js';
import { overview } from './sections/overview.js';
import { pairedSection } from './sections/paired.js';
import { pointsSection } from './sections/points.js';
import { problemsSection } from './sections/problems.js';
import { provenanceSection } from './sections/provenance.js';
import { sweepSection } from './sections/sweep.js';
import { taggedSeries, tagsSection } from './sections/tags.js';
import { timesSection } from './sections/times.js';
import { walksSection } from './sections/walks.js';
import { atPoints, byCase, hasTruth, overWalks, seriesOf } from './series.js';

/** Writes report.html, which needs no other file, with `figures/` and `tables/` beside it, and gives its path. */
export function writeReport(results: RunResults, directory: string): string {
  return writePageFiles(directory, reportFiles(results, directory));
}

/** Draws the report, and writes nothing. */
export function reportFiles(stored: RunResults, directory: string): PageFiles {
  const all = seriesOf(stored);
  const [shown = []] = byCase(all.filter(({ unserved }) => !unserved));
  const firstCase = atPoints(shown);
  const eachWalk = shown.filter(({ walk }) => walk);
  const walked = overWalks(eachWalk);
  // Only the campaign's very first case has pictures.
  const pictured = new Set(firstCase.filter(({ fixes }) => fixes[0].caseIndex === 0).map(({ radio }) => radio));
  const pictures = stored.pictures.filter(({ radio }) => pictured.has(radio));
  const results = { ...stored, pictures, quality: qualityOf(stored) };
  const exhibits = new Exhibits();
  // The self-check speaks once, beside the points' residuals if there are any.
  const unchecked = hasTruth(firstCase) ? { ...results, findings: undefined, checkNotes: [] } : results;
  const sections = [
    sweepSection(atPoints(all), firstCase, exhibits),
    positionSection(firstCase, exhibits),
    tagsSection(taggedSeries(firstCase, results.points), exhibits),
    estimatesSection(results, atPoints(all), exhibits),
    pairedSection(firstCase, exhibits),
    linkSection(firstCase, exhibits),
    anchorsSection(results, firstCase, exhibits),
    floorSection(results, firstCase, exhibits),
    spectraSection(results, firstCase, exhibits),
    sweepSection(overWalks(all), walked, exhibits),
    walksSection(results, eachWalk, exhibits),
    positionSection(walked, exhibits, eachWalk),
    pairedSection(walked, exhibits),
    linkSection(walked, exhibits),
    anchorsSection(unchecked, walked, exhibits),
    problemsSection(results, all, exhibits),
    timesSection([{ results }], exhibits),
    provenanceSection(results, exhibits),
    pointsSection(results, firstCase, exhibits),
  ].filter((section) => section !== undefined);
  return exhibits.files(directory, 'report', results.name, overview(results, all), sections);
}
