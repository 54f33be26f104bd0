import { z } from 'zod';
import { tableFileSchema } from '../formats/table-file.js';
import { readingSchema } from '../recordings/reading.js';
import { RECORDING_KINDS } from '../recordings/recording.js';
import { TECHNOLOGIES } from './adapter.js';

const kind = z.enum(RECORDING_KINDS).optional().describe('The decoder (default: that of the technology)');

const listedRecording = z.strictObject({
  point: z.string().optional(),
  walk: z.string().optional().describe('In place of point'),
  timeS: z.number().optional().describe('On a walk, for a short capture: the time of all its frames'),
  anchor: z.string(),
  kind,
  files: z.record(z.string(), z.string()).default({}),
  settings: z.record(z.string(), z.json()).optional(),
});

const RECORDINGS_FIX = 'Give a list, the path of a table, or a pattern in quotes such as "{point}/{anchor}.pcap"';

export const replaySettings = z.strictObject({
  technology: z.enum(TECHNOLOGIES),
  simulated: z.boolean().default(false).describe('Set where the files came from a simulation'),
  folder: z.string().default('.').describe('Where the paths of the files start; ${NAME} is an environment variable'),
  recordings: z.union(
    [
      z.array(listedRecording).min(1),
      z
        .string()
        .min(1)
        .describe(
          'A table point,anchor,file or walk,anchor,time_s,range_m, or a pattern such as {point}/{anchor}.pcap',
        ),
      // YAML takes a pattern without its quotes for a mapping.
      tableFileSchema.extend({ file: z.string(RECORDINGS_FIX).min(1).describe('Path of a CSV file or a workbook') }),
    ],
    RECORDINGS_FIX,
  ),
  kind,
  files: z
    .record(z.string(), z.string().min(1))
    .optional()
    .describe('Further files of every recording, by role. They may hold {point} or {walk}, and {anchor}'),
  ...readingSchema.shape,
  perAnchor: z.record(z.string(), readingSchema).optional().describe('What differs at an anchor, by its name'),
});

export type ReplaySettings = z.infer<typeof replaySettings>;
