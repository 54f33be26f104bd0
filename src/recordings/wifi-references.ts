import { statSync } from 'node:fs';
import { readingFile } from '../core/errors.js';
import { collectingLog, type Log } from '../core/log.js';
import type { Reference } from '../wifi/calibration/reference.js';
import { openReference, type ReferenceOptions } from '../wifi/open-sounding.js';

/** More than the anchors of a campaign, and 0.5 MB each at most. */
const MAX_KEPT = 64;

const kept = new Map<string, { reference: Reference; warnings: string[] }>();

/** One reference serves every point of a campaign, and averaging it costs more than decoding a point. */
export async function keptReference(path: string, options: ReferenceOptions, log: Log): Promise<Reference> {
  const { ino, size, ctimeMs } = readingFile(path, () => statSync(path));
  const key = JSON.stringify([path, ino, size, ctimeMs, options]);
  let entry = kept.get(key);
  if (!entry) {
    const warnings: string[] = [];
    const reference = await openReference(path, options, collectingLog(warnings));
    if (kept.size >= MAX_KEPT) kept.clear();
    kept.set(key, (entry = { reference, warnings }));
  }
  for (const warning of entry.warnings) log.warn(warning);
  return entry.reference;
}
