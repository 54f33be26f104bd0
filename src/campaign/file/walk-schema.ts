import { z } from 'zod';
import type { Problem } from '../../core/validation.js';
import type { Campaign } from './schema.js';
import { name, pairM } from './values.js';

export const walkSchema = z.strictObject({
  name,
  route: z
    .array(pairM)
    .min(2)
    .max(10_000)
    .optional()
    .describe('[x, y] of each waypoint: the simulator follows them, and an operator marks them with a key'),
  speedMPerS: z.number().positive().max(30).default(1).describe('Of the simulated client'),
  durationS: z.number().positive().max(86_400).optional().describe('Default: until the route or the recordings end'),
  pieceS: z.number().min(1).max(600).default(10).describe('Captures are stored in pieces of this length'),
  truth: z.string().min(1).optional().describe('Path of a TUM file, or of a table time_s,x_m,y_m'),
  clockOffsetS: z
    .union([z.number(), z.literal('fit')])
    .optional()
    .describe("Added to the truth's times to give the radios', or `fit` to find it"),
  maxGapS: z.number().positive().optional().describe('The truth is not interpolated across a longer gap'),
  windowS: z.number().min(0.05).max(60).default(1).describe('The frames of one window give one fix'),
  tracker: z.enum(['smooth', 'live', 'none']).default('smooth').describe('`live` uses only the past'),
});

export type Walk = z.infer<typeof walkSchema>;

/** What the schema cannot see of a campaign's walks. */
export function walkProblems({ points, walks }: Campaign): Problem[] {
  if (points.length > 0 || walks) return [];
  return [{ path: ['points'], problem: 'is missing or empty', fix: 'Give at least one point, or a walk in `walks`.' }];
}
