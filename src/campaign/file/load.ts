import { dirname, parse, resolve } from 'node:path';
import type { z } from 'zod';
import type { MeasurementPoint } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { type Log, silentLog } from '../../core/log.js';
import { type KeyPath, validate } from '../../core/validation.js';
import { expandVariables, unsetVariable } from '../../core/variables.js';
import { readText } from '../../formats/text.js';
import { readAnchors, readPoints } from '../../locate/tables.js';
import { crossCheck, heightWarning } from './checks.js';
import { override, type Overrides } from './overrides.js';
import { type Campaign, campaignSchema, MAX_ANCHORS, MAX_POINTS, MAX_RADIOS } from './schema.js';
import { gridSchema } from './site-schema.js';
import { parseYaml, refuse, type Source } from './source.js';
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
}

export interface LoadOptions {
  /** Values by dotted key, as `--set` gives them. */
  set?: Overrides;
  log?: Log;
}

export function loadCampaign(file: string, options: LoadOptions = {}): LoadedCampaign {
  const text = readText(file, options.log ?? silentLog);
  refuseTooManyPoints(text, file);
  return resolveCampaign(parseYaml(text, file), dirname(resolve(file)), options);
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
  const source = { ...changed, data: withListsFilledIn(changed, baseDirectory, log) };
  const campaign = crossChecked(source, parsed(source, campaignSchema, source.data, []));
  const warning = heightWarning(campaign);
  if (warning) log.warn(warning);
  const cases = expandSweep(source, campaign).map((variant): Case => ({
    ...variant,
    campaign: variantOf(campaign, variant.source),
  }));
  return { campaign, cases, baseDirectory, ...(Object.keys(set).length > 0 && { changes: set }) };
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

function parsed<Value>(source: Source, schema: z.ZodType<Value>, input: unknown, at: KeyPath): Value {
  const result = validate(schema, input, at);
  if (result.problems) throw refuse(source, result.problems);
  return result.value;
}

function withListsFilledIn(source: Source, baseDirectory: string, log: Log): Record<string, unknown> {
  const data: Record<string, unknown> = { name: parse(source.file).name, ...(source.data as object) };
  const { anchors, points } = data;
  const tableFile = (key: string, path: string): string => {
    const unset = unsetVariable(path);
    if (unset) throw refuse(source, [{ path: [key], ...unset }]);
    return resolve(baseDirectory, expandVariables(path));
  };
  if (typeof anchors === 'string') data.anchors = readAnchors(tableFile('anchors', anchors), log);
  if (typeof points === 'string') data.points = readPoints(tableFile('points', points), log);
  else if (typeof points === 'object' && points !== null && !Array.isArray(points))
    data.points = gridPoints(source, points);
  return data;
}

/** Row by row, every other one backwards, so that the client is never carried across the room. */
function gridPoints(source: Source, written: object): MeasurementPoint[] {
  const { fromM, toM, stepM } = parsed(source, gridSchema, written, ['points']).grid;
  const [columns, rows] = [0, 1].map((axis) => Math.floor(Math.abs(toM[axis] - fromM[axis]) / stepM + 1e-9) + 1);
  if (columns * rows > MAX_POINTS) {
    const fix = `Take a larger stepM: a campaign has at most ${MAX_POINTS} points.`;
    throw refuse(source, [{ path: ['points', 'grid'], problem: `has ${columns * rows} points`, fix }]);
  }
  const along = (axis: number, steps: number): number =>
    Number((fromM[axis] + Math.sign(toM[axis] - fromM[axis]) * steps * stepM).toFixed(9));
  return Array.from({ length: columns * rows }, (_, index) => {
    const row = Math.floor(index / columns);
    const column = row % 2 === 0 ? index % columns : columns - 1 - (index % columns);
    return { name: `p${index + 1}`, xM: along(0, column), yM: along(1, row) };
  });
}
