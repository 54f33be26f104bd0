import { z } from 'zod';
import { writeFileAtomically } from '../core/atomic-file.js';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { checkJson, readJson } from '../formats/json.js';
import { FINDING_KINDS, type SiteModel } from './model.js';

export const SITE_FORMAT = { format: 'locbed-site', formatVersion: 1 } as const;

const value = z.number().min(-1e9).max(1e9);
const place = z.object({ name: z.string(), xM: value, yM: value, zM: value.optional() });
const samples = z
  .array(z.tuple([value, value, value]))
  .min(1)
  .optional();

const chains = z
  .strictObject({ order: z.array(z.int()).min(2), phasesDeg: z.array(value).optional() })
  .refine(({ order }) => order.every((_, chain) => order.includes(chain)), 'Name each chain once in order, from 0.')
  .refine(({ order, phasesDeg = order }) => phasesDeg.length === order.length, 'Give a phase for each chain.');

// Strict, so that a misspelt correction is not passed over.
const anchor = z.strictObject({
  surveyed: place.extend({ facingDeg: value }),
  carrierHz: z.number().positive().optional(),
  chains: chains.optional(),
  position: z.strictObject({ xM: value, yM: value }).optional(),
  facingDeg: value.optional(),
  rangeOffsetM: value.optional(),
  rangeErrorsM: samples,
  aoaErrorsDeg: samples,
});

const radio = z.object({
  name: z.string().optional(),
  swept: z.record(z.string(), z.unknown()).optional(),
  limits: z.record(z.string(), z.number()).optional(),
  anchors: z.array(anchor),
});

const siteSchema: z.ZodType<SiteModel> = z.object({
  format: z.literal(SITE_FORMAT.format),
  formatVersion: z.int().min(1),
  provenance: z.object({
    source: z.string(),
    learnedAt: z.string(),
    software: z.record(z.string(), z.string()),
    run: z.object({ name: z.string(), startedAt: z.string(), simulated: z.boolean() }).optional(),
  }),
  findings: z.array(
    z.object({ anchor: z.string(), radio: z.string().optional(), kind: z.enum(FINDING_KINDS), text: z.string() }),
  ),
  notes: z.array(z.string()),
  radios: z.array(radio).min(1),
  points: z.array(
    place.extend({ window: z.object({ walk: z.string(), startS: z.number(), endS: z.number() }).optional() }),
  ),
});

export function readSiteModel(file: string, log: Log): SiteModel {
  const content = readJson(file, log);
  const { format, formatVersion } = (content ?? {}) as Partial<SiteModel>;
  if (format !== SITE_FORMAT.format) {
    throw new InputError('this is not a site model', { file, fix: 'Name a file that `locbed survey --out` wrote.' });
  }
  if (Number(formatVersion) > SITE_FORMAT.formatVersion) {
    throw new InputError(`the site model has format version ${formatVersion}`, {
      file,
      fix: 'Open it with a newer locbed.',
    });
  }
  return checkJson(siteSchema, content, file);
}

export function writeSiteModel(file: string, model: SiteModel): void {
  // A list of numbers stays on one line. JSON has no line breaks inside text, so this touches no name.
  const text = JSON.stringify(model, null, 2).replace(
    /\[\n([-+\d.e,\s]+)\]/g,
    (_, numbers: string) => `[${numbers.trim().replace(/\s+/g, ' ')}]`,
  );
  writeFileAtomically(file, `${text}\n`);
}
