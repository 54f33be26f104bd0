import { z } from 'zod';
import { InputError } from '../core/errors.js';
import { tableFileSchema } from '../formats/table-file.js';
import { tableStrand } from './finished-table.js';
import { rangeSettings, type RecordingDecoder } from './recording.js';
import { arraySettings, arrayStrand, readArray, referenceRoles } from './wifi.js';

const files = z.strictObject({
  sounding: z.string().optional(),
  ...referenceRoles,
  table: z.string().optional().describe('On a walk: finished ranges or angles, each with its time_s'),
});
const settings = arraySettings.extend({
  ...rangeSettings.shape,
  rssiDbm: z.number().optional(),
  ...tableFileSchema.omit({ file: true }).shape,
  walk: z.string().optional().describe('Which rows to take of a table that has the column walk'),
});

/** For radios that locbed does not know: channel estimates in a sounding file, finished measurements, or both. */
export const soundingDecoder: RecordingDecoder<z.infer<typeof files>, z.infer<typeof settings>> = {
  files,
  settings,
  async decode({ sounding, table, ...references }, { rssiDbm, ...reading }, log) {
    if (table !== undefined) {
      throw new InputError('a table with times serves only a walk', { file: table, fix: "Give a point's rangeM." });
    }
    const link = sounding === undefined ? {} : await readArray(sounding, references, reading, log);
    return { ...link, rssiDbm: rssiDbm ?? link.rssiDbm };
  },
  strands: ({ sounding, table, ...references }, reading, log, anchor) => [
    ...(sounding === undefined ? [] : [arrayStrand(sounding, references, reading, log)]),
    ...(table === undefined ? [] : [tableStrand(table, anchor, reading, log)]),
  ],
};
