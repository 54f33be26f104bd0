import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type KeyPath, type Problem, useOneOf } from '../core/validation.js';
import { expandVariables, unsetVariable } from '../core/variables.js';
import { recordingProblems, settingProblems } from '../recordings/decode.js';
import { type LinkNames, withNames } from '../recordings/file-pattern.js';
import {
  hasReference,
  type Reading,
  referenceFiles,
  takesReference,
  withReferences,
  withSettings,
} from '../recordings/reading.js';
import { mapFiles, type Recording } from '../recordings/recording.js';
import type { SplitterCapture } from '../wifi/calibration/splitter-capture.js';
import type { RadioSite } from './adapter.js';
import type { ReplaySettings } from './replay-settings.js';
import { type Entry, kindOf, linkKey, readSource, type Surroundings } from './replay-sources.js';

/** A recording with all that serves it, by absolute paths. */
export type RecordedLink = Recording & LinkNames;

export interface Listing {
  links: RecordedLink[];
  warnings: string[];
  /** Their paths start at the radio's entry. */
  problems: Problem[];
}

export const walkNamesOf = ({ walks = [] }: RadioSite): string[] => walks.map(({ name }) => name);

/** Finds each link's files. What a link names itself comes first, then its anchor's entry, then the radio's. */
export function listLinks(settings: ReplaySettings, site: RadioSite): Listing {
  const { baseDirectory, pointNames = [], anchors } = site;
  const walks = walkNamesOf(site);
  const known = { point: [...pointNames, ...walks], anchor: anchors.map(({ name }) => name) };
  const problems = sharedProblems(settings, known.anchor);
  if (problems.length > 0) return { links: [], warnings: [], problems };

  const folder = resolve(baseDirectory, expandVariables(settings.folder));
  const { entries, warnings } = readSource(settings, { folder, baseDirectory, known, walks });
  const find = fileFinder(folder, problems);
  const links = entries.map((entry) => completed(entry, settings, folder, find));
  problems.push(...entryProblems(entries, links, { known, walks }));
  return { links, warnings, problems };
}

function sharedProblems(settings: ReplaySettings, anchors: readonly string[]): Problem[] {
  const { folder, recordings, perAnchor = {} } = settings;
  const readings = Object.entries(perAnchor).map(([name, reading]) => [['perAnchor', name], reading] as const);
  const problems: Problem[] = [];
  const needVariables = (path: KeyPath, written: unknown): void => {
    const unset = [written].flat().map((text) => typeof text === 'string' && unsetVariable(text));
    for (const problem of unset) if (problem) problems.push({ path, ...problem });
  };
  needVariables(['folder'], folder);
  needVariables(['recordings'], typeof recordings === 'object' && 'file' in recordings ? recordings.file : recordings);
  for (const [at, reading] of [[[], settings] as const, ...readings]) {
    needVariables([...at, 'reference'], reading.reference);
    problems.push(...settingProblems(kindOf(settings), reading.settings ?? {}, [...at, 'settings']));
  }
  for (const name of Object.keys(perAnchor).filter((name) => !anchors.includes(name))) {
    problems.push({ path: ['perAnchor', name], problem: 'is no anchor of this radio', fix: useOneOf(anchors) });
  }
  return problems;
}

type FindFiles = (pattern: string, names: LinkNames, at: KeyPath) => SplitterCapture[];

/** Looks for each path once, and so reports a missing reference once and not at every point. */
function fileFinder(folder: string, problems: Problem[]): FindFiles {
  const found = new Map<string, SplitterCapture[]>();
  return (pattern, names, at) => {
    const path = withNames(expandVariables(pattern), names);
    if (found.has(path)) return found.get(path)!;
    const files = referenceFiles(folder, pattern, names);
    if (files.length === 0) problems.push(noFile(at, resolve(folder, path)));
    found.set(path, files);
    return files;
  };
}

function noFile(path: KeyPath, file: string): Problem {
  return { path, problem: `names no file (${file})`, fix: "Check the path, which starts at the radio's folder." };
}

function completed(entry: Entry, radio: ReplaySettings, folder: string, find: FindFiles): RecordedLink {
  const { point, anchor, kind, timeS } = entry;
  const ofAnchor: Reading = radio.perAnchor?.[anchor] ?? {};
  let link = mapFiles({ anchor, kind, files: entry.files }, (file) => resolve(folder, file));
  for (const [role, pattern] of Object.entries(kind === kindOf(radio) ? (radio.files ?? {}) : {})) {
    for (const { file } of role in link.files ? [] : find(pattern, entry, ['files', role])) link.files[role] ??= file;
  }
  if (takesReference(link) && !hasReference(link)) {
    const at = entry.reference ? ['recordings'] : [...(ofAnchor.reference ? ['perAnchor', anchor] : []), 'reference'];
    const patterns = [entry.reference ?? ofAnchor.reference ?? radio.reference ?? []].flat();
    const references = patterns.flatMap((pattern) => find(pattern, entry, at));
    link = withReferences(link, references);
  }
  const settings = { ...withSettings(link, { ...radio.settings, ...ofAnchor.settings }).settings, ...entry.settings };
  return {
    point,
    ...link,
    ...(timeS !== undefined && { timeS }),
    ...(Object.keys(settings).length > 0 && { settings }),
  };
}

function entryProblems(
  entries: readonly Entry[],
  links: readonly RecordedLink[],
  { known, walks }: Pick<Surroundings, 'known' | 'walks'>,
): Problem[] {
  const names = { point: new Set(known.point), anchor: new Set(known.anchor) };
  const seen = new Set<string>();
  return links.flatMap((link, index) => {
    const problems = recordingProblems(link);
    for (const [role, file] of Object.entries(link.files)) {
      if (!statSync(file, { throwIfNoEntry: false })?.isFile()) problems.push(noFile(['files', role], file));
    }
    for (const key of ['point', 'anchor'] as const) {
      if (!names[key].has(link[key])) {
        const problem = link[key] === '' ? 'is missing' : `is "${link[key]}"`;
        problems.push({ path: [key], problem, fix: useOneOf(known[key]) });
      }
    }
    const isWalk = walks.includes(link.point);
    if (!isWalk && (link.timeS !== undefined || 'table' in link.files)) {
      problems.push({
        path: [],
        problem: 'has times, which only a walk takes',
        fix: 'Name a walk in place of the point.',
      });
    }
    if (isWalk && link.timeS === undefined && link.settings?.rangeM !== undefined) {
      problems.push({ path: [], problem: 'has one range for a whole walk', fix: 'Give it its time.' });
    }
    // A walk may come in any number of files.
    if (!isWalk && seen.has(linkKey(link))) {
      const problem = `repeats a point and anchor (${link.point} at ${link.anchor})`;
      problems.push({ path: [], problem, fix: 'Keep one recording of each link, or give it its own point.' });
    }
    seen.add(linkKey(link));
    return problems.map(entries[index].blame);
  });
}
