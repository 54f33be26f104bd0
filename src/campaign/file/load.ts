import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import type { FloorPicture, MeasurementPoint } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { type Log, silentLog } from '../../core/log.js';
import { readText } from '../../formats/text.js';
import { findPicture } from '../floor/picture.js';
import { crossCheck, heightWarning } from './checks.js';
import { withListsFilledIn } from './fill-in.js';
import { override, type Overrides } from './overrides.js';
import { type Campaign, campaignSchema, MAX_ANCHORS, MAX_POINTS, MAX_RADIOS } from './schema.js';
import { anchorSchema } from './site-schema.js';
import { parsed, parseYaml, refuse, type Source } from './source.js';
import { type CaseSource, expandSweep } from './sweep.js';

export interface Case extends CaseSource {
  campaign: Campaign;
}

/** A checked campaign and the cases of its sweep. Its radios' settings are checked when they are planned. */
export interface LoadedCampaign {
  campaign: Campaign;
  cases: Case[];
  /** Relative paths in the campaign start here. */
  baseDirectory: string;
  /** What `--set` changed of the file. */
  changes?: Overrides;
  /** Of the floor, if the campaign's file names one. A run has its own copy. */
  picture?: FloorPicture;
  /** Those of a grid before any was left out, or of a table without their labels, as the first release took them. */
  plainPoints?: MeasurementPoint[];
}

export interface LoadOptions {
  /** Values by dotted key, as `--set` gives them. */
  set?: Overrides;
  /** For planning: the campaign may lack anchors and points, and its sweep is not expanded. */
  draft?: boolean;
  log?: Log;
}

export function loadCampaign(file: string, options: LoadOptions = {}): LoadedCampaign {
  const { log = silentLog } = options;
  const text = readText(file, log);
  refuseTooManyPoints(text, file);
  const loaded = resolveCampaign(parseYaml(text, file), dirname(resolve(file)), options);
  const found = findPicture(loaded.campaign.floor, [loaded.baseDirectory, '.'], log);
  return found ? { ...loaded, picture: found.picture } : loaded;
}

/** Parsing YAML takes about 6 kB of memory for each point, so a list that is too long is refused from its text. */
function refuseTooManyPoints(text: string, file: string): void {
  const key = /(^points|"points")\s*:/m.exec(text);
  if (!key) return;
  const [list] = text.slice(key.index).split(/\n(?=\w)/, 1);
  const names = list.replace(/^[ \t]*#.*/gm, '').match(/\bname["']?\s*:/g)?.length ?? 0;
  // In a file that is written as JSON, the names of anchors and radios may be among them.
  if (names <= MAX_POINTS + MAX_ANCHORS + MAX_RADIOS) return;
  const place = `line ${text.slice(0, key.index).split('\n').length}`;
  throw new InputError(`points is a list of ${names}`, { file, place, fix: `Give at most ${MAX_POINTS} entries.` });
}

export function resolveCampaign(written: Source, baseDirectory: string, options: LoadOptions): LoadedCampaign {
  const { set = {}, log = silentLog } = options;
  if (typeof written.data !== 'object' || written.data === null || Array.isArray(written.data)) {
    throw refuse(written, [{ path: [], problem: 'has no keys', fix: '`locbed init` writes one to start from.' }]);
  }
  const changed = override(written, set, (key) => `--set ${key}`);
  const { data, plainPoints } = withListsFilledIn(changed, baseDirectory, log);
  const source = { ...changed, data };
  if (options.draft) return { ...draftOf(source), baseDirectory };
  const campaign = crossChecked(source, parsed(source, campaignSchema, source.data, []));
  const warning = heightWarning(campaign);
  if (warning) log.warn(warning);
  const cases = expandSweep(source, campaign).map((variant): Case => ({
    ...variant,
    campaign: variantOf(campaign, variant.source),
  }));
  return { campaign, cases, baseDirectory, plainPoints, ...(Object.keys(set).length > 0 && { changes: set }) };
}

function draftOf(source: Source): Pick<LoadedCampaign, 'campaign' | 'cases'> {
  const anchors = z.array(anchorSchema).max(MAX_ANCHORS).default([]);
  const campaign = parsed(source, campaignSchema.extend({ anchors }), source.data, []);
  // Only a campaign without walks needs points.
  crossChecked(source, { walks: [], ...campaign });
  return { campaign, cases: [{ overrides: {}, source, campaign }] };
}

/** Checks only the top-level keys that a case changes, and shares the rest: a sweep may have thousands of cases. */
function variantOf(campaign: Campaign, source: Source): Campaign {
  const [before, after] = [campaign, source.data] as Record<string, unknown>[];
  const changed = Object.keys({ ...before, ...after }).filter((key) => before[key] !== after[key]);
  if (changed.length === 0) return campaign;
  const schemas = new Map<string, z.ZodType>(Object.entries(campaignSchema.shape));
  // The whole schema words the complaint about a key that it does not know.
  if (!changed.every((key) => schemas.has(key))) parsed(source, campaignSchema, after, []);
  const entries = changed.map((key) => [key, parsed(source, schemas.get(key)!, after[key], [key])] as const);
  return crossChecked(source, { ...campaign, ...Object.fromEntries(entries) });
}

function crossChecked(source: Source, campaign: Campaign): Campaign {
  const problems = crossCheck(campaign);
  if (problems.length > 0) throw refuse(source, problems);
  return campaign;
}
