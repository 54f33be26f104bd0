import { isAbsolute, normalize } from 'node:path';
import { z } from 'zod';
import { silentLog } from '../../core/log.js';
import { checkJson, readJson } from '../../formats/json.js';

/** A path that stays below the folder where it starts. */
export const relativePath = z
  .string()
  .refine((path) => !isAbsolute(path) && !normalize(path).startsWith('..'), 'Give a path inside the run directory.');

/** Reads a file that locbed wrote, which since then may have been cut short or edited. */
export function readStoredJson<Value>(file: string, schema: z.ZodType<Value>): Value {
  return checkJson(schema, readJson(file, silentLog), file);
}
