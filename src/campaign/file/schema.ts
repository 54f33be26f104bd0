import { z } from 'zod';
import { tableFileSchema } from '../../formats/table-file.js';
import { simulationSchema } from '../../sim/settings.js';
import { fuseSchema } from '../fuse/schema.js';
import { anchorSchema, floorFileSchema, floorSchema, gridSchema, pointSchema } from './site-schema.js';
import { coordinateM, name } from './values.js';
import { walkSchema } from './walk-schema.js';

export const MAX_POINTS = 100_000;
export const MAX_ANCHORS = 1000;
export const MAX_RADIOS = 100;

const methods = z
  .array(z.string().min(1))
  .min(1)
  .describe(
    'Method names, `thesis` for the one that the thesis uses with each technology, or paths of .js or .py files',
  );

/** Its other keys are the settings of its adapter. */
export const radioSchema = z.looseObject({
  name,
  adapter: z.string().min(1).describe('A built-in adapter, or the path of a module'),
  anchors: z.array(name).min(1).optional().describe('The anchors that carry this radio (default: all)'),
  methods: methods.optional(),
});

const analysis = z.strictObject({
  antennas: z.int().min(1).optional().describe('Use only the first antennas of each end'),
  streams: z.int().min(1).optional().describe("Use only the client's first antennas (default: as `antennas`)"),
  bandwidthMHz: z.number().positive().optional().describe('Use only this much of the band'),
  frames: z.int().min(1).optional().describe('Use only the first frames for angles'),
  anchors: z.array(name).min(1).optional().describe('Use only these anchors'),
  nlosOnly: z.boolean().default(false).describe('Leave out the anchors that see the point'),
});

const sweep = z.strictObject({
  grid: z.record(z.string(), z.array(z.json()).min(1)).optional().describe('Key: values. Every combination is run'),
  list: z.array(z.record(z.string(), z.json())).min(1).optional().describe('One entry of key: value per case'),
});

const hooks = z.strictObject({
  before: z
    .string()
    .min(1)
    .optional()
    .describe('Shell command that brings the client to the point, or to the start of the walk'),
  walk: z.string().min(1).optional().describe('Shell command that moves the client along a walk, which ends with it'),
  after: z.string().min(1).optional().describe('Shell command that runs when the point or the walk is done'),
  timeoutS: z.number().positive().max(86_400).default(300),
});

/** A campaign once its tables are read and its grid is laid out, as the manifest stores it. */
export const campaignSchema = z.strictObject({
  name,
  seed: z.int().describe('One seed gives one result'),
  floor: floorSchema,
  anchors: z.array(anchorSchema).min(1).max(MAX_ANCHORS),
  points: z.array(pointSchema).max(MAX_POINTS).default([]),
  walks: z.array(walkSchema).min(1).max(1000).optional(),
  clientHeightM: coordinateM.optional().describe('The height that the fusion takes the client to have'),
  heightsKnown: z.boolean().optional().describe("Tell the fusion each point's own zM in place of clientHeightM"),
  site: z.string().min(1).optional().describe('Path of a site model that `locbed survey` wrote'),
  radios: z.array(radioSchema).min(1).max(MAX_RADIOS),
  fuse: z.array(fuseSchema).max(MAX_RADIOS).optional(),
  simulation: simulationSchema.optional(),
  methods: methods.default(['default']),
  analysis: analysis.prefault({}),
  sweep: sweep.optional(),
  hooks: hooks.optional(),
  moduleTimeoutS: z
    .number()
    .positive()
    .max(86_400)
    .optional()
    .describe("For one call of an outside method or adapter, beyond the adapter's secondsPerPoint (default: 30)"),
});

/** What users may write: a table's path or a grid can stand for a list, and the name can be left to the file's. */
export const campaignFileSchema = campaignSchema.extend({
  name: name.optional(),
  floor: floorFileSchema,
  anchors: z.union([campaignSchema.shape.anchors, z.string().describe('Path of a table'), tableFileSchema]),
  points: z
    .union([campaignSchema.shape.points, z.string().describe('Path of a table'), tableFileSchema, gridSchema])
    .optional(),
});

export type Campaign = z.infer<typeof campaignSchema>;
export type RadioEntry = Campaign['radios'][number];

export function settingsOf(entry: RadioEntry): Record<string, unknown> {
  return Object.fromEntries(Object.entries(entry).filter(([key]) => !Object.hasOwn(radioSchema.shape, key)));
}
